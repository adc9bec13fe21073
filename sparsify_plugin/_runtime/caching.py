"""numba's disk cache, made quicker to open and aware of the routines that a kernel calls."""

import inspect
import logging
import os
import threading
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_NOTICE = (
    "Compiling the sparsifier for this machine, which takes some seconds, once per install "
    "(tsp-solve --compile does all of it ahead)."
)
_told = threading.Event()


def source_files(function: Callable[..., Any]) -> set[str]:
    """The files of `function`, of the routines below it, and of their parameters."""
    found, waiting, files = {function}, [function], set()
    while waiting:
        caller = waiting.pop()
        for name in caller.__code__.co_names:
            value = caller.__globals__.get(name)
            if isinstance(value, tuple) and hasattr(value, "_fields"):
                files.add(inspect.getfile(type(value)))
            callee = getattr(value, "py_func", None)
            if callee is not None and callee not in found:
                found.add(callee)
                waiting.append(callee)
    return files | {each.__code__.co_filename for each in found}


class KernelCache(FunctionCache):
    """The compiled code of one kernel."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Start only numba's runtime. Its compiler, which imports SciPy, waits until needed."""
        rtsys.initialize(target_context)
        found = None
        with self._guard_against_spurious_io_errors():
            found = self._load_overload(sig, target_context)
        if found is not None:  # no kernel calls another, and what linking needs slows each fork
            found.library._shared_module = None
        return found

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """numba watches the kernel's own file alone, and would run stale code after an update."""
        return (*super()._index_key(sig, codegen), self._stamps())

    def _stamps(self) -> tuple[int, ...]:
        files = sorted(filter(os.path.isfile, source_files(self._py_func)))
        return tuple(zlib.crc32(Path(file).read_bytes()) for file in files)

    def ready_signatures(self) -> list[Any]:
        """Those that have been compiled from the present source, for this processor."""
        codegen = cpu_target.target_context.codegen()
        stored = self._cache_file._load_index()
        return [key[0] for key in stored if key == self._index_key(key[0], codegen)]


def keep_on_disk(dispatcher: Any) -> bool:
    """Cache a numba function, and return whether any cache folder can be written."""
    remedy = ""
    try:
        dispatcher._cache = KernelCache(dispatcher.py_func)
    except RuntimeError:
        remedy = " No cache folder is writable: set NUMBA_CACHE_DIR to keep the result."
    _compile_in_turn(dispatcher, remedy)
    return not remedy


def _compile_in_turn(dispatcher: Any, remedy: str) -> None:
    """On a miss in the cache, say why the call is slow, and let one process compile at a time.

    The others wait and then load its result, so they neither repeat the work nor mix up the
    cache's files. A listener for numba's events would see the user's own compilations too.
    """
    cache = dispatcher._cache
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
