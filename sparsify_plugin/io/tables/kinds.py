"""What a table holds: a matrix, roads, strokes or points."""

import numpy as np

from ...errors import InputError
from ...problem import Instance
from ..reading import Reading, setting
from ..strokes import Strokes
from .ends import road_ends
from .matrices import matrix_by_labels, matrix_by_position
from .names import names_coordinates, stroke_names
from .points import label_column, point_instance
from .table import Table, stacked


def table_instance(table: Table, name: str, reading: Reading) -> Instance | Strokes:
    """Names decide first, and then the shape of the numbers."""
    if found := matrix_by_labels(table, name, reading):
        return found
    if ends := road_ends(table, reading):
        from .roads import road_instance

        return road_instance(table, ends, name, reading)
    if reading.kind == "strokes" or (reading.is_unguided and stroke_names(table.names)):
        return _strokes(table, name, reading)
    if not names_coordinates(table.names) and (found := matrix_by_position(table, name, reading)):
        return found
    if reading.kind == "matrix":
        raise InputError(
            f"A matrix must be square, but {table.height} rows have {len(table.columns)} cells. "
            "Complete it."
        )
    return point_instance(table, name, reading)


def _strokes(table: Table, name: str, reading: Reading) -> Strokes:
    """One stroke per row, from the columns x1, y1, x2 and y2."""
    named = [table.columns[c] for c in stroke_names(table.names) or ()]
    numeric = [column for column in table.columns if column.is_numeric]
    if len(numeric) == 5 and (np.diff(numeric[0].numbers) == 1).all():
        del numeric[0]
    columns = table.chosen(reading) or named or numeric
    if len(columns) != 4:
        remedy = setting(columns="x1,y1,x2,y2")
        raise InputError(f"A stroke needs 4 columns, not {len(columns)}. Name them: {remedy}.")

    segments = stacked(columns)
    table.require_numbers(columns, ~np.isfinite(segments))
    labels = label_column(table, columns)
    table.leave_all_but([*columns, labels], reading)
    reading.made("strokes")
    remark = f"{len(segments):,} strokes, columns {', '.join(each.title for each in columns)}"
    return Strokes(segments, tuple(labels.cells) if labels else None, name, remark)
