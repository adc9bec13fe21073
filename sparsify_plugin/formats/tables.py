"""Instances from CSV or TSV text: points or a matrix, with or without a header and labels."""

import numpy as np

from ..errors import InputError
from ..instances import Instance
from ..runtime import Array
from .cells import Rows, decimal_mark, number_table, split_cells
from .columns import counts_up, find_layout, names_coordinates
from .headers import header_and_body, is_numbered_header
from .reading import Reading


def parse_table(text: str, name: str, reading: Reading) -> Instance:
    """The instance in a delimited text."""
    names, rows = header_and_body(split_cells(text), reading.header)
    table = number_table(rows, reading.decimal or decimal_mark(rows, ";" in text[-2000:]))
    n, width = table.shape
    if reading.header is None and names is None and n > 2 and is_numbered_header(table):
        names, rows, table, n = rows[0][1], rows[1:], table[1:], n - 1
    labelled = width == n + 1 and _starts_with_labels(table)
    echoed = names is not None and names[1:] == [cells[0] for _, cells in rows]
    square = (width == n or labelled) and (echoed or not names_coordinates(names or ()))
    if square and (reading.means_matrix(table[:, -n:]) or (echoed and reading.kind is None)):
        return _matrix(names, rows, table, name, reading)
    if reading.kind == "matrix":
        raise InputError(f"A matrix must be square, but {n} rows have {width} cells. Complete it.")
    layout = find_layout(names, table, reading)
    _require_numbers(rows, layout.coordinates, ~np.isfinite(table[:, layout.coordinates]))
    labels = None if layout.label is None else [cells[layout.label] for _, cells in rows]
    return reading.points(table[:, layout.coordinates], layout.metric, name, labels)


def _starts_with_labels(table: Array) -> bool:
    """Tell a matrix with a column of labels from one that lacks its last row."""
    zeros_beside = len(table) > 3 and not np.nan_to_num(table.diagonal(1)).any()
    return bool(zeros_beside or np.isnan(table[:, 0]).all() or counts_up(table[:, 0]))


def _require_numbers(rows: Rows, columns: list[int], bad: Array) -> None:
    if bad.any():
        row, place = np.argwhere(bad)[0]
        line, cells = rows[row]
        raise InputError(
            f"Line {line}, column {columns[place] + 1}: {cells[columns[place]][:40]!r} is not a "
            "usable number. Correct the cell (in a matrix, inf means no road)."
        )


def _matrix(
    names: list[str] | None, rows: Rows, table: Array, name: str, reading: Reading
) -> Instance:
    n, width = table.shape
    columns = list(range(width - n, width))
    labels = [cells[0] for _, cells in rows] if width > n else names
    if names and labels and len(set(labels)) == n and set(labels) == set(names[width - n :]):
        columns = [names.index(label, width - n) for label in labels]
    _require_numbers(rows, columns, np.isnan(table[:, columns]) & ~np.eye(n, dtype=bool))
    return reading.matrix(table[:, columns], name, labels)
