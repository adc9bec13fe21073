"""Running a kernel through plain numba, by its documented options, where no built code fits."""

import logging
import threading
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from .jit import OPTIONS, Routines, numba_type
from .signatures import Signature

_routines = Routines()
_told = threading.Event()


def entry_of(
    function: Callable[..., Any], signature: Signature, digest: str, reason: str
) -> Callable[[tuple[Any, ...]], Any]:
    """Compile a kernel, or take it from numba's cache."""
    _say_once(reason)
    linked = _routines.linked(function)
    # numba names its cache files after the function, and watches only the function's own file.
    linked.__qualname__ += f"_{digest}"
    types = tuple(numba_type(field) for field in signature.fields.values())
    try:
        compiled = numba.njit([types], cache=True, **OPTIONS)(linked)
    except (RuntimeError, OSError):  # no cache folder can be written
        compiled = numba.njit([types], **OPTIONS)(linked)

    def run(arguments: tuple[Any, ...]) -> Any:
        return compiled(*signature.check(arguments))

    def interpret(arguments: tuple[Any, ...]) -> Any:
        with np.errstate(all="ignore"):  # kernels count on integers that wrap around
            return linked(*signature.check(arguments))

    return interpret if compiled is linked else run  # NUMBA_DISABLE_JIT leaves it as it is


def _say_once(reason: str) -> None:
    if _told.is_set():
        return
    _told.set()
    logging.getLogger("sparsify_plugin").warning(
        "Using numba in place of built code, since %s. Results are the same, but start-up is "
        "slower, and a first call compiles. `tsp-solve --compile` does that ahead, and "
        "NUMBA_CACHE_DIR says where the result is kept.",
        reason,
    )
