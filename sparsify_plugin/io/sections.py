"""Splitting a TSPLIB text into its keywords and its sections of numbers."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .._basics.limits import require_affordable_cells
from .._runtime import Array
from ..errors import InputError
from .shapes import with_all_digits

_KEYWORD = re.compile(r"^[^\S\n]*([A-Za-z_]\w*)[^\S\n]*([:=]?)(.*)$", re.MULTILINE)
_GAP = re.compile(r"\s")
_SIGNATURE = re.compile(r"^\s*(DIMENSION\s*[:=\s]\s*\d+\s*$|[A-Z_]+_SECTION\b)", re.M | re.I)
_BARE_KEYWORDS = re.compile(
    r"NAME|COMMENT|DIMENSION|CAPACITY|SALESMEN|VEHICLES|(\w+_)?(TYPE|FORMAT)|\w+_SECTION|EOF"
)


class Section(NamedTuple):
    """The text of a data section, which starts on line `line` of the file."""

    text: str
    line: int

    def rows(self) -> list[tuple[int, list[str]]]:
        """The line number and the words of each line that is not blank."""
        require_affordable_cells(self.text)
        lines = enumerate(self.text.split("\n"), self.line)
        return [(number, words) for number, line in lines if (words := line.split())]

    def numbers(self) -> Array:
        """Every number in the section, whatever the line breaks."""
        try:
            values = np.concatenate([np.array(part.split(), float) for part in self._parts()])
            if not np.isnan(values).any():
                return values
        except ValueError:
            pass
        line, word = next((i, w) for i, words in self.rows() for w in words if not _is_number(w))
        raise InputError(f"Line {line}: {word[:40]!r} is not a number. Correct that line.")

    def lengths(self) -> Array:
        """The `numbers`, with all digits of whole ones that are too long for a float."""
        words = cache(self.text.split)
        return with_all_digits(self.numbers(), lambda place: words()[place[0]])

    def _parts(self) -> Iterator[str]:
        """The text in parts that end between words, so that few words are held at a time."""
        start = 0
        while gap := _GAP.search(self.text, start + 1_000_000):
            yield self.text[start : gap.start()]
            start = gap.start()
        yield self.text[start:]


def _is_number(word: str) -> bool:
    """Whether `word` is a number; inf is one, NaN is not."""
    try:
        return float(word) == float(word)
    except ValueError:
        return False


def looks_like_tsplib(text: str) -> bool:
    """Whether the start of `text` has TSPLIB's keywords."""
    return bool(_SIGNATURE.search(re.sub(r"\s*\n\s*|(\s)\s+", lambda m: m[1] or "\n", text[:4000])))


def split_sections(text: str) -> tuple[dict[str, str], dict[str, Section], list[Section]]:
    """The keywords' values and the data sections, by upper-case name; and the text outside both."""
    keywords: dict[str, str] = {}
    sections: dict[str, Section] = {}
    if "#" in text or "%" in text:  # comments; but #REF! is a spreadsheet's error
        text = re.sub(r"(?m)^[^\S\n]*[#%](?![\w/]+[!?]).*$", "", text)
    marks = list(filter(_is_keyword, _KEYWORD.finditer(text)))
    ends = [*(mark.start() for mark in marks[1:]), len(text)]
    loose = [Section(text[: marks[0].start()], 1)] if marks else []
    line, counted = 1, 0
    for mark, end in zip(marks, ends, strict=False):
        key, value = mark[1].upper(), mark[3].strip()
        line += text.count("\n", counted, mark.start())
        counted = mark.start()
        if key == "EOF":
            loose.append(Section(text[mark.end() :], line))
            break
        changed = key.startswith(("DIM", "EDGE")) and keywords.get(key, value) != value
        if key in sections or changed:
            raise InputError(f"Line {line}: {key} appears twice. Keep one instance per file.")
        if key.endswith("_SECTION"):
            sections[key] = Section(text[mark.start(3) : end], line)
        else:
            keywords.setdefault(key, value)
            loose.append(Section(text[mark.end() : end], line))
    return keywords, sections, loose


def _is_keyword(mark: re.Match[str]) -> bool:
    return bool(mark[2] or _BARE_KEYWORDS.fullmatch(mark[1].upper()))
