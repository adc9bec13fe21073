"""Handing a kernel, with the routines below it, to numba. Both the build and the fallback do."""

from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

import numba
from numba import types

from .signatures import ArrayType, NumberType, Type
from .sources import INLINED, declarations, globals_read, is_routine

# Without fastmath, a sum is taken in the order in which it is written, on every processor.
OPTIONS: Mapping[str, Any] = {"nogil": True, "error_model": "numpy"}


def numba_type(declared: Type) -> Any:
    """A declared type in numba's terms."""
    if isinstance(declared, NumberType):
        return {int: types.int64, float: types.float64, bool: types.boolean}[declared.kind]
    if isinstance(declared, ArrayType):
        element = numba.from_dtype(declared.dtype)
        return types.Array(element, declared.dimensions, "C", readonly=not declared.written)
    fields = [numba_type(field) for field in declared.fields.values()]
    return types.BaseTuple.from_types(fields, declared.named)


class Routines:
    """numba's versions of the routines. Each is made once, with these further options."""

    def __init__(self, **options: Any) -> None:
        self._options = {**OPTIONS, **options}
        self._made: dict[Callable[..., Any], Any] = {}

    def with_compiled_routines(self, function: Callable[..., Any]) -> Any:
        """A copy of a function that calls these versions, and not the plain Python ones."""
        scope = dict(function.__globals__)
        for name, value in globals_read(function).items():
            if is_routine(value):
                scope[name] = self._version_of(value)
        copy = FunctionType(function.__code__, scope, None, function.__defaults__)
        copy.__qualname__ = function.__qualname__
        return copy

    def _version_of(self, function: Callable[..., Any]) -> Any:
        if function not in self._made:
            inline = declarations[function].role == INLINED
            compiler = numba.njit(forceinline=inline, **self._options)
            self._made[function] = compiler(self.with_compiled_routines(function))
        return self._made[function]
