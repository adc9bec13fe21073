"""Telling a table's titles and header from its rows of data."""

from collections import Counter
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..accounting import Role
from ..bare_numbers import counts_up
from ..reading import Reading
from ..words import says
from .cells import Rows, is_numeric, number_column
from .columns import names_a_length, names_coordinates, pair_names, role_of, stroke_names
from .grid import NO_VALUE, is_sheet_error
from .positions import numbers_in

_MOST_TITLES = 200  # lines above a header


class Body(NamedTuple):
    """A table's rows of data, equally long, and what its header calls their columns."""

    rows: Rows
    names: list[str] | None
    header_line: int | None
    empty: list[str]  # the names of columns that were left out for having no cells


def value_count(cells: list[str]) -> int:
    """How many numbers a row holds, or should hold."""
    return sum(
        is_numeric(cell) or cell.lower() in NO_VALUE or is_sheet_error(cell) or numbers_in(cell)
        for cell in cells
    )


def _header_row(rows: Rows, reading: Reading) -> int | None:
    """The row that names the columns; or else one of the fullest rows of words.

    The search ends at the first row that has the shape of the data, even if it has no number.
    """
    fullest: list[int] = []
    filled = min(2, max(len(cells) for _, cells in rows[:50]))
    for index, (_, cells) in enumerate(rows[: min(len(rows) - 1, _MOST_TITLES)]):
        values = value_count(cells)
        if values >= 2:
            return _named_below(rows, index) or _likeliest(rows, fullest, reading)
        if names_coordinates(cells) or (not values and _names_ends(rows, index)):
            return index
        if _fits_below(rows, index):
            break
        count = 0 if values else sum(map(bool, cells))
        if count >= filled:
            fullest = [*fullest, index] if count == filled else [index]
            filled = count
    return _likeliest(rows, fullest, reading)


def _likeliest(rows: Rows, options: list[int], reading: Reading) -> int | None:
    """Of equally full rows of words, the later may be spoilt data under the true header."""
    if len(options) < 2 or len(rows[options[-2]][1]) != len(rows[-1][1]):
        return options[-1] if options else None
    known = [i for i in options if any(role_of(c) or names_a_length(c) for c in rows[i][1] if c)]
    if known:
        return known[-1]
    title, header = (rows[index][0] for index in options[-2:])
    reading.account.doubt(
        f"Line {header} was read as the header, and line {title} as a title. If line {header} is "
        "a row of data, correct it; or else remove the title."
    )
    return options[-1]


def _names_ends(rows: Rows, index: int) -> bool:
    """Whether a row names the two ends of roads or strokes, and is no title with such words."""
    cells = rows[index][1]
    below = rows[index + 1][1]
    if sum(map(bool, cells)) < sum(map(bool, below)) - 1:
        return False
    if len(below) != len(rows[-1][1]) or names_coordinates(below):
        return False
    if not value_count(below) and pair_names(below) and not _fits_below(rows, index + 1):
        return False
    return bool(stroke_names(cells) or pair_names(cells)) and not _fits_below(rows, index)


def _named_below(rows: Rows, index: int) -> int | None:
    """A title may have numbers in it, if a header that names the columns follows soon."""
    width = sum(map(bool, rows[-1][1]))
    for later in range(index, min(index + 10, len(rows) - 1)):
        cells = rows[later][1]
        if not value_count(cells) and names_coordinates(cells):
            return later
        if sum(map(bool, cells)) >= width:
            break
    return None


def _fits_below(rows: Rows, index: int) -> bool:
    """Whether a row has the shape of those below it."""
    from ..suspects import RowShape

    cells = rows[index][1]
    below = [own for _, own in rows[index + 1 : index + 2000]]
    if not below or cells[:2] in (["i", "j"], ["u", "v"]):
        return False
    if any(cell.isalpha() and names_a_length(cell) for cell in cells[2:]):
        return False  # A, B, km is a header, even above cities called A and B
    if len(below) < 2 * len(below[-1]) - 2 and value_count(below[-1]) > 3:
        return False  # the header of a matrix repeats its labels, whatever they look like
    shape = RowShape(below)
    if not shape.shares_names and not value_count(cells) and sum(map(bool, cells)) == len(below):
        return False  # likewise for a small one
    return shape.fits(cells)


