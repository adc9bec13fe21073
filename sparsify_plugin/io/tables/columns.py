"""Finding the coordinates and the labels among a table's columns."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..reading import Reading

_ROLES = {
    "lat": r"lat|latitud(e|ine|inea)?|(geo\w*)?breite(ngrad)?|breedte(graad)?"
    r"|bredde?grad|leveysaste|szerokosc|sirka|szelesseg|enlem|lintang|viđo|широта|πλατος|緯度|纬度|위도",
    "lon": r"lon|lng|long|longitud(e|ine|inea)?|(geo\w*)?lae?nge(ngrad)?|lengte(graad)?"
    r"|l[aeæ]ngde?grad|pituusaste|d[lł]ugosc|delka|dlzka|hosszusag"
    r"|boylam|bujur|kinhđo|долгота|довгота|μηκος|経度|经度|經度|경도",
    "x": r"x|xcoord|easting", "y": r"y|ycoord|northing", "z": r"z|zcoord",
    "label": r"name|label|city|town|place|stop",
    "id": r"id|cityid|node|index|no|nr|unnamed",
}  # fmt: skip
_ASK = "Name the coordinates with columns (--columns x,y, or numbers counted from 1: --columns 2,3)"


class Layout(NamedTuple):
    """Which columns hold what, and the metric that their names imply."""

    coordinates: list[int]
    label: int | None
    metric: str | None


def name_words(name: str) -> list[str]:
    """The words of a column's name, in lower case and without accents."""
    letters = "".join(
        c for c in unicodedata.normalize("NFD", name[:200].lower()) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", letters))


def _role(name: str) -> str | None:
    if re.fullmatch(r"[xyz]\d+", name.lower()):
        return None
    words = name_words(name) or ["unnamed" if not name else "?"]
    for role, pattern in _ROLES.items():
        if any(re.fullmatch(pattern, word) for word in (words[0], words[-1], "".join(words))):
            return role
    return None


def counts_up(values: Array) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def names_coordinates(names: Sequence[str]) -> bool:
    """Whether a header names coordinate columns."""
    roles = {_role(name) for name in names}
    return {"lat", "lon"} <= roles or {"x", "y"} <= roles


def find_layout(names: Sequence[str] | None, table: Array, reading: Reading) -> Layout:
    """`table` is NaN where a cell is not a number; `names` is the header, if there is one."""
    width = table.shape[1]
    roles = [_role(name) for name in names] if names else [None] * width
    numeric = [c for c in range(width) if np.isnan(table[:, c]).mean() <= 0.5]
    if reading.columns is not None:
        chosen = [column_number(name, names, width) for name in reading.columns]
    else:
        chosen = _named(roles, reading) or _unnamed(roles, numeric, table)
    geographic = [roles[c] for c in chosen] in (["lat", "lon"], ["lon", "lat"])
    if geographic:
        chosen.sort(key=lambda c: str(roles[c]))
    others = [c for c in range(width) if c not in chosen]
    labels = [c for c in others if roles[c] == "label"] + [c for c in others if c not in numeric]
    labels += [c for c in others if roles[c] == "id" or (c == 0 and not names)]
    return Layout(chosen, labels[0] if labels else None, "haversine" if geographic else None)


def column_number(name: str | int, names: Sequence[str] | None, width: int) -> int:
    """The column, from 0, that the user means by a name or a number from 1."""
    wanted, known = str(name).strip().lower(), [known.lower() for known in names or ()]
    if wanted in known:
        return known.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    raise InputError(
        f"There is no column {name!r} among {list(names or range(1, width + 1))[:20]}. "
        "Choose one of those."
    )


def _named(roles: Sequence[str | None], reading: Reading) -> list[int]:
    for axes in (("lat", "lon"), ("x", "y", "z"), ("x", "y")):
        if all(axis in roles for axis in axes):
            if any(roles.count(axis) > 1 for axis in axes):
                raise InputError(f"Several columns could be {' and '.join(axes)}. {_ASK}.")
            if axes[0] == "x" and str(reading.metric).lower() == "haversine":
                raise InputError(
                    f"Either of x and y could be the latitude. {_ASK}, latitude first."
                )
            return [roles.index(axis) for axis in axes]
    return []


def _unnamed(roles: Sequence[str | None], numeric: list[int], table: Array) -> list[int]:
    chosen = [c for c in numeric if roles[c] not in ("id", "label")]
    if len(chosen) in (3, 4) and chosen[0] == 0 and len(table) > 2:
        first, rest = table[:, 0], table[:, chosen[1:]]
        if counts_up(first):
            return chosen[1:]
        distinct = len(np.unique(first)) == len(first) and (first == np.floor(first)).all()
        if distinct and (counts_up(np.sort(first)) or (rest != np.floor(rest)).mean() > 0.5):
            raise InputError(f"The first column could hold ids or coordinates. {_ASK}.")
    if len(chosen) not in (2, 3):
        raise InputError(
            f"Found {len(table)} rows of {len(chosen)} numbers: neither points (2 or 3 columns) "
            f"nor a square matrix. {_ASK}, or complete the matrix."
        )
    return chosen
