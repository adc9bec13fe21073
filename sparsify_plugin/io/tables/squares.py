"""Tables that are a matrix: matched by their labels, or else by position."""

import re

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance, blank_triangle
from ..accounting import NO_OPTION, Role
from ..bare_numbers import counts_up, with_all_digits
from ..reading import Reading
from ..slips import doubt_lone_asymmetry
from .columns import names_coordinates
from .grid import Grid

_TOTAL = r"(grand |sub)?totals?|sum(me|a)?|gesamt|totale"
_TOTAL += r"|totaal|totalt|razem|итого|合計|合计|mean|average"


def matrix_by_labels(grid: Grid, name: str, reading: Reading) -> Instance | None:
    """The matrix, if a column of labels mostly repeats the header."""
    if not grid.names or reading.kind not in (None, "matrix") or reading.columns is not None:
        return None
    if len(grid.cells) >= 2 * grid.width:
        return None
    names = [" ".join(each.split()) for each in grid.names]
    worded = np.flatnonzero(np.isnan(grid.numbers).all(axis=0)).tolist()
    labels = max([0, *worded[:5]], key=lambda c: len(set(grid.texts(c)) & set(names)))
    side = grid.texts(labels)
    remarks = {labels, *(c for c in worded if names[c] not in side)}
    place = {label: c for c, label in enumerate(names) if c not in remarks}
    shared = len(set(side) & set(place))
    if shared < 2 or 2 * shared <= max(len(side), len(place)):
        return None
    if len(set(side)) < len(side) or len(place) < len(names) - len(remarks):
        return None  # some name is there twice, so that only positions can match
    square = len(side) == len(names) and not np.nan_to_num(grid.numbers.diagonal()).any()
    if square and labels not in worded:
        return None  # it has no labels; its first distances just happen to be column names
    _require_matching("Column", list(place), set(side), "row")
    _require_matching("Row", side, set(place), "column")
    return _matrix(grid, [place[label] for label in side], labels, name, reading)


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
    """The matrix, if the numbers form a square, perhaps between labels and remarks."""
    n, width = grid.numbers.shape
    if names_coordinates(grid.names or ()) or reading.kind == "points":
        return None
    while width > n > 3 and np.isnan(grid.numbers[:, width - 1]).all():  # remarks
        width -= 1
    table = grid.numbers[:, :width]
    _refuse_totals(grid, table)
    if width < n or (width > n and not _starts_with_labels(table)):
        return None
    if not reading.means_matrix(table[:, -n:]) or reading.asks_for_vectors(table[:, -n:]):
        return None
    return _matrix(grid, list(range(width - n, width)), 0 if width > n else None, name, reading)


def _starts_with_labels(table: Array) -> bool:
    """Tell a matrix with columns of labels from one that lacks its last rows."""
    n, width = table.shape
    zeros_beside = n > 3 and not np.nan_to_num(table.diagonal(width - n)).any()
    if width > n + 1:
        return zeros_beside and bool(np.isnan(table[:, : width - n]).all())
    return bool(zeros_beside or np.isnan(table[:, 0]).all() or counts_up(table[:, 0]))


def _refuse_totals(grid: Grid, table: Array) -> None:
    last_column = f"Column {grid.title(table.shape[1] - 1)}"
    if np.isnan(table[:, 0]).all():
        table = table[:, 1:]
    if min(table.shape) < 4 or abs(table.shape[0] - table.shape[1]) > 1:
        return
    for what, rows in ((grid.place(-1), table), (last_column, table.T)):
        with np.errstate(all="ignore"):
            sums = np.nansum(rows[:-1, :-1], axis=0)
        if np.isfinite(sums).all() and sums.all() and np.allclose(sums, rows[-1, :-1], 1e-4, 0):
            raise InputError(f"{what} holds the totals of the others. Remove it.")


def _matrix(grid: Grid, used: list[int], side: int | None, name: str, reading: Reading) -> Instance:
    """The lengths are in the columns `used`, and the labels in `side` or else in the header."""
    matrix = grid.numbers[:, used]
    bad = np.isnan(matrix) & ~np.eye(len(matrix), dtype=bool)
    if bad.any() and (blank := blank_triangle(matrix)):
        given = np.tri(len(matrix), dtype=bool)
        bad &= (given if blank == "upper" else given.T) | _have_digits(grid, used)
    grid.require_numbers(used, bad)
    columns = grid.enter_columns(reading, NO_OPTION, used if side is None else [side, *used])
    columns.leave(range(grid.width), Role.EXTRA)
    labels = grid.names[: len(used)] if grid.names else None
    if side is not None:
        labels = grid.column(side)
    exact = with_all_digits(matrix, lambda place: grid.cells[place[0]][used[place[1]]])
    found = reading.matrix(exact, name, labels)
    if found.directed:
        _doubt_lone_asymmetry(grid, used, found, reading)
    diagonal = np.nan_to_num(matrix.diagonal())
    if found.directed and reading.kind is None and len(set(diagonal)) > len(diagonal) / 2:
        other = "a batch with one instance per line"
        reading.account.guess("a one-way matrix, whose diagonal is ignored", other, "kind", "batch")
    return found


def _doubt_lone_asymmetry(grid: Grid, used: list[int], found: Instance, reading: Reading) -> None:
    def place(index: int) -> str:
        row, column = divmod(index, found.n)
        return f"{grid.place(row)}, column {grid.title(used[column])}"

    lengths = found.matrix()
    doubt_lone_asymmetry(lengths.ravel(), lengths.T.ravel(), place, reading)


def _have_digits(grid: Grid, columns: list[int]) -> Array:
    """In the blank half of a matrix, a cell such as "12 km" is not blank."""
    cells = ((row[c] for c in columns) for row in grid.cells)
    return np.array(
        [[isinstance(cell, str) and cell[:1].isdigit() for cell in row] for row in cells]
    )
