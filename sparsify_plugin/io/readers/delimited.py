"""CSV, TSV and plain lists: any text that no other format claims."""

import csv
import io
import re
from dataclasses import replace

from ..._basics.limits import require_affordable_cells
from ...errors import InputError
from ...problem import Instance
from ..arrays import condensed_instance
from ..reading import Reading, ambiguous
from ..sections import Section
from ..shapes import condensed_size
from ..strokes import Strokes
from ..tables.cells import Rows, is_numeric, value_count
from ..tables.layout import rows_instance
from .file import File

_DELIMITERS = "\t;|, "
# As in "Elm: 52.5, 13.4", "Elm (3, 4)" or "A - B: 7"
_LABEL = r"(?m)^([^\W\d][^:,;\t\n]*)(: +(?=[-(\d])| +(?=\([-\d.]+,))"
_LARGE = 80_000  # characters, from which a matrix is worth its short cut


def read(file: File, reading: Reading) -> Instance | Strokes:
    """A table; or one row or column of numbers, which is a condensed matrix."""
    text = file.text
    if len(text) > _LARGE:
        from ..tables.wide import tidy_matrix

        if found := tidy_matrix(text, file.name, reading):
            return found
    require_affordable_cells(text)
    if found := _condensed(text.strip(), file.name, reading):
        return found
    if file.suffix == ".qs" and reading.header is None:  # Concorde's, which begins with counts
        reading = replace(reading, header=True, kind=reading.kind or "points")

    if len(re.findall(_LABEL, text[-2000:])) > 0.75 * text[-2000:].strip().count("\n") > 1:
        text = re.sub(_LABEL, r"\1\t", text)
    delimiter = _delimiter(text)
    rows = _rows(text, delimiter)
    if delimiter == "\t" and not _is_even(rows) and _is_even(spaced := _rows(text, " ")):
        rows = spaced  # some lines have spaces in place of tabs
    if '"' in text:
        _refuse_swallowed_rows(rows, delimiter)
    return rows_instance(rows, delimiter == ";", file.name, reading)


def _delimiter(text: str) -> str:
    """The first that parts numbers from other cells in about as many lines as any other does.

    If none does, each line is one cell.
    """
    head = re.sub(r'"[^"]{0,2000}"', lambda cell: cell[0].replace("\n", " "), text[:1_000_000])
    head = re.sub(r"(SRID=\d+;)?POINT[ ZM]*\([^()]*\)", "0", head)  # which counts as one value
    lines = [line[:300] for line in head.split("\n", 300)[:300] if line.strip()]
    lines = [line for line in lines if not line.startswith("# ")][-30:]

    def merit(delimiter: str) -> int:
        rows = [row[1] for line in lines for row in _rows(line, delimiter)]
        values = (value_count(cells[:20]) for cells in rows if len(cells) > 1)
        return sum(map(bool, values))

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    if 2 * sum(map(_has_decimal_commas, lines)) > merits[","]:
        merits[","] = 0
    best = max(merits.values())
    return next(delimiter for delimiter in _DELIMITERS if merits[delimiter] >= 0.75 * best)


def _has_decimal_commas(line: str) -> bool:
    """Whether the commas only stand inside numbers that spaces part, as in `A 1,5 2,25`."""
    words = line.split()
    in_numbers = all(re.fullmatch(r"[-+]?[\d.]+,\d+", word) for word in words if "," in word)
    return "," in line and in_numbers and sum(map(is_numeric, words)) >= 2


def _rows(text: str, delimiter: str) -> Rows:
    """The lines that are not blank."""
    if delimiter == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, list(map(str.strip, row))) for row in reader]
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num}: {error}. Check the quotes.") from None
    return [row for row in rows if any(row[1]) and not row[1][0].startswith("sep=")]


def _is_even(rows: Rows) -> bool:
    """Whether all rows are equally long, but for any title."""
    lengths = [len(cells) for _, cells in rows]
    first = next((i for i, length in enumerate(lengths) if length > 1), 0)
    return len(set(lengths[first:])) <= 1


def _refuse_swallowed_rows(rows: Rows, delimiter: str) -> None:
    """Two stray quotes make one cell of all the rows between them."""
    tall = ((end, cells, cell) for end, cells in rows for cell in cells if "\n" in cell)
    for end, cells, cell in tall:
        inner = [list(map(str.strip, line.split(delimiter))) for line in cell.split("\n")]
        values = max(1, value_count(cells))
        if any(len(own) == len(cells) > 2 and value_count(own) >= values for own in inner):
            first = end - sum(each.count("\n") for each in cells)
            raise InputError(f"Lines {first} to {end} are one row, because of a quote. Remove it.")


def _condensed(text: str, name: str, reading: Reading) -> Instance | None:
    one_line = "\n" not in text
    if reading.kind == "strokes" or not (one_line or re.fullmatch(r"[-+.\deE\n]*", text[:10_000])):
        return None
    words = re.split(r"[\s,;]+", text)
    if len(words) <= 3 or not all(map(is_numeric, words)):
        return None
    if one_line and len(words) % 2 == 0 and reading.kind is None and condensed_size(len(words)):
        readings = {"a condensed matrix": {"kind": "matrix"}, "x and y in turn": {"kind": "batch"}}
        raise ambiguous(f"The one line has {len(words)} numbers", readings)
    return condensed_instance(Section(" ".join(words), 1).lengths(), name, reading)
