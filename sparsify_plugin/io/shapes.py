"""What the shape of bare numbers tells, whether they come from an array or from a table."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from .reading import Reading, ambiguous


def means_matrix(table: Array, reading: Reading) -> bool:
    """Whether bare numbers are lengths. Two or three columns are, only with a zero diagonal."""
    if reading.kind is not None or reading.columns is not None:
        return reading.kind == "matrix"
    if table.shape[1] > 3:
        return reading.metric is None or has_zero_diagonal(table)
    if table.shape[0] != table.shape[1] or reading.metric is not None:
        return table.shape[1] == 1 and reading.metric is None
    return has_zero_diagonal(table) and bool((table[0, 1:] != 0).all())


def has_zero_diagonal(table: Array, offset: int = 0) -> bool:
    """A blank counts as zero."""
    return not np.nan_to_num(table.diagonal(offset)).any()


def are_vectors(table: Array) -> bool:
    """Whether rows of numbers are no part of a matrix, which would show its diagonal of zeros."""
    if min(table.shape) <= 3 or abs(len(table) - table.shape[1]) <= 1:
        return False
    return not any(has_zero_diagonal(table, offset) for offset in (-1, 0, 1))


def strokes_or_vectors() -> InputError:
    """The refusal of four columns without names."""
    readings = {
        "points in 4 dimensions": {"kind": "points"},
        "the strokes x1,y1,x2,y2 of tsp-solve or adapters.order_segments": {"kind": "strokes"},
    }
    return ambiguous("Each row has four numbers", readings)


def lists_all_pairs(ends: Array) -> bool:
    """Whether two columns of whole numbers pair each of four or more ids with each other, once."""
    if not np.isfinite(ends).all() or (ends != np.abs(np.floor(ends))).any():
        return False
    pairs = ends[ends[:, 0] != ends[:, 1]]
    n = len(np.unique(pairs))
    if len(pairs) == n * (n - 1) // 2:
        pairs = np.sort(pairs, axis=1)
    elif len(pairs) != n * (n - 1):
        return False
    return n > 3 and len(np.unique(pairs, axis=0)) == len(pairs)


def condensed_size(count: int) -> int | None:
    """The number of cities that has this many pairs."""
    n = (1 + math.isqrt(1 + 8 * count)) // 2
    return n if count and n * (n - 1) == 2 * count else None


def with_all_digits(table: Array, cell_at: Callable[[tuple[int, ...]], Any]) -> Array:
    """`table`, with Python's integers where a float lacks digits that the source's cell has."""
    if table.size == 0 or -(2**53) < table.min() <= table.max() < 2**53:
        return table
    places = np.argwhere((np.abs(table) >= 2**53) & (np.abs(table) < 1e100))
    if not len(places):
        return table
    exact = table.astype(object)
    for place in map(tuple, places.tolist()):
        with suppress(ValueError):
            exact[place] = int(str(cell_at(place)))
    return exact
