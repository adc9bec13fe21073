"""CSV, TSV and plain lists: any text that no other format claims."""

import re
from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from ...problem import Instance
from ..reading import Reading
from ..sections import Section
from ..strokes import Strokes
from ..tables.cells import is_numeric, split_cells
from ..tables.columns import names_coordinates, role_of
from ..tables.detect_kind import text_instance
from ..text import decode
from .file import File

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp950", "cp949")
_LARGE = 80_000  # characters, from which a matrix is worth its short cut


def read(file: File, reading: Reading) -> Instance | Strokes:
    """A table; or one row or column of numbers, which is a condensed matrix."""
    text = _text(file, reading)
    if len(text) > _LARGE:
        from ..tables.wide import tidy_matrix

        if found := tidy_matrix(text, file.name, reading):
            return found
    if found := _condensed(text.strip(), file.name, reading):
        return found
    if file.suffix == ".qs" and reading.header is None:  # Concorde's, which begins with counts
        reading = replace(reading, header=True, kind=reading.kind or "points")
    return text_instance(split_cells(text), ";" in text[-2000:], file.name, reading)


def _text(file: File, reading: Reading) -> str:
    """If the text is not Unicode, a word for latitude or longitude may show its code page."""
    text = file.text
    if not file.guessed_encoding:
        return text
    for encoding in _CODE_PAGES:
        lines = file.data[:2000].decode(encoding, "replace").splitlines()[:5]
        rows = [re.split(r"[,;\t|]", line) for line in lines]
        names = [name for row in rows if names_coordinates(row) for name in row]
        if any(role_of(name) in ("lat", "lon") and _needs_code_page(name) for name in names):
            with suppress(InputError):
                text = decode(file.data, encoding)[0]
                file.guessed_encoding = False
                return text
    return text


def _needs_code_page(name: str) -> bool:
    """Whether a name would mean nothing without its letters beyond ASCII, unlike "lat (°)"."""
    return role_of(re.sub(r"[^\0-\x7f]", "q", name)) is None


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
