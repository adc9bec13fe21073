"""Arrays and lists of numbers, which have no names to say what they hold."""

from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from ..problem import Instance, float_table
from .reading import Reading, ambiguous, noted
from .shapes import (
    are_vectors,
    condensed_size,
    lists_all_pairs,
    means_matrix,
    strokes_or_vectors,
    with_all_digits,
)

if TYPE_CHECKING:
    from .strokes import Strokes


def array_instance(values: Any, name: str, reading: Reading) -> "Instance | Strokes":
    """Points, a matrix or a condensed one; or roads or strokes, if `kind` says so."""
    if getattr(values, "ndim", 1) and len(values) > 1 and isinstance(values[0], Real):
        lengths = with_all_digits(float_table([values], "array")[0], lambda place: values[place[0]])
        return condensed_instance(lengths, name, reading)
    table = values if _is_wide_square(values) else float_table(values, "array")
    if reading.kind in ("pairs", "strokes") or reading.columns is not None:
        return _as_table(table, name, reading)

    if means_matrix(table, reading) and (reading.kind or not are_vectors(table)):
        return reading.matrix(values, name, None)
    if reading.is_unguided and table.shape[1] == 4:
        raise strokes_or_vectors()
    if reading.is_unguided and table.shape[1] == 3 and lists_all_pairs(table[:, :2]):
        readings = {"roads (from, to, length)": {"kind": "pairs"}, "x, y, z": {"kind": "points"}}
        raise ambiguous("The first two columns list every pair of some numbers", readings)
    return reading.points(table, None, name, None)


def _is_wide_square(values: Any) -> bool:
    """Whether this array of numbers is best looked at as it is, since it may be a large matrix."""
    is_numeric = type(values) is np.ndarray and values.dtype.kind in "iuf"
    return is_numeric and values.ndim == 2 and values.shape[0] == values.shape[1] > 4


def _as_table(numbers: Array, name: str, reading: Reading) -> "Instance | Strokes":
    from .tables.kinds import table_instance
    from .tables.table import Table

    rows = numbers.tolist()
    if reading.kind == "pairs":  # the ends may become labels
        rows = [[int(cell) if cell % 1 == 0 else cell for cell in row] for row in rows]
    planar = replace(reading, stated_metric="euclidean")
    return table_instance(Table.of_rows(None, rows), name, planar)


def condensed_instance(lengths: Array, name: str, reading: Reading) -> Instance:
    """The upper triangle's rows in one vector, as SciPy's `pdist` gives them."""
    n = condensed_size(len(lengths))
    if n is None:
        raise InputError(
            f"A single list of {len(lengths)} numbers is no triangle of distances, which has "
            "n(n-1)/2. Give one row per city."
        )
    matrix = np.zeros((n, n), lengths.dtype)
    matrix[~np.tri(n, dtype=bool)] = lengths
    return noted(reading.matrix(matrix, name, None), "condensed into one vector")
