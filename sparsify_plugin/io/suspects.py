"""Judging the parts of a source that were left out: do they look like constraints, or like data?"""

import re
from collections.abc import Sequence
from typing import Any

from .words import name_words, says

# The names of things that a plain tour does not honour, by subject
_CONSTRAINTS = "|".join(
    (
        r"salesm[ae]n|vehicles?|trucks|drivers|capacit(y|ies)|shipments|skills|breaks",
        r"prizes?|profits?|penalt(y|ies)|priority|optional|mandatory|must|skip|excluded?|gtsp",
        r"preceden\w+|predecessors?|successors?|before|after|depends|fixed|forbidden|blocked|avoid",
        r"(time)?windows?|tw|(time)?slots?|due|ready|earliest|latest|deadlines?|appointments?",
        r"opens?|opening|closes?|closed|closing|hours|shifts?|zeitfenster|offnungszeit\w*|horaires?",
        r"avail\w*|arriv\w+|depart(ure)?|eta|until|times|(start|end|begin|from|to) time",
        r"time (start|end|from|to)|^(start|end|begin|from|to)$",
        r"max(imum)? (dist\w*|duration|length|time|travel|route|stops|tasks|load|km|cost)",
        r"(time|distance|length|cost) (limit|budget)|constraints?|restrictions?",
        r"one ?way|reverse|backward|directed|hemisphere|srid|epsg|wkid",
    )
)
_SWITCHES = r"closed|round ?trip|return( to \w+)?|visit|include|active|enabled|passable"
_RECORDS_OF_TIME = r"created|updated|modified|edited|recorded|timestamp|last|generated|exported"
_CLOCK = r"(?<![\d:.])([01]?\d|2[0-4])(:[0-5]\d(?!\d)|h([0-5]\d)?\b|(\.[0-5]\d)? ?([ap]m|uhr)\b)"
_DAY = r"(mon|tue|wed|thu|fri|sat|sun)(s|nes|r|rs|ur)?(day)?s?"
_RULE = rf"{_DAY}([-,;/ ]+{_DAY})*|morning|afternoon|[ap]m|directed|digraph|one.?way|asymmetric"
_RULE += r"|[0-2]\d[0-5]\d ?- ?[0-2]\d[0-5]\d"
_NO = ("", "0", "0.0", "false", "no", "n", "none", "null", "nan", "nat", "[]", "{}", "-")

_NUMBER_WITH_UNIT = r"[~<>$€£]? ?[-+]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)? ?[^\d\s]{0,7}"
_PLACEHOLDERS = ("?", "??", "tbd", "tba", "todo", "unknown", "missing", "nan", "n/a", "null")


def looks_like_constraint(name: object, values: Sequence[Any]) -> bool:
    """Whether a column or a key asks for something that a plain tour does not honour."""
    texts = ["" if value is None else str(value)[:80].strip().lower() for value in values]
    if _is_switch(name, texts):
        return True
    given = [text for text in texts if text not in _NO]
    if texts and not given:
        return False
    if says(name, "salesm[ae]n|vehicles?|trucks|drivers") and set(given) == {"1"}:
        return False
    if says(name, "open") and set(given) <= {"true", "yes", "y"} and len(texts) > 1:
        return False  # a shop's state, and not its hours
    return says(name, _CONSTRAINTS) or _are_rules(name, given)


def _is_switch(name: object, texts: list[str]) -> bool:
    """Such as `visit` or `round_trip`, where it is the "no" that changes the problem."""
    named = re.fullmatch(rf"(is )?({_SWITCHES})", " ".join(name_words(str(name))))
    if not named or (says(name, "closed") and len(texts) > 1):  # a column of closed roads
        return False
    return any(text in ("0", "false", "no", "n") for text in texts)


def _are_rules(name: object, texts: list[str]) -> bool:
    """Times of day, days of the week, or lists of intervals."""
    if says(name, f"{_RECORDS_OF_TIME}|duration|service|zone|timezone|offset|ra|dec"):
        return False
    if " ".join(name_words(str(name))) in ("time", "date", "datetime"):
        texts = [text for text in texts if not re.match(r"\d{4}-\d\d-\d\d", text)]  # a log

    def is_rule(text: str) -> bool:
        if re.fullmatch(_RULE, text) or re.match(r"\[\[\d+, ?\d+\]", text):
            return True
        if interval := re.fullmatch(r"\[(\d+), ?(\d+)\]", text):
            return int(interval[1]) < int(interval[2]) and len(texts) > 1
        return len(text) < 60 and bool(re.search(_CLOCK, text)) and "00:00:00" not in text

    return 2 * sum(map(is_rule, texts)) > len(texts)


def _has_number(cell: str) -> bool:
    """Whether a cell is a number or a position, however spoilt, or stands in for one."""
    if cell.lower() in _PLACEHOLDERS or re.search(
        r"\d[.,]\d{3}|\d°|^(SRID=|POINT ?\()", cell[:200]
    ):
        return True
    return bool(re.fullmatch(_NUMBER_WITH_UNIT, cell[:60]))


class RowShape:
    """What the rows of a table have in common: where the numbers are, and which names recur."""

    def __init__(self, rows: Sequence[Sequence[str]]) -> None:
        few = rows[-50:]
        self.width = max(map(_filled_width, few), default=0)
        self.numeric, self.worded = [], []
        for c in range(min(self.width, 12)):
            cells = [row[c] for row in few if c < len(row) and row[c]]
            if 2 * sum(map(_has_number, cells)) > len(cells):
                self.numeric.append(c)
            elif cells:
                self.worded.append(c)
        columns = [{row[c] for row in rows if c < len(row)} - {""} for c in self.worded]
        self.names = set().union(*columns)
        self.shares_names = len(self.names) < sum(map(len, columns))

    def fits(self, cells: Sequence[str]) -> bool:
        """Whether a row could be one of them, perhaps with a spoilt cell."""
        if self.shares_names and self._names_in(cells) >= 1 and _filled_width(cells) > 1:
            return True
        if not self.numeric or not self.numeric[-1] < _filled_width(cells) <= self.width:
            return False
        numbers = [cells[c] for c in self.numeric]
        return all(_has_number(cell) and cell not in self.names for cell in numbers)

    def _names_in(self, cells: Sequence[str]) -> int:
        return sum(cells[c] in self.names for c in self.worded if c < len(cells))


def _filled_width(cells: Sequence[str]) -> int:
    return next((c + 1 for c in reversed(range(len(cells))) if cells[c]), 0)
