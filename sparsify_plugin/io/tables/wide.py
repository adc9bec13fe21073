"""A short cut for a large, tidy matrix, which never holds its cells as separate texts."""

import csv

import numpy as np

from ..._basics import require_memory
from ..._runtime import Array
from ...problem import Instance
from ..reading import Reading

FEWEST_CITIES = 200


def tidy_matrix(text: str, name: str, reading: Reading) -> Instance | None:
    """The instance, if every line is a row of the matrix or its header, and nothing is in doubt."""
    plain = reading.columns is None and reading.metric is None and reading.header is None
    if not plain or reading.kind not in (None, "matrix") or reading.decimal == ",":
        return None
    last = text[-1_000_000:].rstrip("\n").rpartition("\n")[2]
    delimiter = next((mark for mark in "\t;," if last.count(mark) >= FEWEST_CITIES), " ")
    width = len(_cells(last, delimiter))
    if width < FEWEST_CITIES or not width - 1 <= text.count("\n") <= width + 1:
        return None
    lines = list(filter(None, text.split("\n")))
    if lines[0] == str(len(lines) - 1):
        del lines[0]
    top = _cells(lines[0], delimiter)
    labelled = len(lines) == width and (top[0] == "" or top[0][:1].isalpha()) and top[0] != "inf"
    labels = top[1:] if labelled else None
    matrix = _numbers(lines[1:] if labels else lines, delimiter, labels)
    if matrix is None or (delimiter == ";" and "." in last and reading.decimal is None):
        return None
    reading.honour("decimal")
    return reading.matrix(matrix, name, labels)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    if '"' in line:
        return next(csv.reader([line], delimiter=delimiter))
    return line.split(delimiter)


def _numbers(lines: list[str], delimiter: str, labels: list[str] | None) -> Array | None:
    """None unless the rows are square, carry the `labels` in order, and have one diagonal value."""
    n = len(lines)
    if labels and len(labels) != n:
        return None
    require_memory(40 * n * n, "Reading this matrix", "Use fewer cities.")
    matrix = np.empty((n, n))
    for row, line in enumerate(lines):
        cells = _cells(line, delimiter)
        if labels and cells.pop(0) != labels[row]:
            return None
        if len(cells) != n or "_" in line[len(labels[row]) + 2 if labels else 0 :]:
            return None
        if cells[row] in ("", "-"):
            cells[row] = "0"
        try:
            matrix[row] = cells
        except ValueError:
            return None
    tidy = (matrix.diagonal() == matrix[0, 0]).all() and not np.isnan(matrix.min())
    # A float may have lost the last digits of these.
    long = ((matrix >= 2**53) | (matrix <= -(2**53))) & np.isfinite(matrix)
    return matrix if tidy and not long.any() else None
