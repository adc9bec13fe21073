"""What a table holds."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance, float_table
from ..reading import Reading, noted, warn_of_two_readings
from .cells import Rows, decimal_mark, is_numeric, number_table
from .columns import find_layout, names_coordinates
from .grid import Grid, grid_of_values
from .headers import header_and_body, is_numbered_header
from .pairs import names_a_length, pair_columns, pair_instance
from .squares import is_total, matrix_by_labels, matrix_by_position
from .triangles import triangle_instance


def grid_instance(grid: Grid, name: str, reading: Reading, labels: Any = None) -> Instance:
    """A matrix, pairs or points. `labels` name the rows, where the table does not."""
    if found := matrix_by_labels(grid, name, reading):
        return found
    if ends := pair_columns(grid, reading):
        return pair_instance(grid, ends, name, reading)
    if found := matrix_by_position(grid, name, reading):
        return found
    if reading.kind == "matrix":
        n, width = grid.numbers.shape
        raise InputError(f"A matrix must be square, but {n} rows have {width} cells. Complete it.")
    layout = find_layout(grid.names, grid.numbers, reading)
    points = grid.numbers[:, layout.coordinates]
    grid.require_numbers(layout.coordinates, ~np.isfinite(points))
    labels = labels if layout.label is None else grid.column(layout.label)
    if (
        labels
        and is_total(labels[-1])
        and np.isclose(points[:-1].sum(axis=0), points[-1], 1e-3).any()
    ):
        raise InputError(f"{grid.unit} {grid.lines[-1]} holds totals, not a city. Remove it.")
    if not (reading.columns or reading.kind or names_coordinates(grid.names or ())):
        for title in filter(names_a_length, map(grid.title, layout.coordinates)):
            warn_of_two_readings(
                f"points, with {title} as a coordinate", "a list of roads", "kind", "pairs"
            )
    found = reading.points(points, layout.metric, name, labels)
    if len(layout.coordinates) == grid.numbers.shape[1]:
        return found
    return noted(found, f"columns {', '.join(map(grid.title, layout.coordinates))}")


def rows_instance(rows: Rows, semicolons: bool, name: str, reading: Reading) -> Instance:
    """The instance in rows of text, with any titles, header or count above them."""

    def mark() -> str:
        return reading.decimal or decimal_mark(rows, semicolons)

    first = list(filter(None, rows[0][1]))
    if found := triangle_instance(rows, mark, name, reading):
        return found
    if len(rows) > 2 and len(first) < min(3, len(rows[-1][1])) and all(map(str.isdecimal, first)):
        if first[-1] == str(len(rows) - 1 - (not any(map(is_numeric, rows[1][1])))):
            rows = rows[1:]  # the number of cities; or those of cities and roads
            reading = replace(reading, kind=reading.kind or "pairs") if first[1:] else reading
        elif len(first) == 1 and any(map(is_numeric, rows[1][1])):
            raise InputError(
                f"Line {rows[0][0]} announces {first[0]} cities, but {len(rows) - 1} follow. "
                "Correct either."
            )
    names, rows = header_and_body(rows, reading.header)
    table = number_table(rows, mark())
    if reading.header is None and names is None and len(rows) > 2 and is_numbered_header(table):
        names, rows, table = rows[0][1], rows[1:], table[1:]
    grid = Grid(names, [cells for _, cells in rows], table, [line for line, _ in rows])
    return grid_instance(grid, name, reading)


def array_instance(values: Any, name: str, reading: Reading) -> Instance:
    """Bare numbers: points, a matrix, or a condensed one. Pairs need `kind`."""
    if getattr(values, "ndim", 1) and len(values) > 1 and isinstance(values[0], Real):
        return reading.condensed(float_table([values], "array")[0], name)
    table = float_table(values, "array")
    if reading.kind == "pairs":
        rows = [[int(cell) if cell % 1 == 0 else cell for cell in row] for row in table.tolist()]
        return grid_instance(grid_of_values(None, rows, "Row"), name, reading)
    if reading.columns is not None:
        table = table[:, find_layout(None, table, reading).coordinates]
    if reading.means_matrix(table):
        return reading.matrix(values if reading.columns is None else table, name, None)
    return reading.points(table, None, name, None)
