"""How kernels are compiled: cached on disk, and free of the GIL.

Kernels run on ordinary Python threads (see `workers`), not on numba's thread pool, which
is unsafe after a fork or under concurrent callers and cannot be interrupted.
"""

import logging
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .caching import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {**_COMMON, "_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate arrays."""
    compiled, remedy = numba.njit(**_COMMON)(function), ""
    try:
        if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
            keep_on_disk(compiled)
    except RuntimeError:  # neither the package folder nor the user's cache can be written
        remedy = " No cache folder is writable: set NUMBA_CACHE_DIR to keep the result."
    _announce_compiling(compiled, remedy)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    It skips reference counting, whose atomic operations would dominate an inner loop.
    """
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a `routine` that is small enough to be pasted into each caller."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


_told = threading.Event()


def _announce_compiling(dispatcher: Any, remedy: str) -> None:
    """Tell the user, once per process, why a call is slow: this kernel was not in its cache.

    A listener for numba's events would see the user's own compilations too.
    """
    cache = getattr(dispatcher, "_cache", None)
    if (load := getattr(cache, "load_overload", None)) is None:
        return

    def announcing(*arguments: Any) -> Any:
        found = load(*arguments)
        if found is None and not _told.is_set():
            _told.set()
            logging.getLogger("sparsify_plugin").warning(
                "Compiling the sparsifier for this machine (about half a minute, once per "
                "install).%s",
                remedy,
            )
        return found

    cache.load_overload = announcing  # type: ignore[union-attr]
