"""A kernel's signature, read from its annotations, and the check of a call against it.

Built code makes the same check by itself, and asks this module only for the error's wording.
"""

import operator
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, get_args, get_origin

import numpy as np

from .arrays import IN_PAIRS, READ_ONLY


class NumberType:
    """`int` (of 64 bits), `float` or `bool`."""

    def __init__(self, kind: type) -> None:
        self.kind = kind

    def __str__(self) -> str:
        return self.kind.__name__

    def checked(self, value: Any, place: str) -> Any:
        """The value as exactly this type."""
        try:
            if self.kind is int:
                return int(np.int64(operator.index(value)))
            return bool(value) if self.kind is bool else float(+value)
        except (TypeError, ValueError, OverflowError):
            raise TypeError(f"{place} must be {self}; got {value!r:.60}.") from None


class ArrayType:
    """A contiguous array in C order."""

    def __init__(self, dtype: np.dtype[Any], dimensions: int, written: bool, paired: bool) -> None:
        self.dtype = dtype
        self.dimensions = dimensions
        self.written = written
        self.paired = paired

    def __str__(self) -> str:
        text = f"{'writable' if self.written else 'const'} {self.dimensions}-D {self.dtype.str}"
        return f"{text} in pairs" if self.paired else text

    def checked(self, value: Any, place: str) -> Any:
        """A view of the array, which is read-only unless the kernel writes to it."""
        wanted = f"{place} must be a {self.dimensions}-D array of {self.dtype}"
        if not isinstance(value, np.ndarray):
            raise TypeError(f"{wanted}; got {type(value).__name__}.")
        if value.dtype != self.dtype or value.ndim != self.dimensions:
            raise TypeError(f"{wanted}; got a {value.ndim}-D array of {value.dtype}.")
        if self.paired and value.shape[-1] != 2:
            raise TypeError(f"{place} must hold pairs; got shape {value.shape}.")
        if not value.flags.c_contiguous or (self.written and not value.flags.aligned):
            raise TypeError(f"{place} must be contiguous and aligned; pass a copy.")
        if self.written and not value.flags.writeable:
            raise TypeError(f"{place} is written to, but is read-only; pass a copy.")
        view = np.require(value, requirements="A").view(np.ndarray)
        view.flags.writeable = self.written
        return view


class TupleType:
    """A tuple, or the NamedTuple `named`, with the type of each field."""

    def __init__(self, fields: dict[str, "Type"], named: type | None = None) -> None:
        self.fields = fields
        self.named = named

    def __str__(self) -> str:
        return f"({', '.join(f'{name}: {kind}' for name, kind in self.fields.items())})"

    def checked(self, value: Any, place: str) -> Any:
        """The tuple, with each field checked."""
        if not isinstance(value, tuple) or len(value) != len(self.fields):
            raise TypeError(f"{place} takes {len(self.fields)} values: {', '.join(self.fields)}.")
        pairs = zip(self.fields.items(), value, strict=True)
        parts = [kind.checked(part, f"{place}.{name}") for (name, kind), part in pairs]
        return tuple(parts) if self.named is None else self.named(*parts)


Type = NumberType | ArrayType | TupleType


class Signature(TupleType):
    """The parameters of a kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        code = function.__code__
        self.title = function.__name__
        fields = {}
        for name in code.co_varnames[: code.co_argcount]:
            try:
                fields[name] = _type_of(function.__annotations__.get(name))
            except TypeError as error:
                raise TypeError(
                    f"The kernel {self.title} declares {name} wrongly: {error}"
                ) from None
        super().__init__(fields)

    def check(self, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        """The arguments as exactly the declared types, or a `TypeError` that names the odd one."""
        return tuple(self.checked(arguments, self.title))


@cache
def _type_of(annotation: Any, written: bool = True, paired: bool = False) -> Type:
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation in (int, float, bool):
        return NumberType(annotation)
    if origin is Annotated:
        return _type_of(parts[0], written and READ_ONLY not in parts[1:], IN_PAIRS in parts[1:])
    if origin is np.ndarray and get_args(parts[0]) and get_args(parts[1])[0] is not Any:
        return ArrayType(np.dtype(get_args(parts[1])[0]), len(get_args(parts[0])), written, paired)
    if origin is tuple:
        return TupleType({str(place): _type_of(part, written) for place, part in enumerate(parts)})
    if hasattr(annotation, "_fields"):
        hints = annotation.__annotations__
        fields = {name: _type_of(hints[name], written) for name in annotation._fields}
        return TupleType(fields, annotation)
    raise TypeError(
        f"{annotation} is none of int, float, bool, Vector, Matrix, Cube or a tuple of these."
    )
