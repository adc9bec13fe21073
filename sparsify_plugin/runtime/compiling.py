"""How kernels are compiled: cached on disk, and free of the GIL.

Kernels run on ordinary Python threads (see `workers`), not on numba's thread pool, which
is unsafe after a fork or under concurrent callers and cannot be interrupted.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .caching import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {**_COMMON, "_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate arrays."""
    compiled = numba.njit(**_COMMON)(function)
    try:
        if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
            keep_on_disk(compiled)
    except RuntimeError:  # neither the package folder nor the user's cache can be written
        _notice.remedy = " No cache folder is writable: set NUMBA_CACHE_DIR to keep the result."
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    It skips reference counting, whose atomic operations would dominate an inner loop.
    """
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a `routine` that is small enough to be pasted into each caller."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


class _CompileNotice(event.Listener):
    """Tells the user, once per process, why the first call is slow."""

    told = False
    remedy = ""

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith(
            "sparsify_plugin"
        ):
            self.told = True
            logging.getLogger("sparsify_plugin").warning(
                "Compiling the sparsifier for this machine (about half a minute, once per "
                "install).%s",
                self.remedy,
            )

    def on_end(self, event: Any) -> None:
        """The listener interface requires this hook; the end of a compilation needs no notice."""


_notice = _CompileNotice()
event.register("numba:compile", _notice)
