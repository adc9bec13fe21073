"""How kernels are compiled: cached on disk, and free of the GIL.

Kernels run on ordinary Python threads (see `workers`), not on numba's thread pool, which
is unsafe after a fork or under concurrent callers and cannot be interrupted.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# All that is beyond numba's documented options applies up to this version only.
NEWEST_TESTED = (0, 68)
USES_INTERNALS = tuple(map(int, numba.__version__.split(".")[:2])) <= NEWEST_TESTED

_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_INNER = dict(_COMMON)
_kernels: list[Any] = []
if USES_INTERNALS:
    from .caching import keep_on_disk
    from .linking import LinkOnly

    _COMMON["no_cfunc_wrapper"] = True
    _INNER = {**_COMMON, "_nrt": False, "no_cpython_wrapper": True, "pipeline_class": LinkOnly}


def kernel(function: Function) -> Function:
    """Compile a function that only Python calls. It may allocate arrays."""
    compiled: Any = numba.njit(**_COMMON)(function)
    if compiled is function:  # NUMBA_DISABLE_JIT leaves it as it is
        return function
    if USES_INTERNALS:
        _kernels.extend([compiled] * keep_on_disk(compiled))
    else:
        with suppress(RuntimeError):  # no cache folder can be written
            compiled = numba.njit(cache=True, **_COMMON)(function)
    return cast(Function, compiled)


def needs_compiling(dispatcher: Any) -> bool:
    """Whether it is known that a kernel's first call will compile it, and then keep it on disk."""
    return dispatcher in _kernels and not (
        dispatcher.signatures or dispatcher._cache.ready_signatures()
    )


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    It skips reference counting, whose atomic operations would dominate an inner loop.
    """
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a `routine` that is small enough to be pasted into each caller."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def vectorised(function: Function) -> Function:
    """Compile a `routine` whose sums may be taken in any order, and so by vector instructions."""
    return cast(Function, numba.njit(fastmath={"reassoc", "contract", "nsz"}, **_INNER)(function))


def load_kernels(*packages: str) -> bool:
    """Load what has been compiled of these packages' kernels, and compile nothing.

    Return whether that is all of them.
    """
    own = [each for each in _kernels if each.__module__.startswith(packages)]
    for each in own:
        for signature in () if each.signatures else each._cache.ready_signatures():
            each.compile(signature)
    return USES_INTERNALS and all(each.signatures for each in own)
