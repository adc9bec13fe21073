"""Telling a table's titles and header from its rows of data."""

from collections import Counter

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from .cells import Rows, is_numeric
from .columns import counts_up, names_coordinates
from .grid import NO_VALUE


def _values(cells: list[str]) -> int:
    return sum(is_numeric(cell) or cell.lower() in NO_VALUE for cell in cells)


def _header_row(rows: Rows) -> int | None:
    """The row that names coordinates; or else the last of the fullest rows of words."""
    found, filled = None, 2
    for index, (_, cells) in enumerate(rows[:-1]):
        if _values(cells) >= 2:
            break
        if names_coordinates(cells):
            return index
        if not _values(cells) and sum(map(bool, cells)) >= filled:
            found, filled = index, sum(map(bool, cells))
    return found


def _heads_matrix(rows: Rows) -> bool:
    """Whether a first row with numbers is a header: it repeats column 1, or counts the columns."""
    top, side = rows[0][1], [cells[0] for _, cells in rows[1:]]
    numbered = top == ["", *map(str, range(len(top) - 1))]
    square = len(rows[1][1]) == len(rows) > 3 and len(set(side)) == len(side)
    cornered = len(top) == len(side) or not (is_numeric(top[0]) or rows[1][1][1:2] == [""])
    return numbered or (square and cornered and sorted(top[-len(side) :]) == sorted(side))


def header_and_body(rows: Rows, header: bool | None) -> tuple[list[str] | None, Rows]:
    """The column names, if any; and the rows of data, equally long and without empty columns."""
    index = _header_row(rows)
    first = next((i for i, (_, cells) in enumerate(rows) if _values(cells)), 0)
    if header is not False and len(rows) > first + 1:
        forced = header and index is None
        index = first if forced or _heads_matrix(rows[first:]) else index
    names = None if index is None else rows[index][1]
    body = _equally_long(rows[first:] if index is None else rows[index + 1 :], padded=bool(names))
    width = len(body[0][1])
    used = [c for c in range(width) if any(cells[c] for _, cells in body)]
    if len(used) < width:
        body = [(line, [cells[c] for c in used]) for line, cells in body]
    if names is None or header is False:
        return None, body
    names = names[names[0] == "#" and len(names) > width :]
    names = [""] * (len(names) == width - 1) + names  # R leaves out the corner cell
    return ([names[c] for c in used] if len(names) > used[-1] else None), body


def _equally_long(rows: Rows, padded: bool) -> Rows:
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for line, cells in rows:
        if any(cells[width:]) or (len(cells) < width and not padded):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but most have {width}. Correct it."
            )
    return [(line, (cells + [""] * width)[:width]) for line, cells in rows]


def is_numbered_header(table: Array) -> bool:
    """Whether the first row of a table of numbers only numbers the columns."""
    height, width = table.shape
    above_square = height == width + 1 and not np.nan_to_num(table[1:].diagonal()).any()
    if above_square and (width > 3 or counts_up(table[0])):
        return True
    fractions = (table[1:] != np.floor(table[1:])).mean() > 0.9
    if width <= 3 and fractions and np.array_equal(table[0], np.arange(width)):
        raise InputError(
            "The first row could be column numbers or a city. Set header=True or False "
            "(--header or --no-header)."
        )
    return False
