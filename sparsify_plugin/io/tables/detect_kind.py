"""What a table holds: a matrix, pairs, strokes or points."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance
from ..accounting import Parts, Role
from ..reading import Reading
from ..strokes import Strokes
from .cells import Lines, Rows, decimal_mark, number_table
from .columns import stroke_names
from .counts import first_line_counts
from .decoration import decorative_lines
from .grid import Grid
from .headers import doubt_numbered_labels, find_body, is_numbered_header, without_remarks
from .pair_ends import pair_columns, with_split_ends
from .points import plain_positions, point_instance, table_strokes
from .positions import written_positions
from .squares import matrix_by_labels, matrix_by_position
from .triangles import triangle_instance


def grid_instance(
    grid: Grid, name: str, reading: Reading, labels: Any = None
) -> Instance | Strokes:
    """`labels` name the rows, where the table does not."""
    if found := matrix_by_labels(grid, name, reading):
        return found
    grid = with_split_ends(grid, reading)
    if ends := pair_columns(grid, reading):
        from .pairs import pair_instance

        return pair_instance(grid, ends, name, reading)
    strokes = stroke_names(grid.names or ())
    if reading.kind == "strokes" or (strokes and reading.is_unguided):
        return table_strokes(grid, strokes, name, reading)
    if positions := written_positions(grid, reading):
        return point_instance(grid, positions, name, reading, labels)
    if found := matrix_by_position(grid, name, reading):
        return found
    if reading.kind == "matrix":
        n, width = grid.numbers.shape
        raise InputError(f"A matrix must be square, but {n} rows have {width} cells. Complete it.")
    return point_instance(grid, plain_positions(grid, reading), name, reading, labels)


def text_instance(text: Lines, semicolons: bool, name: str, reading: Reading) -> Instance | Strokes:
    """What rows of text hold, below any titles, header or counts."""
    rows = text.rows
    lines = _enter_lines(text, reading)
    reading.account.honour("header", "decimal")

    def mark() -> str:
        return reading.decimal or decimal_mark(rows, semicolons)

    if decoration := decorative_lines(rows):
        lines.leave(decoration, Role.HARMLESS)
        rows = [row for row in rows if row[0] not in decoration]
    if not rows:
        raise InputError("There are only comments. Give one row per city.")
    if triangle := triangle_instance(rows, mark, lines, name, reading):
        return triangle
    counts = first_line_counts(rows, reading)
    if counts is None:
        return grid_instance(_grid(rows, mark(), lines, reading), name, reading)
    lines.use([rows[0][0]])
    end = len(rows) - counts.edges
    if counts.edges:
        _leave_edges(rows[end:], lines, reading)
    rows = rows[1:end]
    kind = reading.kind or ("pairs" if counts.of_roads else None)
    header = False if reading.header is False else None  # True has been spent on the counts
    reading = replace(reading, kind=kind, header=header)
    found = grid_instance(_grid(rows, mark(), lines, reading), name, reading)
    if counts.of_roads and isinstance(found, Instance) and found.n != counts.cities:
        raise InputError(
            f"The first line announces {counts.cities} cities, but the roads join {found.n}. "
            "Correct it, or add the roads of the others."
        )
    return found


def _enter_lines(text: Lines, reading: Reading) -> Parts:
    cells = dict(text.rows + text.comments + text.quoted)
    remedy = (
        "It looks like a row of the table, but stands outside it, behind a # or inside quotes. "
        "Correct or remove it"
    )
    lines = reading.account.parts("line", cells, remedy, values=cells.__getitem__)
    lines.leave((line for line, _ in text.comments), Role.NOTE)
    if text.quoted:
        from ..suspects import RowShape

        shape = RowShape([cells for _, cells in text.rows[:2000]])
        lines.use(line for line, cells in text.quoted if not shape.fits(cells))
    return lines


def _leave_edges(edges: Rows, lines: Parts, reading: Reading) -> None:
    """The edges of a .qs file are a drawing, usually of a tour. Elsewhere they may be the roads."""
    lines.remedy = 'Those list edges. Give them alone if only they exist, or set kind="points"'
    role = Role.HARMLESS if reading.kind == "points" else Role.RIVAL
    lines.leave((line for line, _ in edges), role)


def _grid(rows: Rows, mark: str, lines: Parts, reading: Reading) -> Grid:
    body, names, header_line, empty = find_body(without_remarks(rows, reading), reading)
    table = number_table(body, mark)
    if reading.header is None and names is None and len(body) > 2 and is_numbered_header(table):
        header_line, names = body[0]
        if np.nanmin(table[0], initial=np.inf) <= np.nanmax(table[1:], initial=0):
            doubt_numbered_labels(names, header_line, reading)
        body, table = body[1:], table[1:]
    numbers = [line for line, _ in body]
    lines.leave((line for line, _ in rows[: len(rows) - len(body)]), Role.NOTE)
    lines.use([header_line, *numbers])
    return Grid(names, [cells for _, cells in body], table, numbers, empty=empty)
