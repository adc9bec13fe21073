"""Tables that are a matrix: matched by their labels, or else by position."""

import math
import unicodedata

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance, blank_triangle
from ..reading import Reading, ambiguous, setting
from ..shapes import has_zero_diagonal, means_matrix, with_all_digits
from .cells import NO_VALUE
from .names import is_total
from .table import Column, Table, counts_up, stacked

_BLANKS = ("", "-", "--", "\u2013", "\u2014", "x", "∞", *NO_VALUE)


def matrix_by_labels(table: Table, name: str, reading: Reading) -> Instance | None:
    """The matrix, if a column of labels mostly repeats the header."""
    if reading.kind not in (None, "matrix") or reading.columns is not None:
        return None
    if not any(table.names) or table.height >= 2 * len(table.columns):
        return None
    top = {column: _plain(column.name) for column in table.columns}
    worded = [column for column in table.columns if not column.has_numbers]
    options = [table.columns[0], *worded[:5]]
    labels = max(options, key=lambda column: len({*map(_plain, column.texts)} & {*top.values()}))
    side = list(map(_plain, labels.texts))
    others = [column for column in table.columns if column is not labels]
    lengths = [column for column in others if column not in worded or top[column] in side]
    by_label = {top[column]: column for column in lengths}

    shared = len(by_label.keys() & side)
    if shared < 2 or 2 * shared <= max(len(side), len(lengths)):
        return None
    if len(set(side)) < len(side) or len(by_label) < len(lengths):
        return None  # some name is there twice, so that only positions can match
    square = table.height == len(table.columns)
    if square and labels not in worded and has_zero_diagonal(stacked(table.columns)):
        return None  # it has no labels; its first lengths just happen to be column names

    _require_matching("Column", [column.name for column in lengths], set(side), "row")
    _require_matching("Row", labels.texts, set(by_label), "column")
    return _matrix(table, [by_label[label] for label in side], labels, name, reading)


def _plain(label: str) -> str:
    """Case tells cities apart only if their names are as short as a and A."""
    label = unicodedata.normalize("NFC", " ".join(label.split()))
    return label.casefold() if len(label) > 2 else label


def _require_matching(kind: str, labels: list[str], others: set[str], partner: str) -> None:
    for label in labels:
        if is_total(label):
            raise InputError(f"{kind} {label!r} holds totals, not a city's distances. Remove it.")
        if _plain(label) not in others:
            raise InputError(
                f"{kind} {label!r} is an extra {kind.lower()}: the matrix has no {partner} of "
                f"that name. Remove it, or add that {partner}."
            )


def matrix_by_position(table: Table, name: str, reading: Reading) -> Instance | None:
    """The matrix, if the numbers form a square, perhaps between labels and remarks."""
    n = table.height
    columns = list(table.columns)
    if len(columns) < n - 1 or reading.kind == "points":
        return None
    while len(columns) > n > 3 and not columns[-1].has_numbers:
        columns.pop()
    numbers = stacked(columns)
    _refuse_totals(table, columns, numbers)
    lead = len(columns) - n
    if lead < 0 or (lead and not _starts_with_labels(numbers)):
        return None
    square = numbers[:, lead:]
    if not means_matrix(square, reading) or np.isnan(square).all(axis=0).sum() > (n > 3):
        return None

    if reading.kind is None and _has_no_diagonal(square):
        readings = {
            "a one-way matrix whose diagonal is ignored": {"kind": "matrix"},
            "one point per row": {"kind": "points"},
        }
        if n % 2 == 0 and not lead:
            readings["one instance per line"] = {"kind": "batch"}
        raise ambiguous(f"The {n} rows of {n} numbers have no diagonal of zeros", readings)
    return _matrix(table, columns[lead:], columns[0] if lead else None, name, reading)


def _has_no_diagonal(square: Array) -> bool:
    varied = len(set(np.nan_to_num(square.diagonal()))) > len(square) / 2
    return varied and len(square) > 1 and not np.allclose(square, square.T, equal_nan=True)


def _starts_with_labels(numbers: Array) -> bool:
    """Tell a matrix with columns of labels from one that lacks its last rows."""
    n, width = numbers.shape
    zeros_beside = n > 3 and has_zero_diagonal(numbers, width - n)
    if width > n + 1:
        return zeros_beside and bool(np.isnan(numbers[:, : width - n]).all())
    return bool(zeros_beside or np.isnan(numbers[:, 0]).all() or counts_up(numbers[:, 0]))


def _refuse_totals(table: Table, columns: list[Column], numbers: Array) -> None:
    if not columns[0].has_numbers:
        numbers = numbers[:, 1:]
    if min(numbers.shape) < 4 or abs(numbers.shape[0] - numbers.shape[1]) > 1:
        return
    for what, rows in ((table.place(-1), numbers), (f"Column {columns[-1].title}", numbers.T)):
        with np.errstate(all="ignore"):
            sums = np.nansum(rows[:-1, :-1], axis=0)
        if np.isfinite(sums).all() and sums.all() and np.allclose(sums, rows[-1, :-1], 1e-4, 0):
            raise InputError(f"{what} holds the totals of the others. Remove it.")


def _matrix(
    table: Table, columns: list[Column], side: Column | None, name: str, reading: Reading
) -> Instance:
    """The labels are in the column at the `side`, or else in the header."""
    matrix = stacked(columns)
    _fill_blanks(table, columns, matrix, reading)
    table.leave_all_but([side, *columns], reading)
    top = [column.name for column in columns]
    labels = side.cells if side else top if any(top) else None
    exact = with_all_digits(matrix, lambda place: columns[place[1]].cells[place[0]])
    return reading.matrix(exact, name, labels)


def _fill_blanks(table: Table, columns: list[Column], matrix: Array, reading: Reading) -> None:
    """The diagonal and one whole half may be blank. With `no_road`, other blanks are no road."""
    missing = np.isnan(matrix) & ~np.eye(len(matrix), dtype=bool)
    if not missing.any():
        return
    blank = np.array([[text.lower() in _BLANKS for text in each.texts] for each in columns]).T
    table.require_numbers(columns, missing & ~blank)

    if half := blank_triangle(matrix):
        lower = np.tri(len(matrix), dtype=bool)
        missing &= lower if half == "upper" else lower.T
    if reading.no_road is None:
        remedy = f" If such cells are roads that do not exist, set {setting(no_road=math.inf)}."
        table.require_numbers(columns, missing, remedy)
    matrix[missing] = np.inf
