"""Finding and loading the machine code of a kernel.

An install has one shared library per processor level, with a symbol for each kernel. In a
checkout, a kernel that has been edited since gets a small library of its own, in a cache.
`_build` makes both. Loading them takes neither numba nor LLVM.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, NoReturn, Protocol

import numpy as np

from .signatures import Signature
from .systems import best_level, this_system

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
SHIPPED = os.path.join(PACKAGE, "_machine_code")
ALL_KERNELS = "kernels"  # how the names of the shipped libraries begin
SWITCH = "TSP_SPARSIFY_KERNELS"  # "numba" in this variable leaves all built code unused

_opened = cache(ctypes.PyDLL)  # PyDLL keeps the GIL during a call
_tried_to_build: set[str] = set()


class KernelLike(Protocol):
    """What this module needs to know of a kernel."""

    name: str
    wide: bool

    @property
    def symbol(self) -> str: ...
    @property
    def signature(self) -> Signature: ...


class UnavailableError(Exception):
    """No built code can run this kernel here. The message says why."""


def cache_folder() -> str:
    """Where builds keep their work. A file's name says what it holds, so checkouts can share it."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        return os.path.join(os.path.abspath(named), "sparsify_plugin")
    return os.path.join(os.path.dirname(PACKAGE), "build", "kernels")


def obstacle() -> str | None:
    """Why no built code at all can be used."""
    if os.environ.get(SWITCH) == "numba":
        return f"{SWITCH} asks for numba"
    if this_system() is None:
        return "there is none for this system, or for this kind of Python"
    return None


def _entry_maker(kernel: KernelLike) -> Any:
    """The function that `_build/entry.py` describes, or None if no library has it."""
    system = this_system()
    assert system is not None
    level = best_level(system, kernel.wide)
    for folder, contents in ((SHIPPED, ALL_KERNELS), (cache_folder(), kernel.symbol)):
        path = os.path.join(folder, system.library_name(contents, level))
        if os.path.exists(path):
            try:
                return _opened(path)[kernel.symbol]
            except AttributeError:  # the library was built from other source
                continue
            except OSError as error:
                raise UnavailableError(f"the built code does not load ({error})") from None
    return None


def is_built(kernel: KernelLike) -> bool:
    """Whether there is machine code for this kernel that can be used here."""
    with suppress(UnavailableError):
        return obstacle() is None and _entry_maker(kernel) is not None
    return False


def entry_of(kernel: KernelLike, others: list[Any]) -> Callable[[tuple[Any, ...]], Any]:
    """The function that runs a kernel. If it must be built, so are `others` that are stale."""
    if reason := obstacle():
        raise UnavailableError(reason)
    make_entry = _entry_maker(kernel)
    if make_entry is None and _is_checkout() and kernel.name not in _tried_to_build:
        _rebuild([kernel, *(each for each in others if each is not kernel and _is_stale(each))])
        make_entry = _entry_maker(kernel)
    if make_entry is None:
        raise UnavailableError("no machine code was built from this source; reinstalling may help")
    make_entry.argtypes = [ctypes.py_object]
    make_entry.restype = ctypes.py_object
    entry: Callable[[tuple[Any, ...]], Any] = make_entry(
        (np.ndarray, partial(_reject, kernel.signature), partial(_fail, kernel.name))
    )
    return entry


def _reject(signature: Signature, arguments: tuple[Any, ...]) -> NoReturn:
    """The built code calls this when an argument does not have its declared type."""
    signature.check(arguments)
    raise TypeError(f"{signature.title} takes {signature}.")


def _fail(name: str, pickled: bytes) -> NoReturn:
    """The built code calls this when the kernel raises.

    The error comes in numba's pickled form. Without importing numba, we can only search its bytes.
    """
    if b"MemoryError" in pickled:
        raise MemoryError(f"{name} could not allocate an array.")
    raise RuntimeError(f"{name} failed. Run it with {SWITCH}=numba to see the cause.")


def _is_checkout() -> bool:
    root = os.path.dirname(PACKAGE)
    return all(os.path.exists(os.path.join(root, name)) for name in ("pyproject.toml", "tests"))


def _is_stale(kernel: KernelLike) -> bool:
    try:
        return kernel.name not in _tried_to_build and not is_built(kernel)
    except (TypeError, KeyError):  # it is declared wrongly, which its own first call will report
        return False


def _rebuild(kernels: list[KernelLike]) -> None:
    """Build in another process, because the build changes how numba works."""
    import logging
    import subprocess

    log = logging.getLogger("sparsify_plugin")
    log.warning("Building the kernels whose source has changed (%d of them).", len(kernels))
    names = [each.name for each in kernels]
    command = [sys.executable, "-m", "sparsify_plugin._build", "kernels", cache_folder(), *names]
    paths = os.pathsep.join([os.path.dirname(PACKAGE), *map(os.path.abspath, sys.path)])
    try:
        subprocess.run(
            command,
            cwd=os.path.dirname(PACKAGE),
            env=os.environ | {"PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            check=True,
        )
    except subprocess.CalledProcessError as error:
        log.warning("The build failed.\n%s", error.stderr[-4000:])
    except OSError as error:
        log.warning("The build could not start: %s", error)
    _tried_to_build.update(names)
