"""Reading a certificate and its values, and saying at which part it fails."""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from .._runtime import Array
from ..errors import InputError
from ..io.json_text import read_json
from ..problem import Instance

OPTIMALITY_FORMAT = "tsp-sparsify-plugin certificate"
BOUND_FORMAT = "tsp-sparsify-plugin bound"
# A step of a proof has about three values per node, so a file has room for 10,000 steps.
_MOST_VALUES, _MOST_VALUES_PER_NODE, _MOST_NODES_OF_A_PROOF = 10_000_000, 30_000, 5000
_FRACTION = re.compile(r"-?\d{1,1000}(/[1-9]\d{0,1000})?")
_MALFORMED = (LookupError, TypeError, ValueError, OverflowError, AttributeError, RecursionError)


class _RejectedError(Exception):
    pass


def reject(problem: str) -> NoReturn:
    """Reject the certificate. Call it inside `checking`."""
    raise _RejectedError(problem)


def require(condition: object, problem: str) -> None:
    """Reject the certificate unless `condition` holds. Call it inside `checking`."""
    if not condition:
        reject(problem)


@contextmanager
def checking(part: str) -> Iterator[None]:
    """Name the part of the proof at which anything fails."""
    try:
        yield
    except InputError:
        raise
    except (_RejectedError, *_MALFORMED) as error:
        problem = error if isinstance(error, _RejectedError) else "a part is missing or malformed"
        raise InputError(f"The proof does not hold. {part}: {problem}.") from None


def read_certificate(task: Instance, path: str | os.PathLike[str]) -> Any:
    """The content of a file, unless it is far larger than any certificate of this task."""
    nodes = task.n * (2 if task.directed else 1)
    return read_json(
        path, _MOST_VALUES + _MOST_VALUES_PER_NODE * min(nodes, _MOST_NODES_OF_A_PROOF)
    )


def checksum(certificate: Mapping[str, Any]) -> str:
    """It shows damage that happens to leave a valid proof."""
    content = {key: value for key, value in certificate.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def check_checksum(certificate: Mapping[str, Any]) -> None:
    """The file must be as it was written."""
    with checking("The checksum"):
        require(certificate["checksum"] == checksum(certificate), "the file has been changed")


def check_instance(task: Instance, certificate: Mapping[str, Any]) -> None:
    """The file must be about this task."""
    with checking("The instance"):
        require(
            certificate["instance"] == task.fingerprint,
            "it has other lengths, ends or fixed edges than the proof's. Give the same file, "
            "metric and task as when the proof was made",
        )


def whole(value: Any, low: float = -math.inf, stop: float = math.inf) -> int:
    """`value`, which must be a whole number in `range(low, stop)`."""
    if type(value) is not int or not low <= value < stop:
        reject(f"{value!r:.40} is not a whole number in range")
    return value


def wholes(values: Iterable[Any], low: int = 0, stop: int = 2**63) -> Array:
    """The same for many values, in a range that 64 bits can hold."""
    values = list(values)
    require(set(map(type, values)) <= {int}, "a value is not a whole number in range")
    array = np.array(values, np.int64)  # which raises an error rather than overflow
    if values:
        whole(int(array.min()), low, stop)
        whole(int(array.max()), low, stop)
    return array


def columns(rows: Iterable[Any], width: int, stop: int = 2**63) -> Array:
    """The columns of a table whose rows each hold `width` whole numbers in `range(stop)`."""
    rows = list(rows)
    require(set(map(len, rows)) <= {width}, f"a row does not have {width} numbers")
    return wholes(chain.from_iterable(rows), 0, stop).reshape(-1, width).T


def fraction(text: Any) -> Fraction:
    """The number that a text such as "-3/2" stands for."""
    if not isinstance(text, str) or not _FRACTION.fullmatch(text):
        reject(f"{text!r:.40} is not a fraction")
    return Fraction(text)
