"""Finding and loading the machine code of a kernel: one small shared library each.

`_build` makes the libraries. Loading one takes neither numba nor LLVM.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn, Protocol

import numpy as np

from .processors import AVX2, AVX512, Target, is_supported_system, runs_here
from .signatures import Signature

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
SHIPPED = os.path.join(PACKAGE, "_machine_code")
SWITCH = "TSP_SPARSIFY_KERNELS"  # "numba" in this variable leaves all built code unused

_tried_to_build: set[str] = set()


class KernelLike(Protocol):
    """What this module needs to know of a kernel."""

    name: str
    wide: bool
    function: Callable[..., Any]

    @property
    def digest(self) -> str: ...
    @property
    def signature(self) -> Signature: ...


class UnavailableError(Exception):
    """No built code can run this kernel here. The message says why."""


def file_name(kernel: KernelLike, target: Target) -> str:
    """The name of the library that holds the present source of a kernel."""
    return f"{kernel.name}-{target.name}-{kernel.digest}.so"


def _folder_for_rebuilds() -> str:
    """Where a checkout puts new libraries: beside the others, unless a cache folder is named."""
    cache = os.environ.get("NUMBA_CACHE_DIR")
    return os.path.join(os.path.abspath(cache), "sparsify_plugin") if cache else SHIPPED


def _library_of(kernel: KernelLike) -> str | None:
    target = AVX512 if kernel.wide and runs_here(AVX512) else AVX2
    for folder in (SHIPPED, _folder_for_rebuilds()):
        path = os.path.join(folder, file_name(kernel, target))
        if os.path.exists(path):
            return path
    return None


def _obstacle() -> str | None:
    """Why no built code at all can be used."""
    if os.environ.get(SWITCH) == "numba":
        return f"{SWITCH} asks for numba"
    if not is_supported_system():
        return "built code exists only for x86-64 Linux, with standard CPython and NumPy 2"
    if not runs_here(AVX2):
        return "this processor lacks AVX2"
    return None


def is_built(kernel: KernelLike) -> bool:
    """Whether there is a library for this kernel that can be used here."""
    return _obstacle() is None and _library_of(kernel) is not None


def entry_of(kernel: KernelLike, others: list[Any]) -> Callable[[tuple[Any, ...]], Any]:
    """The function that runs a kernel. If it must be built, so are `others` that are stale."""
    if obstacle := _obstacle():
        raise UnavailableError(obstacle)
    path = _library_of(kernel)
    if path is None and _is_checkout() and kernel.name not in _tried_to_build:
        _rebuild([kernel, *(each for each in others if each is not kernel and _is_stale(each))])
        path = _library_of(kernel)
    if path is None:
        raise UnavailableError("no machine code was built from this source; reinstalling may help")
    # `_build/entry.py` describes this function. PyDLL keeps the GIL for the call.
    try:
        make_entry = ctypes.PyDLL(path).make_entry
    except (OSError, AttributeError) as error:
        raise UnavailableError(f"the built code does not load ({error})") from None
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
        return kernel.name not in _tried_to_build and _library_of(kernel) is None
    except (TypeError, KeyError):  # it is declared wrongly, which its own first call will report
        return False


def _rebuild(kernels: list[KernelLike]) -> None:
    """Build in another process, whose numba is set up for the target and not for this machine."""
    import logging
    import subprocess

    log = logging.getLogger("sparsify_plugin")
    log.warning("Building the kernels whose source has changed (%d of them).", len(kernels))
    names = [each.name for each in kernels]
    command = [sys.executable, "-m", "sparsify_plugin._build", _folder_for_rebuilds(), *names]
    paths = os.pathsep.join([os.path.dirname(PACKAGE), *map(os.path.abspath, sys.path)])
    try:
        subprocess.run(
            command,
            cwd=os.path.dirname(PACKAGE),
            env=os.environ | {"PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=True,
        )
    except subprocess.CalledProcessError as error:
        log.warning("The build failed.\n%s", error.stderr[-4000:])
    except OSError as error:
        log.warning("The build could not start: %s", error)
    _tried_to_build.update(names)
