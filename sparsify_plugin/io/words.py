"""The words in the names of columns and keys."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ..errors import InputError


def without_accents(text: str) -> str:
    """`text` with plain letters in place of accented ones."""
    if text.isascii():
        return text
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters))


@lru_cache(maxsize=1024)
def name_words(name: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents; a capital begins a new one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])
    return tuple(re.findall(r"[^\W\d_]+", without_accents(spaced.lower())))


def says(name: object, pattern: str) -> bool:
    """Whether a word of the name, or a run of its words, matches `pattern`."""
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(name_words(str(name)))))


def column_number(name: str | int, names: Sequence[str] | None, width: int) -> int:
    """The column, from 0, that the user means by a name or a number from 1."""
    wanted = str(name).strip().lower()
    known = [each.lower() for each in names or ()]
    if wanted in known:
        return known.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    raise InputError(
        f"There is no column {name!r} among {list(names or range(1, width + 1))[:20]}. "
        "Choose one of those."
    )
