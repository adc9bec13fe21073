"""Tables that are a matrix: matched by their labels, or else by position."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance, blank_triangle
from ..reading import Reading, warn_of_two_readings
from .columns import counts_up, names_coordinates
from .grid import Grid

_TOTAL = r"(grand |sub)?totals?|sum(me|a)?|gesamt|totale|mean|average"


def matrix_by_labels(grid: Grid, name: str, reading: Reading) -> Instance | None:
    """The matrix, if a column of labels mostly repeats the header."""
    if not grid.names or reading.kind not in (None, "matrix") or reading.columns is not None:
        return None
    names = [" ".join(each.split()) for each in grid.names]
    worded = np.flatnonzero(np.isnan(grid.numbers).all(axis=0)).tolist()
    labels = max([0, *worded[:5]], key=lambda c: len(set(grid.texts(c)) & set(names)))
    side, remarks = (
        grid.texts(labels),
        {labels, *(c for c in worded if names[c] not in grid.texts(labels))},
    )
    place = {label: c for c, label in enumerate(names) if c not in remarks}
    shared, distinct = len(set(side) & set(place)), len(set(side)) + len(place)
    if (
        shared < 2
        or 2 * shared <= max(len(side), len(place))
        or distinct < len(side) + len(names) - len(remarks)
    ):
        return None
    square = len(side) == len(names) and not np.nan_to_num(grid.numbers.diagonal()).any()
    if square and labels not in worded:
        return None  # it has no labels; its first distances just happen to be column names
    _require_matching("Column", list(place), set(side), "row")
    _require_matching("Row", side, set(place), "column")
    return _matrix(grid, [place[label] for label in side], grid.column(labels), name, reading)


def _require_matching(kind: str, labels: list[str], others: set[str], partner: str) -> None:
    for label in labels:
        if is_total(label):
            raise InputError(f"{kind} {label!r} holds totals, not a city's distances. Remove it.")
        if label not in others:
            raise InputError(
                f"{kind} {label!r} is an extra {kind.lower()}: the matrix has no {partner} of "
                f"that name. Remove it, or add that {partner}."
            )


def is_total(label: object) -> bool:
    """Whether a label is that of a row or column of totals."""
    return bool(re.fullmatch(_TOTAL, str(label).strip(" :"), re.I))


def matrix_by_position(grid: Grid, name: str, reading: Reading) -> Instance | None:
    """The matrix, if the numbers form a square, perhaps after a column of labels."""
    n, width = grid.numbers.shape
    if names_coordinates(grid.names or ()) or reading.kind == "points":
        return None
    while width > n > 3 and np.isnan(grid.numbers[:, width - 1]).all():  # remarks
        width -= 1
    if width < grid.numbers.shape[1]:
        grid = replace(
            grid, names=grid.names and grid.names[:width], numbers=grid.numbers[:, :width]
        )
    _refuse_totals(grid)
    labelled = width == n + 1 and _starts_with_labels(grid.numbers)
    if not (
        (width == n or labelled) and reading.means_matrix(grid.numbers[:, -n:])
    ) or reading.asks_for_vectors(grid.numbers[:, -n:]):
        return None
    labels = grid.column(0) if labelled else grid.names
    return _matrix(grid, list(range(width - n, width)), labels, name, reading)


def _starts_with_labels(table: Array) -> bool:
    """Tell a matrix with a column of labels from one that lacks its last row."""
    zeros_beside = len(table) > 3 and not np.nan_to_num(table.diagonal(1)).any()
    return bool(zeros_beside or np.isnan(table[:, 0]).all() or counts_up(table[:, 0]))


def _refuse_totals(grid: Grid) -> None:
    table = grid.numbers[:, int(np.isnan(grid.numbers[:, 0]).all()) :]
    if min(table.shape) < 4 or abs(table.shape[0] - table.shape[1]) > 1:
        return
    last_column = f"Column {grid.title(grid.numbers.shape[1] - 1)}"
    for what, rows in ((f"{grid.unit} {grid.lines[-1]}", table), (last_column, table.T)):
        with np.errstate(all="ignore"):
            sums = np.nansum(rows[:-1, :-1], axis=0)
        if np.isfinite(sums).all() and sums.all() and np.allclose(sums, rows[-1, :-1], 1e-4, 0):
            raise InputError(f"{what} holds the totals of the others. Remove it.")


def _matrix(grid: Grid, columns: list[int], labels: Any, name: str, reading: Reading) -> Instance:
    matrix = grid.numbers[:, columns]
    bad = np.isnan(matrix) & ~np.eye(len(matrix), dtype=bool)
    if blank := blank_triangle(matrix):
        bad = np.triu(bad) if blank == "lower" else np.tril(bad)
    grid.require_numbers(columns, bad)
    found, diagonal = reading.matrix(matrix, name, labels), np.nan_to_num(matrix.diagonal())
    if found.directed and reading.kind is None and len(set(diagonal)) > len(diagonal) / 2:
        other = "a batch with one instance per line"
        warn_of_two_readings("a one-way matrix, whose diagonal is ignored", other, "kind", "batch")
    return found
