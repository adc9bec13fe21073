"""Splitting a TSPLIB text into its keywords and its sections of numbers."""

import re
from typing import NamedTuple

import numpy as np

from .._runtime import Array
from ..errors import InputError
from .accounting import account_for

_KEYWORD = re.compile(r"^[^\S\n]*([A-Za-z_]\w*)[^\S\n]*([:=]?)(.*)$", re.MULTILINE)
_SIGNATURE = re.compile(r"^\s*(DIMENSION\s*[:=\s]\s*\d+\s*$|[A-Z_]+_SECTION\b)", re.M | re.I)
_BARE_KEYWORDS = re.compile(r"NAME|COMMENT|DIMENSION|CAPACITY|(\w+_)?(TYPE|FORMAT)|\w+_SECTION|EOF")


class Section(NamedTuple):
    """The text of a data section, which starts on line `line` of the file."""

    text: str
    line: int

    def rows(self) -> list[tuple[int, list[str]]]:
        """The line number and the words of each line that is not blank."""
        lines = enumerate(self.text.split("\n"), self.line)
        return [(number, words) for number, line in lines if (words := line.split())]

    def numbers(self) -> Array:
        """Every number in the section, whatever the line breaks."""
        try:
            values = np.array(self.text.split(), float)
            if not np.isnan(values).any():
                return values
        except ValueError:
            pass
        line, word = next((i, w) for i, words in self.rows() for w in words if not _is_number(w))
        raise InputError(f"Line {line}: {word[:40]!r} is not a number. Correct that line.")


def _is_number(word: str) -> bool:
    """Whether `word` is a number; inf is one, NaN is not."""
    try:
        return float(word) == float(word)
    except ValueError:
        return False


def looks_like_tsplib(text: str) -> bool:
    """Whether the start of `text` has TSPLIB's keywords."""
    return bool(_SIGNATURE.search(re.sub(r"\s*\n\s*|(\s)\s+", lambda m: m[1] or "\n", text[:4000])))


def split_sections(text: str) -> tuple[dict[str, str], dict[str, Section]]:
    """The values of the keywords and the data sections, by upper-case name."""
    keywords: dict[str, str] = {}
    sections: dict[str, Section] = {}
    text = re.sub(r"(?m)^[^\S\n]*[#%].*$", "", text)
    marks = [
        mark for mark in _KEYWORD.finditer(text)
        if mark[2] or _BARE_KEYWORDS.fullmatch(mark[1].upper())
    ]  # fmt: skip
    for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=False):
        key, value = mark[1].upper(), mark[3].strip()
        if key == "EOF":
            lines = enumerate(text[mark.end() :].split("\n"), text.count("\n", 0, mark.end()) + 1)
            data = [
                number
                for number, line in lines
                if re.match(r"\s*([-+.\d]+\s+[-+.\d]|\w+_SECTION)", line)
            ]
            account_for("line", data, "Move EOF to the end, or remove what follows it", bool)
            break
        repeated = key in sections or (
            key.startswith(("DIM", "EDGE")) and keywords.get(key, value) != value
        )
        if repeated or key.endswith("_SECTION"):
            line = text.count("\n", 0, mark.start()) + 1
            if repeated:
                raise InputError(f"Line {line}: {key} appears twice. Keep one instance per file.")
            sections[key] = Section(text[mark.start(3) : end], line)
        else:
            keywords.setdefault(key, value)
    return keywords, sections
