"""What a table holds."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance
from ..reading import Reading, noted, warn_of_two_readings
from .cells import Rows, decimal_mark, number_table
from .columns import find_layout, names_coordinates
from .grid import Grid
from .headers import header_and_body, is_numbered_header, without_counts, without_remarks
from .pairs import names_a_length, pair_columns, pair_instance
from .positions import with_plain_positions
from .squares import is_total, matrix_by_labels, matrix_by_position
from .triangles import triangle_instance


def grid_instance(grid: Grid, name: str, reading: Reading, labels: Any = None) -> Instance:
    """A matrix, pairs or points. `labels` name the rows, where the table does not."""
    if found := matrix_by_labels(grid, name, reading):
        return found
    if ends := pair_columns(grid, reading):
        return pair_instance(grid, ends, name, reading)
    if (plain := with_plain_positions(grid, reading)) is not grid:
        grid, reading = (
            plain,
            replace(reading, columns=reading.columns and (plain.names or [])[-2:]),
        )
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

    if found := triangle_instance(rows, mark, name, reading):
        return found
    rows, reading, announced = without_counts(rows, reading)
    names, rows, empty = header_and_body(without_remarks(rows), reading.header)
    table = number_table(rows, mark())
    if reading.header is None and names is None and len(rows) > 2 and is_numbered_header(table):
        names, rows, table = rows[0][1], rows[1:], table[1:]
    grid = Grid(names, [cells for _, cells in rows], table, [line for line, _ in rows], empty=empty)
    found = grid_instance(grid, name, reading)
    if announced not in (None, found.n):
        raise InputError(
            f"The first line announces {announced} cities, but the roads join {found.n}. Correct "
            "it, or add the roads of the others."
        )
    return found
