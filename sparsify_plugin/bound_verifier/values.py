"""Reading the values of a certificate, and saying at which part it fails."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from ..errors import InputError


class _RejectedError(Exception):
    pass


def require(condition: object, problem: str) -> None:
    """Reject the certificate unless `condition` holds. Call it inside `checking`."""
    if not condition:
        raise _RejectedError(problem)


@contextmanager
def checking(place: str) -> Iterator[None]:
    """Name the part of the proof at which anything fails."""
    try:
        yield
    except InputError:
        raise
    except (_RejectedError, LookupError, TypeError, ValueError, OverflowError) as error:
        problem = error if isinstance(error, _RejectedError) else "a part is missing or malformed"
        raise InputError(f"The proof does not hold. {place}: {problem}.") from None


def whole(value: Any, low: int, stop: int) -> int:
    """`value`, which must be a whole number in `range(low, stop)`."""
    if type(value) is not int or not low <= value < stop:
        raise _RejectedError(f"{value!r:.40} is not a whole number in range")
    return value


def fraction(text: Any) -> Fraction:
    """The number that a text such as "-3/2" stands for."""
    if not isinstance(text, str) or not re.fullmatch(r"-?\d{1,700}(/[1-9]\d{0,700})?", text):
        raise _RejectedError(f"{text!r:.40} is not a fraction")
    return Fraction(text)
