"""Reading the values of a certificate, and saying at which part it fails. Both verifiers do so."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NoReturn

from ..errors import InputError

_MALFORMED = (LookupError, TypeError, ValueError, OverflowError, AttributeError, RecursionError)


class _RejectedError(Exception):
    pass


def reject(problem: str) -> NoReturn:
    """Reject the certificate. Call it inside `checking`."""
    raise _RejectedError(problem)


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
    except (_RejectedError, *_MALFORMED) as error:
        problem = error if isinstance(error, _RejectedError) else "a part is missing or malformed"
        raise InputError(f"The proof does not hold. {place}: {problem}.") from None


def whole(value: Any, low: float = -math.inf, stop: float = math.inf) -> int:
    """`value`, which must be a whole number in `range(low, stop)`."""
    if type(value) is not int or not low <= value < stop:
        raise _RejectedError(f"{value!r:.40} is not a whole number in range")
    return value


def fraction(text: Any, most_digits: int | None = None) -> Fraction:
    """The number that a text such as "-3/2" stands for."""
    most = "" if most_digits is None else most_digits
    pattern = rf"-?\d{{1,{most}}}(/[1-9]\d{{0,{most}}})?"
    if not isinstance(text, str) or not re.fullmatch(pattern, text):
        raise _RejectedError(f"{text!r:.40} is not a fraction")
    return Fraction(text)
