"""Cutting delimited text into cells, and reading the numbers in them."""

import csv
import io
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from ..._basics import require_memory
from ..._runtime import Array
from ...errors import InputError
from ..limits import MOST_IN_MATRIX, MOST_VALUES, require_within
from .columns import names_coordinates
from .grid import is_sheet_error
from .positions import numbers_in

_BYTES_PER_CELL = 100
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMERIC = re.compile(r"[-+]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.I)
_QUOTED = re.compile(r'(?<![^,;\t| \n])"(?:[^"]|""){1,2000}"(?![^,;\t| \n])')
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' \xa0\u202f]\d{{3}})+([{other}]\d*)?")
    for mark, other in (",.", ".,")
}

Rows = list[tuple[int, list[str]]]


def is_numeric(cell: str) -> bool:
    """Whether a cell is written like a number, in any of the usual styles."""
    return bool(_NUMERIC.fullmatch(cell))


class Lines(NamedTuple):
    """Everything in a text that is not blank, as line numbers and cells."""

    rows: Rows
    comments: Rows
    quoted: Rows  # lines inside a cell's quotes, which a stray quote may have swallowed


def split_cells(text: str) -> Lines:
    """Cut a text at the delimiter that makes the most sense of its first lines."""
    sample = _sample(text)
    merits = {mark: _merit(_lines(sample, mark).rows) for mark in _DELIMITERS}
    for mark in _DELIMITERS[:-1]:  # spaces would cut a position apart
        rows = _lines(sample, mark).rows
        if not rows or not _is_table(rows):
            continue
        if len(rows[-1][1]) > 1 or (mark == "," and not any(merits.values())):
            with_positions = sum(sum(map(numbers_in, cells)) >= 2 for _, cells in rows)
            merits[mark] = max(merits[mark], with_positions)
    if max(merits.values()) == 0:  # it may yet be roads such as "A - B,5"
        merits = {mark: _joined_pairs(_lines(sample, mark).rows) for mark in _DELIMITERS}
    if max(merits.values()) == 0:
        raise _no_table(sample)
    best = next(mark for mark in _DELIMITERS if merits[mark] >= 0.75 * max(merits.values()))
    _require_affordable(text, best)
    lines = _lines(text, best)
    if best == "\t" and not _is_table(lines.rows):
        mixed = _lines(text, " ")
        return mixed if _is_table(mixed.rows) else lines
    return lines


def _require_affordable(text: str, delimiter: str) -> None:
    """Here each cell becomes a text of its own, also in a matrix that is too untidy for `wide`."""
    head = text[:1_000_000]
    in_head = len(head.split()) if delimiter == " " else head.count(delimiter)
    cells = in_head * len(text) // len(head)
    if text.count("\n") > MOST_IN_MATRIX + 10:
        require_within(cells, MOST_VALUES, "cells")
    remedy = "Give a bare square of numbers, or a .npy file."
    require_memory(_BYTES_PER_CELL * cells, "Reading this table", remedy)


def _no_table(sample: str) -> InputError:
    measure = re.search(r"(?m)(?:^|(?<=[,;\t|]))\d[\d.]* ?[a-zA-Z]{1,5}(?=$|[,;\t|])", sample)
    cause = f", since a cell such as {measure[0]!r} is none. Remove the units" if measure else ""
    return InputError(
        f"No line has two numbers{cause}. Give one city per line (x,y), one road per line "
        "(from,to,length), a square matrix, or TSPLIB. Addresses are not looked up."
    )


def _sample(text: str) -> str:
    """The starts of the first rows, each on one line."""
    head = "\n".join(text[:4_000_000].split("\n", 1000)[:1000])
    if '"' in head:
        head = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), head)
    lines = [line[:2000] for line in head.split("\n", 200)[:200] if line.strip()]
    closed = (line + '"' if line.count('"') % 2 else line for line in lines[:50])
    return "\n".join(closed)


def _merit(rows: Rows) -> int:
    """How many rows have two numbers; or how many could be two names and a length."""
    numeric = [list(map(is_numeric, cells)) for _, cells in rows]
    points = sum(sum(row) >= 2 for row in numeric)
    pairs = sum(
        len(row) > 2 and any(row) and not (any(row[:2]) and any(row[-2:])) for row in numeric
    )
    return max(points, pairs)


