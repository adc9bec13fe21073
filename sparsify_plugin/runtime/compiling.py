"""How kernels are compiled: cached on disk, and free of the GIL.

Kernels run on ordinary Python threads (see `workers`), not on numba's thread pool, which
is unsafe after a fork or under concurrent callers and cannot be interrupted.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from .caching import NEWEST_TESTED, keep_on_disk
from .linking import LinkOnly

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {**_COMMON, "_nrt": False, "no_cpython_wrapper": True}
if numba.version_info.short <= NEWEST_TESTED:
    _INNER["pipeline_class"] = LinkOnly
_NOTICE = (
    "Compiling the sparsifier for this machine, which takes some seconds, once per install "
    "(tsp-solve --compile does all of it ahead)."
)
_told = threading.Event()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate arrays."""
    compiled, remedy = numba.njit(**_COMMON)(function), ""
    try:
        if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
            keep_on_disk(compiled)
    except RuntimeError:  # neither the package folder nor the user's cache can be written
        remedy = " No cache folder is writable: set NUMBA_CACHE_DIR to keep the result."
    _compile_in_turn(compiled, remedy)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    It skips reference counting, whose atomic operations would dominate an inner loop.
    """
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a `routine` that is small enough to be pasted into each caller."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def _compile_in_turn(dispatcher: Any, remedy: str) -> None:
    """On a miss in the cache, say why the call is slow, and let one process compile at a time.

    The others wait and then load its result, so they neither repeat the work nor mix up the
    cache's files. A listener for numba's events would see the user's own compilations too.
    """
    cache = getattr(dispatcher, "_cache", None)
    if cache is None or not hasattr(cache, "load_overload"):
        return
    load, compile, held = cache.load_overload, dispatcher.compile, threading.local()

    def load_or_lock(*arguments: Any) -> Any:
        if (found := load(*arguments)) is not None:
            return found
        if not _told.is_set():
            _told.set()
            logging.getLogger("sparsify_plugin").warning(_NOTICE + remedy)
        if cache.cache_path and hasattr(held, "locks"):
            from filelock import FileLock

            with suppress(OSError, NotImplementedError):  # some file systems have no locks
                held.locks.enter_context(
                    FileLock(Path(cache.cache_path, f"{dispatcher.__name__}.lock"))
                )
        return load(*arguments)

    def compile_and_unlock(signature: Any) -> Any:
        with ExitStack() as held.locks:
            return compile(signature)

    cache.load_overload, dispatcher.compile = load_or_lock, compile_and_unlock
