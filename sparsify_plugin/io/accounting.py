"""Accounting for the parts of an input that a reader has not used.

Each reader lists them here. A part passes in silence only if it cannot change the problem.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from .._basics import warn

# Names of things that a plain tour does not honour, or that may be part of a position or a length
_CHANGING = re.compile(
    r"\b(salesm[ae]n|vehicles|capacit(y|ies)|shipments|prizes?|profits?|penalt(y|ies)|preceden\w+"
    r"|predecessors?|skills|windows?|tw|due|ready|earliest|latest|deadlines?|breaks|fixed"
    r"|forbidden|optional|one ?way|reverse|backward|hemisphere|gtsp)\b"
)
NO_OPTION = "Only the lengths count here. Remove what does not matter, to silence this"


def name_words(name: str) -> list[str]:
    """The words of a name, in lower case and without accents; a capital begins a new one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200]).lower()
    letters = "".join(
        c for c in unicodedata.normalize("NFD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", letters))


def changes_problem(name: object) -> bool:
    """Whether a column or a key is called capacity, time window or the like."""
    return bool(_CHANGING.search(" ".join(name_words(str(name)))))


def account_for(
    kind: str,
    unused: Iterable[object],
    remedy: str = NO_OPTION,
    suspect: Callable[[Any], object] = changes_problem,
) -> None:
    """Warn of the `unused` parts that are `suspect`, by name, with the option that decides."""
    if named := [repr(str(part)[:40]) for part in dict.fromkeys(unused) if suspect(part)]:
        listed = ", ".join(named[:6] + ["..."] * (len(named) > 6))
        warn(f"The {kind} {listed} went unused, but could change the problem. {remedy}.")
