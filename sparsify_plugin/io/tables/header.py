"""Telling a table's titles and header from its rows of data."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...errors import InputError
from ..reading import Reading, ambiguous
from ..shapes import has_zero_diagonal
from .cells import Rows, is_numeric, numbers, value_count, values_in
from .decoration import UNIT
from .names import DEPOT, end_names, names_a_length, names_coordinates, says, stroke_names
from .table import Table, counts_up

_MOST_TITLES = 200  # lines above a header


def table_of(rows: Rows, mark: str, reading: Reading) -> Table:
    """Whatever stands above the header, or above the first row of data, is a title."""
    header, first = _header_and_first_row(rows, reading)
    titles = [row for index, row in enumerate(rows[:first]) if index != header]
    for line, cells in titles:
        fractions = [cell for cell in cells if is_numeric(cell) and re.search("[.,]", cell)]
        if value_count(cells) >= 2 and (len(fractions) >= 2 or says(" ".join(cells), DEPOT)):
            raise InputError(
                f"Line {line} seems to give a place, but stands above the table. Move it into the "
                "table, or remove it."
            )
    reading.leave("line", (line for line, _ in titles))

    names = None if header is None or reading.header is False else rows[header][1]
    body = _equally_long(rows[first:], names)
    columns = list(zip(*(cells for _, cells in body), strict=True))
    if names is not None:
        names = _fitted(names, columns, rows[header or 0][0])
    table = _without_empty_columns(names, columns, mark, reading)
    return replace(table, lines=[line for line, _ in body])


def _header_and_first_row(rows: Rows, reading: Reading) -> tuple[int | None, int]:
    """Their indices. Everything below a header is data, so that a spoilt row is never skipped."""
    last = [cells for _, cells in rows[-min(50, 1 + len(rows) // 2) :]]
    width = Counter(sum(map(bool, cells)) for cells in last).most_common(1)[0][0]
    top = [cells for _, cells in rows[: min(len(rows) - 1, _MOST_TITLES)]]

    named = None
    for index, cells in enumerate(top):
        if value_count(cells) and (named is not None or sum(map(bool, cells)) >= width > 2):
            break
        if value_count(cells) >= 2 and sum(map(bool, cells)) >= width:
            break
        if _names_columns(cells, width, max(map(len, last))):
            named = index
    if named is not None:
        return named, named + 1

    first = next((i for i, cells in enumerate(top) if _is_data(cells, rows[i + 1 :])), len(top))
    fitting = [i for i in range(first) if _fits(top[i], width, max(map(len, last)))]
    if fitting:
        header = max(fitting, key=lambda i: (min(sum(map(bool, top[i])), width), i * (width == 1)))
        return header, header + 1
    possible = first < len(rows) - 1 and reading.header is not False
    if possible and (reading.header or _is_numbered_header(rows[first:])):
        return first, first + 1
    return None, first


def _fits(cells: list[str], width: int, length: int) -> bool:
    """Whether a row has about one name for each column. A corner may be blank."""
    filled = sum(map(bool, cells))
    return filled >= max(width - 1, min(width, 2)) and filled <= length


def _names_columns(cells: list[str], width: int, length: int) -> bool:
    if value_count(cells):
        return False
    if names_coordinates(cells) or stroke_names(cells):
        return True
    return width - 1 <= sum(map(bool, cells)) <= length and bool(end_names(cells))


def _is_data(cells: list[str], below: Rows) -> bool:
    """Whether a row has a value where the others do, or names their cities as a road would."""
    if value_count(cells) >= 2:
        return True
    typical = below[min(len(below) - 1, 2)][1]
    pairs = list(zip(cells, typical, strict=False))
    if len(cells) > len(typical):
        return False
    if any(values_in(own) and values_in(other) for own, other in pairs):
        return True
    if len(below) <= len(typical) or len(cells) < len(typical):  # a matrix's labels may be anything
        return False
    if any(re.match(r"[-+]?\.?\d", own) and values_in(other) for own, other in pairs):
        return True
    cities = {cell for _, own in below[:2000] for cell in own[:2] if cell and not values_in(cell)}
    return {*cells[:2]} <= cities and not any(map(names_a_length, cells[2:]))


def _is_numbered_header(rows: Rows) -> bool:
    """Whether a first row with numbers names the columns, as pandas and matrices have it."""
    (line, top), body = rows[0], [cells for _, cells in rows[1:]]
    if top == ["", *map(str, range(len(top) - 1))]:
        return True
    n = len(body)
    side = [cells[0] for cells in body]
    if n >= 3 and len(body[0]) == n + 1 and sorted(top[-n:]) == sorted({*side}):
        # The first row of a symmetric matrix repeats its first column too, so the corner decides.
        if len(top) > n and (is_numeric(top[0]) or body[0][1] in ("", top[0])):
            return False
        return not top[0] or says(top[0], "id|from|to") or are_labels(side, line)

    labels = numbers(top)
    if n > 1 and all(len(cells) == n for cells in [top, *body]):
        square = np.array([numbers(cells) for cells in body])
        if has_zero_diagonal(square) and (n > 3 or counts_up(labels)):
            return are_labels(top, line)
    fractions = all(re.search("[.,]", cell) for cells in body[:20] for cell in cells)
    if n > 1 and top in (["0", "1"], ["0", "1", "2"]) and fractions:
        readings = {"the columns' numbers": {"header": True}, "a city": {"header": False}}
        raise ambiguous(f"Line {line} counts up", readings)
    return False


def are_labels(cells: list[str], line: int) -> bool:
    """Whether numbers at the edge of a matrix label its cities. Unless they rise, it is refused."""
    if not (np.diff(numbers(cells)) <= 0).any():
        return True
    raise ambiguous(
        f"Line {line}: the numbers {', '.join(cells[:3])}, ... could be labels, or lengths of a "
        "matrix with a faulty row or cell",
        {"labels": {"header": True}},
    )


def _equally_long(rows: Rows, names: list[str] | None) -> Rows:
    """A label may have been cut into words, and a row may leave out its last cells."""
    widths = Counter(len(cells) for _, cells in rows)
    if len(widths) == 1:
        return rows
    joined = [(line, _with_words_joined(cells)) for line, cells in rows]
    lengths = {len(cells) for _, cells in joined}
    if len(lengths) == 1 and (names is None or len(names) in lengths):
        return joined
    if names is None and len({value_count(cells) for _, cells in rows}) == 1:
        width = min(lengths)
        remarks = [cell for _, cells in joined for cell in cells[width:]]
        if not any(values_in(cell) or re.fullmatch(UNIT, cell) for cell in remarks):
            return [(line, [*cells, ""][: width + 1]) for line, cells in joined]

    width = max(widths.most_common(1)[0][0], len(names or ()))
    for line, cells in rows:
        if any(cells[width:]) or (len(cells) < width and names is None):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but most have {width}. Correct it, or keep "
                "only the rows of the table and its header."
            )
    return [(line, (cells + [""] * width)[:width]) for line, cells in rows]


def _with_words_joined(cells: list[str]) -> list[str]:
    joined = []
    for are_words, run in groupby(cells, lambda cell: bool(cell) and not values_in(cell)):
        own = list(run)
        joined += [" ".join(own)] if are_words else own
    return joined


def _fitted(names: list[str], columns: list[tuple[str, ...]], line: int) -> list[str]:
    """One name for each column."""
    if len(names) > len(columns):  # it was cut at spaces, as in "x (m) y (m)"
        names = [name for name in names if not re.fullmatch(rf"{UNIT}|[\[(].*[\])]|#", name)]
    first = columns[0]
    has_labels = not any(re.fullmatch(r"-?\d*[.,]\d+", cell) for cell in first[:200])
    if len(names) == len(columns) - 1 and any(columns[-1]) and has_labels:
        return ["", *names]  # R leaves out the corner cell
    if any(map(any, columns[len(names) :])):
        raise InputError(
            f"Line {line} has {len(names)} names for {len(columns)} columns. Complete or remove it."
        )
    return (names + [""] * len(columns))[: len(columns)]


def _without_empty_columns(
    names: list[str] | None, columns: list[tuple[str, ...]], mark: str, reading: Reading
) -> Table:
    filled = [c for c, cells in enumerate(columns) if any(cells)]
    kept = names and [names[c] for c in filled]
    if names and kept and len(kept) < len(names):
        empty = [name for c, name in enumerate(names) if name and c not in filled]
        for is_needed in (names_coordinates, lambda own: any(map(names_a_length, own[2:]))):
            if is_needed(names) and not is_needed(kept) and not names_coordinates(kept):
                raise InputError(f"Column {', '.join(empty)} is empty. Fill it in.")
        reading.leave("empty column", empty)
    return Table.of_columns(kept, [columns[c] for c in filled], "Line", mark)
