"""numba's disk cache, made quicker to open and aware of the routines that a kernel calls."""

import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

# `KernelCache` relies on numba's internals, so a newer numba gets its own, slower cache.
NEWEST_TESTED = (0, 68)


def source_files(function: Callable[..., Any]) -> set[str]:
    """The files of `function`, and of the compiled functions that it calls at any depth."""
    found, waiting = {function}, [function]
    while waiting:
        caller = waiting.pop()
        for name in caller.__code__.co_names:
            callee = getattr(caller.__globals__.get(name), "py_func", None)
            if callee is not None and callee not in found:
                found.add(callee)
                waiting.append(callee)
    return {each.__code__.co_filename for each in found}


class KernelCache(FunctionCache):
    """The compiled code of one kernel."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Start only numba's runtime. Its compiler, which imports SciPy, waits until needed."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """numba watches the kernel's own file alone, and would run stale code after an update."""
        return (*super()._index_key(sig, codegen), self._stamps())

    def _stamps(self) -> tuple[int, ...]:
        files = sorted(filter(os.path.isfile, source_files(self._py_func)))
        return tuple(zlib.crc32(Path(file).read_bytes()) for file in files)

    @property
    def is_cold(self) -> bool:
        """Whether nothing has been compiled from the present source."""
        stamps = self._stamps()
        return not any(key[-1] == stamps for key in self._cache_file._load_index())


def needs_compiling(dispatcher: Any) -> bool:
    """Whether it is known that a kernel's first call will compile it, and then keep it on disk."""
    cache = getattr(dispatcher, "_cache", None)
    return isinstance(cache, KernelCache) and not dispatcher.signatures and cache.is_cold


def keep_on_disk(dispatcher: Any) -> None:
    """Cache a numba function. Raises `RuntimeError` if no cache folder can be written."""
    if numba.version_info.short <= NEWEST_TESTED:
        dispatcher._cache = KernelCache(dispatcher.py_func)
    else:
        dispatcher.enable_caching()
