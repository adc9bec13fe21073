"""Cutting delimited text into cells, and reading the numbers in them."""

import csv
import io
import math
import re
from collections.abc import Callable
from itertools import dropwhile

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from .columns import names_coordinates
from .grid import is_sheet_error
from .positions import numbers_in

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMERIC = re.compile(r"[-+]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.I)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' \xa0\u202f]\d{{3}})+([{other}]\d*)?")
    for mark, other in (",.", ".,")
}

Rows = list[tuple[int, list[str]]]


def is_numeric(cell: str) -> bool:
    """Whether a cell is written like a number, in any of the usual styles."""
    return bool(_NUMERIC.fullmatch(cell))


def _rows(text: str, delimiter: str) -> Rows:
    if delimiter == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}. Check the quotes.") from None
    rows = [row for row in rows if any(row[1]) and not row[1][0].startswith("sep=")]
    for _, cells in rows[:50]:
        words = " ".join(cells).lstrip("#").replace(",", " ").split()
        fitting = len(words) == sum(map(bool, rows[-1][1]))
        if cells[0].startswith("#") and fitting and names_coordinates(words):
            cells[:] = words  # a header, whatever parts its names
    return [(line, cells) for line, cells in rows if not _is_comment(cells)]


def _is_comment(cells: list[str]) -> bool:
    """A leading # may also begin a label, or a header as NumPy writes it."""
    if not cells[0].startswith("#") or names_coordinates(cells) or is_sheet_error(cells[0]):
        return False
    return cells[0] == "#" or sum(map(is_numeric, cells)) < 2


def split_cells(text: str) -> Rows:
    """The line number and cells of each row that is not blank."""
    sample = "\n".join([line[:2000] for line in text.split("\n", 200)[:200] if line.strip()][:50])

    def merit(delimiter: str, count: Callable[[str], int] = is_numeric) -> int:
        return sum(sum(map(count, cells)) >= 2 for _, cells in _rows(sample, delimiter))

    def named_pairs(delimiter: str) -> int:
        rows = (cells for _, cells in _rows(sample, delimiter))
        return sum(
            len(cells) > 2
            and any(map(is_numeric, cells))
            and not (any(map(is_numeric, cells[:2])) and any(map(is_numeric, cells[-2:])))
            for cells in rows
        )

    merits = {delimiter: max(merit(delimiter), named_pairs(delimiter)) for delimiter in _DELIMITERS}
    for delimiter in _DELIMITERS[:-1]:  # spaces would cut a position apart
        rows = _rows(sample, delimiter)
        if (
            rows
            and _is_table(rows)
            and (len(rows[-1][1]) > 1 or (delimiter == "," and not any(merits.values())))
        ):
            merits[delimiter] = max(merits[delimiter], merit(delimiter, numbers_in))
    if max(merits.values()) == 0:
        raise InputError(
            "No line has two numbers. Give one city per line (x,y), one road per line "
            "(from,to,length), a square matrix, or TSPLIB."
        )
    best = next(d for d in _DELIMITERS if merits[d] >= 0.75 * max(merits.values()))
    rows = _rows(text, best)
    if best == "\t" and not _is_table(rows) and _is_table(mixed := _rows(text, " ")):
        return mixed
    return rows


def _is_table(rows: Rows) -> bool:
    """Whether all rows are equally long, but for any title."""
    return len({len(cells) for _, cells in dropwhile(lambda row: len(row[1]) < 2, rows)}) <= 1


def decimal_mark(rows: Rows, semicolons: bool) -> str:
    """Work out the decimal mark from the cells that can be read in one way only."""
    if not semicolons and not any("," in cell for _, cells in rows for cell in cells):
        return "."
    unsure: dict[str, tuple[int, str]] = {}
    votes = {".": 0, ",": 0}
    for line, cell in ((line, cell) for line, cells in rows for cell in cells if is_numeric(cell)):
        readable = [mark for mark in votes if not math.isnan(_number(cell, mark))]
        if len(readable) == 1:
            votes[readable[0]] += 1
        elif readable and _number(cell, ".") != _number(cell, ","):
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
    grouping = "," if mark == "." else "."
    if _GROUPED[grouping].fullmatch(cell):
        cell = re.sub(rf"[{grouping}' \xa0\u202f]", "", cell)
    try:
        return math.nan if grouping in cell or "_" in cell else float(cell.replace(mark, "."))
    except ValueError:
        return math.nan


def number_table(rows: Rows, mark: str) -> Array:
    """The cells of equally long rows as floats; NaN where there is no number."""

    def column(cells: tuple[str, ...]) -> Array:
        if mark == "." and "_" not in "".join(cells):
            try:
                return np.array(cells, float)
            except ValueError:
                pass
        return np.array([_number(cell, mark) for cell in cells])

    return np.column_stack([column(cells) for cells in zip(*(row for _, row in rows), strict=True)])
