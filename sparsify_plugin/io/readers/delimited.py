"""CSV, TSV and plain lists: any text that no other format claims."""

import re
from dataclasses import replace

from ...problem import Instance
from ..reading import Reading
from ..sections import Section
from ..strokes import Strokes
from ..tables.cells import is_numeric, split_cells
from ..tables.detect_kind import text_instance
from .file import File

_LARGE = 80_000  # characters, from which a matrix is worth its short cut


def read(file: File, reading: Reading) -> Instance | Strokes:
    """A table; or one row or column of numbers, which is a condensed matrix."""
    text = file.text
    if len(text) > _LARGE:
        from ..tables.wide import tidy_matrix

        if found := tidy_matrix(text, file.name, reading):
            return found
    if found := _condensed(text.strip(), file.name, reading):
        return found
    if file.suffix == ".qs" and reading.header is None:  # Concorde's, which begins with counts
        reading = replace(reading, header=True, kind=reading.kind or "points")
    return text_instance(split_cells(text), ";" in text[-2000:], file.name, reading)


def _condensed(text: str, name: str, reading: Reading) -> Instance | None:
    one_line = "\n" not in text
    if reading.kind == "strokes" or not (one_line or re.fullmatch(r"[-+.\deE\n]*", text[:10_000])):
        return None
    words = re.split(r"[\s,;]+", text)
    if len(words) <= 3 or not all(map(is_numeric, words)):
        return None
    found = reading.condensed(Section(" ".join(words), 1).numbers(), name)
    if one_line and len(words) % 2 == 0 and reading.kind is None:
        reading.account.guess("a condensed matrix", "x and y in turn", "kind", "batch")
    return found
