"""Running a kernel through plain numba, by its documented options, where no built code fits."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba

from .jit import OPTIONS, Routines, numba_type
from .signatures import Signature

_DISABLED = bool(vars(numba.config)["DISABLE_JIT"])
_switching = threading.Lock()
_routines = Routines()
_told = threading.Event()


def entry_of(
    function: Callable[..., Any], signature: Signature, symbol: str, reason: str
) -> Callable[[tuple[Any, ...]], Any]:
    """Compile a kernel, or take it from numba's cache."""
    _say_once(reason)
    with _compiler_switched_on():
        compiled = _compiled(function, signature, symbol)
    return lambda arguments: compiled(*signature.check(arguments))


def _compiled(function: Callable[..., Any], signature: Signature, symbol: str) -> Any:
    linked = _routines.with_compiled_routines(function)
    # numba names its cache files after the function, and watches only the function's own file.
    linked.__qualname__ = symbol
    types = tuple(numba_type(field) for field in signature.fields.values())
    try:
        return numba.njit([types], cache=True, **OPTIONS)(linked)
    except (RuntimeError, OSError):  # no cache folder can be written
        return numba.njit([types], **OPTIONS)(linked)


@contextmanager
def _compiler_switched_on() -> Iterator[None]:
    """Set NUMBA_DISABLE_JIT aside. Kernels count on numba's integers, which Python's are not."""
    config: Any = numba.config
    if not _DISABLED:
        yield
        return
    with _switching:
        config.DISABLE_JIT = False
        try:
            yield
        finally:
            config.DISABLE_JIT = True


def _say_once(reason: str) -> None:
    if _told.is_set():
        return
    _told.set()
    logging.getLogger("sparsify_plugin").warning(
        "Using numba in place of built code, since %s. Results are the same, but start-up is "
        "slower, and a first call compiles, which can take minutes. `tsp-solve --compile` does "
        "that ahead, and NUMBA_CACHE_DIR says where the result is kept.",
        reason,
    )
