"""Telling a table's titles and header from its rows of data."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..accounting import account_for
from ..reading import Reading, warn_of_two_readings
from .cells import Rows, is_numeric
from .columns import counts_up, names_coordinates
from .grid import NO_VALUE, is_sheet_error
from .positions import numbers_in


def _values(cells: list[str]) -> int:
    return sum(
        is_numeric(cell) or cell.lower() in NO_VALUE or is_sheet_error(cell) or numbers_in(cell)
        for cell in cells
    )


def _header_row(rows: Rows) -> int | None:
    """The row that names coordinates; or else the last of the fullest rows of words."""
    found, filled = None, min(2, max(len(cells) for _, cells in rows[:50]))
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


def header_and_body(rows: Rows, header: bool | None) -> tuple[list[str] | None, Rows, list[str]]:
    """The column names, if any; the rows of data, equally long; and the names of empty columns."""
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
        return None, body, []
    names = names[names[0] == "#" and len(names) > width :]
    names = [""] * (len(names) == width - 1) + names  # R leaves out the corner cell
    if len(names) <= used[-1]:
        remedy = "It has too few names for the columns. Complete it"
        account_for("header", [" ".join(names)], remedy, lambda _: names_coordinates(names))
    empty = [name for c, name in enumerate(names) if c not in used]
    return ([names[c] for c in used] if len(names) > used[-1] else None), body, empty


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


def without_counts(rows: Rows, reading: Reading) -> tuple[Rows, Reading, int | None]:
    """Take off a first line that counts the rest. Return the cities that it announces, if any.

    It has their number; or that and the number of roads, or of columns.
    """
    line, first, rest = rows[0][0], list(filter(None, rows[0][1])), rows[1:]
    if len(rows) < 3 or len(first) > 2 or not all(map(str.isdecimal, first)):
        return rows, reading, None
    n, m, below = int(first[0]), int(first[-1]), len(rest) - (not _values(rest[0][1]))
    widths = [_values(cells) for _, cells in rest]
    if len(first) == 1:
        if len(rows[-1][1]) > 1 and n != below and widths[0]:
            raise InputError(
                f"Line {line} announces {n} cities, but {len(rest)} follow. Correct either."
            )
        return (rest if len(rows[-1][1]) > 1 and n == below else rows), reading, None
    if widths[-1] > 2 and n == below and widths[-1] in (m, m + 1) and m != 3:
        return rest, reading, None
    if widths[-1] > 2 and m == below:
        return rest, replace(reading, kind=reading.kind or "pairs"), n
    if n + m == len(rest) and set(widths[:n]) == {2} and set(widths[n:]) == {3}:  # Concorde's .qs
        account_for(
            "line",
            [line for line, _ in rest[n:]],
            "Those list edges; give them alone if only they exist",
            bool,
        )
        return rest[:n], reading, None
    if widths[-1] == 3 and n == below and m == 3:
        return rest, reading, None
    if set(widths) != {2} or reading.header is False:
        return rows, reading, None
    if m == len(rest) and all(
        cell.isdecimal() and int(cell) <= n for _, cells in rest for cell in cells
    ):
        reading = replace(reading, kind=reading.kind or "pairs")
    elif not (n == len(rest) and m in (0, 2)):
        return rows, reading, None
    if reading.header is None:
        warn_of_two_readings(
            f"a table under a line of counts, {n} and {m}", "a city", "header", False
        )
    return rest, replace(reading, header=None), n if reading.kind == "pairs" else None


def without_remarks(rows: Rows) -> Rows:
    """A square of numbers, without any words that follow its rows."""
    n = len(rows)
    square = n > 3 and all(len(cells) >= n and all(map(is_numeric, cells[:n])) for _, cells in rows)
    if not square or any(is_numeric(cell) for _, cells in rows for cell in cells[n : n + 1]):
        return rows
    return [(line, cells[:n]) for line, cells in rows]
