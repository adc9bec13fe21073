"""What one cell can hold: a number, an angle, or both coordinates of a position."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..._runtime import Array
from ..reading import ambiguous

Rows = list[tuple[int, list[str]]]  # the number of each line, and its cells

NO_VALUE = ("nan", "na", "n/a", "#n/a", "null", "none")
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
MEASURE = r"([-+]?\d[\d.,]*) ?([kcm]?m|mi|miles|ft|px|s|min|h)"  # a number with its unit
WKT = r"(?i)(SRID=\d+;)?(MULTI\w+|POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION) ?Z?M? ?(\(|EMPTY)"
NAMED_AXIS = r"(?i)\b(?:lat(?:itude)?|lon(?:g|gitude)?|lng|x|y)['\"]? ?[:=] ?"

_NUMERIC = re.compile(r"[-+]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.I)
_GROUPED = r"[-+]?[1-9]\d{{0,2}}([{grouping}' \xa0\u202f]\d{{3}})+([{mark}]\d*)?"
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = (
    rf"([NSEW]?) ?([-+]?){_PART}(?: ?[°º˚dh: ] ?(?:{_PART}(?: ?['\u2032\u2019m: ] ?"
    rf"(?:{_PART} ?(?:[\"\u2033\u201ds]|'')?)?)?)?)? ?([NSEW]?)"
)
_PLAINLY_ANGLE = r"[°º˚]|:.*:|\d[dh] ?\d+m|[NSEW].*\d[., ]\d|\d[., ]\d.*[NSEW]"  # N1 may be a name
_HEMISPHERES = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}


def is_numeric(cell: str) -> bool:
    """Whether a cell is written like a number, in any of the usual styles."""
    return bool(_NUMERIC.fullmatch(cell))


def is_sheet_error(text: str) -> bool:
    """Whether a cell is one of a spreadsheet's errors, such as #DIV/0!, in any language."""
    return text[:1] in "#E" and bool(re.fullmatch(r"#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|Err:\d+", text))


def values_in(cell: str) -> int:
    """How many numbers a cell holds, or should hold."""
    if is_numeric(cell) or cell.lower() in NO_VALUE or is_sheet_error(cell):
        return 1
    if re.fullmatch(MEASURE, cell):
        return 1
    if not re.search(r"\d\D*\d|°", cell):
        return 0
    if re.match(WKT, cell) or halves(cell):
        return 2
    return int(bool(re.search(_PLAINLY_ANGLE, cell) and angle(cell)))


def value_count(cells: Iterable[str]) -> int:
    """`values_in` for a row."""
    return sum(map(values_in, cells))


def number(cell: Any, mark: str = ".") -> float:
    """NaN if the cell is none. `mark` is the decimal mark."""
    if isinstance(cell, str):
        if not is_numeric(cell := cell.strip()):
            return math.nan
        grouping = "," if mark == "." else "."
        if re.fullmatch(_GROUPED.format(grouping=grouping, mark=mark), cell):
            cell = re.sub(rf"[{grouping}' \xa0\u202f]", "", cell)
        cell = "nan" if grouping in cell else cell.replace(mark, ".")
    try:
        return math.nan if isinstance(cell, bool | list | np.ndarray) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def numbers(cells: Sequence[Any], mark: str = ".") -> Array:
    """`number` for many cells, which NumPy converts at once if all are plain."""
    types = set(map(type, cells))
    with suppress(ValueError, OverflowError):
        if types <= {int, float}:
            return np.array(cells, float)
        if types == {str} and not re.search("_" if mark == "." else "[_.]", "".join(cells)):
            return np.array(cells if mark == "." else [c.replace(",", ".") for c in cells], float)
    return np.array([number(cell, mark) for cell in cells])


def decimal_mark(rows: Rows, semicolons: bool) -> str:
    """The mark that is shown by the cells that can be read in one way only, such as 1.5 or 1,5."""
    if not semicolons and not any("," in "".join(cells) for _, cells in rows):
        return "."
    unsure: dict[str, tuple[int, str]] = {}
    votes = {".": 0, ",": 0}
    for line, cell in ((line, cell) for line, cells in rows for cell in cells):
        if not (("." in cell or "," in cell) and is_numeric(cell)):
            continue
        point, comma = number(cell, "."), number(cell, ",")
        if math.isnan(point) != math.isnan(comma):
            votes["," if math.isnan(point) else "."] += 1
            if max(votes.values()) >= 1000:
                break
        elif point != comma and not math.isnan(point):
            unsure.setdefault("," if "," in cell else ".", (line, cell))

    if any(votes.values()) or not unsure:
        return max(votes, key=lambda mark: votes[mark])
    if semicolons and list(unsure) == [","]:  # semicolons part the cells where commas are decimal
        return ","
    line, cell = min(unsure.values())
    readings = {repr(number(cell, mark)): {"decimal": mark} for mark in ".,"}
    raise ambiguous(f"Line {line}: {cell!r} could have decimals or thousands", readings)


def angle(text: str) -> tuple[float, str | None] | None:
    """The degrees in a text such as 52°31'N, and the axis of its hemisphere if it names one."""
    found = re.fullmatch(_ANGLE, text)
    if not found or (found[1] and found[6]):
        return None
    parts = [float(part.replace(",", ".")) for part in found.groups()[2:5] if part]
    side = found[1] or found[6]
    negative = found[2] == "-"
    if max(parts[1:], default=0) > 60 or (negative and side in ("N", "E")):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if negative or side in ("S", "W") else degrees, _HEMISPHERES.get(side)


def halves(text: str) -> list[str] | None:
    """The halves of a cell such as "52.5, 13.4". A single decimal comma makes no pair."""
    if len(text) > 100 or re.fullmatch(r"[-+]?\d+[, ]\d+|[-+]?\d{1,3}([., ]\d{3})+[.,]\d+", text):
        return None
    if not text[:1].isdigit():
        text = _unwrapped(text)
    for mark in (";", ", ", ",", r"(?<=[NS]) ", " ", "/", r"\|"):
        two = [half.strip() for half in re.split(mark, text)]
        if len(two) == 2 and all(re.fullmatch(NUMBER, half) or angle(half) for half in two):
            return None if mark == "/" and "." not in two[0] else two
    return None


def _unwrapped(text: str) -> str:
    """The numbers in a list, a tuple or a dictionary as a program prints it, or in a geo: link."""
    text = re.sub(NAMED_AXIS, "", text.removeprefix("geo:"))
    text = re.sub(r"(?:np\.float\d+|Decimal)\(([^()]*)\)", r"\1", text)
    if "°" not in text:
        text = re.sub("['\"]", "", text)
    return text.strip("()[]{} ")
