"""Arrays and lists of numbers, which have no names to say what they hold."""

from numbers import Real
from typing import Any

import numpy as np

from .._runtime import Array
from ..problem import Instance, float_table
from .reading import Reading


def array_instance(values: Any, name: str, reading: Reading) -> Instance:
    """Points, a matrix, or a condensed one. Pairs need `kind`."""
    if getattr(values, "ndim", 1) and len(values) > 1 and isinstance(values[0], Real):
        return reading.condensed(float_table([values], "array")[0], name)
    table = float_table(values, "array")
    if reading.kind == "pairs":
        from .tables.detect_kind import grid_instance
        from .tables.grid import grid_of_values

        rows = [[int(cell) if cell % 1 == 0 else cell for cell in row] for row in table.tolist()]
        return grid_instance(grid_of_values(None, rows, "Row"), name, reading)
    if reading.columns is not None:
        from .tables.columns import find_layout

        table = table[:, find_layout(None, table, reading).coordinates]
    vectors = reading.kind is None and (are_vectors(table) or reading.asks_for_vectors(table))
    if reading.means_matrix(table) and not vectors:
        return reading.matrix(values if reading.columns is None else table, name, None)
    return reading.points(table, None, name, None)


def are_vectors(table: Array) -> bool:
    """Whether rows of numbers are no part of a matrix, which would show its diagonal of zeros."""
    diagonals = (np.nan_to_num(table.diagonal(k)) for k in (-1, 0, 1))
    return (
        min(table.shape) > 3
        and abs(len(table) - table.shape[1]) > 1
        and all(each.any() for each in diagonals)
    )