def _heads_matrix(rows: Rows, reading: Reading) -> bool:
    """Whether a first row with numbers is a header: it repeats column 1, or counts the columns."""
    top = rows[0][1]
    if top == ["", *map(str, range(len(top) - 1))]:
        return True
    side = [cells[0] for _, cells in rows[1:]]
    if not (len(rows[1][1]) == len(rows) > 3 and len(set(side)) == len(side)):
        return False
    if sorted(top[-len(side) :]) != sorted(side):
        return False
    if len(top) == len(side):
        return True
    # The first row of a symmetric matrix repeats its first column too, so the corner decides.
    if is_numeric(top[0]) or rows[1][1][1] in ("", top[0]):
        return False
    if top[0] and not (role_of(top[0]) or says(top[0], "from|to")):
        doubt_numbered_labels(side, rows[0][0], reading)
    return True


def doubt_numbered_labels(labels: list[str], line: int, reading: Reading) -> None:
    """Numbers that label cities usually rise. Others may be lengths."""
    if reading.header is None and all(map(is_numeric, labels)):
        numbers = number_column(labels, ".")
        if not (np.diff(numbers) > 0).all():
            reading.account.doubt(
                f"Line {line}: the numbers {', '.join(labels[:3])}, ... were read as the cities' "
                "labels, which header=True (--header) confirms. If they are lengths, the matrix "
                "has a faulty row or cell there."
            )


def find_body(rows: Rows, reading: Reading) -> Body:
    """Whatever stands above the header, or above the first row of data, is a title."""
    index = _header_row(rows, reading)
    first = next((i for i in range(len(rows)) if _begins_data(rows, i, index)), 0)
    possible = reading.header is not False and len(rows) > first + 1
    forced = reading.header and index is None
    if possible and (forced or _heads_matrix(rows[first:], reading)):
        index = first
    if index is None:
        return Body(_without_empty(_equally_long(rows[first:], None))[0], None, None, [])
    line, names = rows[index]
    body, used = _without_empty(_equally_long(rows[index + 1 :], names))
    if reading.header is False:
        return Body(body, None, None, [])
    return _named_body(body, used, line, names, reading)


def _begins_data(rows: Rows, index: int, header: int | None) -> bool:
    if value_count(rows[index][1]):
        return True
    return header is None and index < min(_MOST_TITLES, len(rows) - 1) and _fits_below(rows, index)


def _without_empty(rows: Rows) -> tuple[Rows, list[bool]]:
    """The rows without the columns that are blank throughout, and which columns stay."""
    kept = [any(cells[c] for _, cells in rows) for c in range(len(rows[0][1]))]
    if all(kept):
        return rows, kept
    return [(line, list(compress(cells, kept))) for line, cells in rows], kept


def _named_body(
    rows: Rows, kept: list[bool], line: int, names: list[str], reading: Reading
) -> Body:
    if names[0] == "#" and len(names) > len(kept):
        names = names[1:]
    if len(names) == len(kept) - 1 and kept[-1]:  # R leaves out the corner cell
        names = ["", *names]
    if any(kept[len(names) :]):
        if names_coordinates(names):
            remedy = "It has too few names for the columns. Complete it"
            reading.account.leave("header", [" ".join(names)], Role.RIVAL, remedy)
        return Body(rows, None, None, [])
    empty = [name for c, name in enumerate(names) if c >= len(kept) or not kept[c]]
    return Body(rows, list(compress(names, kept)), line, empty)


def _equally_long(rows: Rows, names: list[str] | None) -> Rows:
    """Under a header, a row may leave out its last cells."""
    widths = Counter(len(cells) for _, cells in rows)
    if len(widths) == 1:
        return rows
    width, count = widths.most_common(1)[0]
    if names and len(names) > width and (2 * count <= len(rows) or _are_remarks(rows, width)):
        width = len(names)
    for line, cells in rows:
        if any(cells[width:]) or (len(cells) < width and not names):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but most have {width}. Correct it."
            )
    return [(line, (cells + [""] * width)[:width]) for line, cells in rows]


def _are_remarks(rows: Rows, width: int) -> bool:
    """Whether the cells beyond `width` are words. Numbers may have been pushed there by a slip."""
    return not any(value_count(cells[width:]) for _, cells in rows if len(cells) > width)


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


def without_remarks(rows: Rows, reading: Reading) -> Rows:
    """A square of numbers, without any words that follow its rows."""
    n = len(rows)
    square = n > 3 and all(len(cells) >= n and all(map(is_numeric, cells[:n])) for _, cells in rows)
    if not square or any(is_numeric(cell) for _, cells in rows for cell in cells[n : n + 1]):
        return rows
    remarks = {line: " ".join(cells[n:]) for line, cells in rows if any(cells[n:])}
    parts = reading.account.parts("remark on line", remarks, values=lambda line: [remarks[line]])
    parts.leave(remarks, Role.EXTRA)
    return [(line, cells[:n]) for line, cells in rows]