def _joined_pairs(rows: Rows) -> int:
    two = (cells for _, cells in rows if len(cells) == 2 and is_numeric(cells[1]))
    return sum(bool(re.search(r"\w ?([-,>→\u2013]+| to ) ?\w", cells[0])) for cells in two)


def _lines(text: str, delimiter: str) -> Lines:
    if delimiter == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, list(map(str.strip, row))) for row in reader]
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}. Check the quotes.") from None
    quoted = _swallowed(rows, text, delimiter) if len(rows) < reader.line_num else []
    rows = [row for row in rows if any(row[1]) and not row[1][0].startswith("sep=")]
    if "#" not in text:
        return Lines(rows, [], quoted)
    for _, cells in rows[:50]:
        if cells[0].startswith("#"):
            words = " ".join(cells).lstrip("#").replace(",", " ").split()
            if len(words) == sum(map(bool, rows[-1][1])) and names_coordinates(words):
                cells[:] = words  # a header, whatever parts its names
    comments = {line: _uncommented(cells) for line, cells in rows if _is_comment(cells)}
    return Lines([row for row in rows if row[0] not in comments], list(comments.items()), quoted)


def _swallowed(rows: Rows, text: str, delimiter: str) -> Rows:
    """Of each row that runs over several lines, all of them but the last."""
    lines = text.split("\n")
    found = []
    previous = 0
    for end, _ in rows:
        for number in range(previous + 1, end):
            cells = lines[number - 1].replace('"', "").split(delimiter)
            found.append((number, list(map(str.strip, cells))))
        previous = end
    return found


def _is_comment(cells: list[str]) -> bool:
    """A leading # may also begin a label, or a header as NumPy writes it."""
    if not cells[0].startswith("#") or names_coordinates(cells) or is_sheet_error(cells[0]):
        return False
    return cells[0] == "#" or sum(map(is_numeric, cells)) < 2


def _uncommented(cells: list[str]) -> list[str]:
    return cells[1:] if cells[0] == "#" else [cells[0].lstrip("# "), *cells[1:]]


def _is_table(rows: Rows) -> bool:
    """Whether all rows are equally long, but for any title."""
    return len({len(cells) for _, cells in dropwhile(lambda row: len(row[1]) < 2, rows)}) <= 1


def decimal_mark(rows: Rows, semicolons: bool) -> str:
    """Work out the decimal mark from the cells that can be read in one way only."""
    if not semicolons and not any("," in "".join(cells) for _, cells in rows):
        return "."
    unsure: dict[str, tuple[int, str]] = {}
    votes = {".": 0, ",": 0}
    for line, cell in ((line, cell) for line, cells in rows for cell in cells if is_numeric(cell)):
        point, comma = _number(cell, "."), _number(cell, ",")
        if math.isnan(point) != math.isnan(comma):
            votes["," if math.isnan(point) else "."] += 1
            if max(votes.values()) >= 1000:
                break
        elif point != comma and not math.isnan(point):
            unsure.setdefault("," if "," in cell else ".", (line, cell))
    if any(votes.values()) or not unsure:
        return max(votes, key=lambda mark: votes[mark])
    if semicolons and list(unsure) == [","]:
        return ","
    line, cell = min(unsure.values())
    raise InputError(
        f"Line {line}: {cell!r} could have decimals or thousands. Set the decimal mark with "
        'decimal="," or "." (--decimal).'
    )


def _number(cell: str, mark: str) -> float:
    if cell[:1].isalpha() and cell[0] not in "iI":
        return math.nan
    grouping = "," if mark == "." else "."
    if _GROUPED[grouping].fullmatch(cell):
        cell = re.sub(rf"[{grouping}' \xa0\u202f]", "", cell)
    try:
        return math.nan if grouping in cell or "_" in cell else float(cell.replace(mark, "."))
    except ValueError:
        return math.nan


def number_column(cells: Sequence[str], mark: str) -> Array:
    """The cells as floats; NaN where there is no number."""
    if mark == "." and "_" not in "".join(cells):
        with suppress(ValueError):
            return np.array(cells, float)
    return np.array([_number(cell, mark) for cell in cells])


def number_table(rows: Rows, mark: str) -> Array:
    """`number_column` for equally long rows."""
    columns = zip(*(cells for _, cells in rows), strict=True)
    return np.column_stack([number_column(cells, mark) for cells in columns])
