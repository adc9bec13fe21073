"""Checks of option values, with messages that name the option."""

import math
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral, Real

from ..errors import InputError


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return `value` as an int, or explain why it is not one in the allowed range."""
    if type(value) is int and least <= value <= most:  # spares the slow test for `Integral`
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}; got {value!r}.")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most}; got {value!r}.")
    return int(value)


def real_number(name: str, value: object, least: float = -math.inf) -> float:
    """Return `value` as a finite float that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number; got {value!r}.")
    if float(value) < least:
        raise InputError(f"{name} must be at least {least:g}; got {value!r}.")
    return float(value)


def true_or_false(name: str, value: object) -> bool:
    """Return `value` as a bool. A text such as "no" would otherwise count as true."""
    if value is True or value is False:
        return value
    if getattr(value, "ndim", 0) or value not in (0, 1):
        raise InputError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}; choose one of: {', '.join(choices)}.")
    return value


def require_file_name(path: object) -> None:
    """A number would be taken for a file descriptor."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"Expected the name of a file; got {path!r:.60}.")


@contextmanager
def blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name in front of any `InputError`."""
    require_file_name(path)
    try:
        yield
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None
