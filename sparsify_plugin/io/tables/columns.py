"""Finding the coordinates and the labels among a table's columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._basics import warn
from ..._runtime import Array
from ...errors import InputError
from ..accounting import account_for, changes_problem, name_words
from ..bare_numbers import are_vectors
from ..reading import Reading

_ROLES = {
    "lat": r"lat([dm]|deg|min|sec)?|latitud(e|ine|inea)?|(geo\w*)?breite(ngrad)?|breedte(graad)?"
    r"|bredde?grad|leveysaste|szerokosc|sirka|szelesseg|enlem|lintang|viđo|широта|πλατος|緯度|纬度|위도",
    "lon": r"lon([dm]|deg|min|sec)?|lng|long|longitud(e|ine|inea)?"
    r"|(geo\w*)?lae?nge(ngrad)?|lengte(graad)?"
    r"|l[aeæ]ngde?grad|pituusaste|d[lł]ugosc|delka|dlzka|hosszusag"
    r"|boylam|bujur|kinhđo|долгота|довгота|μηκος|経度|经度|經度|경도",
    "dec": r"dec|decl|declination|dej", "ra": r"ra|raj|rightascension",
    "x": r"x|xcoord|easting", "y": r"y|ycoord|northing", "z": r"z|zcoord",
    "label": r"name|label|city|town|place|stop",
    "id": r"id|cityid|node|index|no|nr|unnamed",
}  # fmt: skip
_AXES = (("lat", "lon"), ("x", "y", "z"), ("x", "y"), ("dec", "ra"))
_FURTHER_AXES = r"[uvw]|z ?(pos\w*|value|axis)|dim\w*|coord\w*"
_ASK = "Name the coordinates with columns (--columns x,y, or numbers counted from 1: --columns 2,3)"


class Layout(NamedTuple):
    """Which columns hold what, and the metric that their names imply."""

    coordinates: list[int]
    label: int | None
    metric: str | None


def role_of(name: str) -> str | None:
    """What a column's name says that it holds; one of `_ROLES`."""
    if re.fullmatch(r"[xyz]\d+", name.lower()):
        return None
    words = name_words(name) or ["unnamed" if not name else "?"]
    for role, pattern in _ROLES.items():
        if any(re.fullmatch(pattern, word) for word in (words[0], words[-1], "".join(words))):
            return role
    joined = re.search(r"(lat)itude|(lon)gitude", "".join(words))
    return joined and (joined[1] or joined[2])


def counts_up(values: Array) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def names_coordinates(names: Sequence[str]) -> bool:
    """Whether a header names coordinate columns."""
    roles = {role_of(name) for name in names}
    return any(roles.issuperset(axes) for axes in _AXES)


def find_layout(names: Sequence[str] | None, table: Array, reading: Reading) -> Layout:
    """`table` is NaN where a cell is not a number; `names` is the header, if there is one."""
    width = table.shape[1]
    roles = [role_of(name) for name in names] if names else [None] * width
    numeric = [c for c in range(width) if np.isnan(table[:, c]).mean() <= 0.5]
    if reading.columns is not None:
        chosen = [column_number(name, names, width) for name in reading.columns]
    else:
        chosen = _named(roles, reading) or _unnamed(names, roles, numeric, table, reading)
    geographic = sorted(str(roles[c]) for c in chosen) in (["lat", "lon"], ["dec", "ra"])
    if geographic:
        chosen.sort(key=lambda c: str(roles[c]))
    others = [c for c in range(width) if c not in chosen]
    if names and reading.columns is None:
        axes = {names[c] for c in others if c in numeric and _could_be_axis(names[c], geographic)}
        account_for(
            "column",
            [names[c] for c in others],
            f"{_ASK}; only those then count",
            lambda name: name in axes or changes_problem(name),
        )
        if roles[chosen[-1]] == "ra" and table[:, chosen[-1]].max() <= 24:
            warn(
                "ra was read in degrees. If it is in hours, multiply it by 15; columns (--columns "
                "dec,ra) silences this."
            )
    labels = [c for c in others if roles[c] == "label"] + [c for c in others if c not in numeric]
    labels += [c for c in others if roles[c] == "id" or (c == 0 and not names)]
    return Layout(chosen, labels[0] if labels else None, "haversine" if geographic else None)


def _could_be_axis(name: str, geographic: bool) -> bool:
    """A further coordinate, or a part of an angle that was not understood."""
    pattern = r"min(ute)?s?|sec(ond)?s?" if geographic else _FURTHER_AXES
    return bool(re.fullmatch(pattern, " ".join(name_words(name))))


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
    for axes in _AXES:
        if all(axis in roles for axis in axes):
            if any(roles.count(axis) > 1 for axis in axes):
                raise InputError(f"Several columns could be {' and '.join(axes)}. {_ASK}.")
            if axes[0] == "x" and str(reading.metric).lower() == "haversine":
                raise InputError(
                    f"Either of x and y could be the latitude. {_ASK}, latitude first."
                )
            return [roles.index(axis) for axis in axes]
    return []


def _unnamed(
    names: Sequence[str] | None,
    roles: Sequence[str | None],
    numeric: list[int],
    table: Array,
    reading: Reading,
) -> list[int]:
    chosen = [c for c in numeric if roles[c] not in ("id", "label")]
    if len(chosen) > 2 and chosen[0] == 0 and len(table) > 2:
        chosen = chosen[_starts_with_ids(table[:, 0], table[:, chosen[1:]]) :]
    if len(chosen) in (2, 3):
        return chosen
    series = {re.sub(r"\d+", "#", names[c]) for c in chosen} if names else set()
    numbered = len(series) == 1 and "#" in series.pop()
    evident = are_vectors(table[:, chosen]) and (
        numbered or (not names and (table[:, chosen] % 1).any(axis=0).all())
    )
    if not chosen or not (evident or reading.kind == "points" or reading.metric):
        raise InputError(
            f"Found {len(table)} rows of {len(chosen)} numbers: neither points (2 or 3 columns) "
            f"nor a square matrix. {_ASK}, or complete the matrix. For vectors, set "
            'kind="points" (--kind points).'
        )
    return chosen


def _starts_with_ids(first: Array, rest: Array) -> bool:
    if counts_up(first):
        return True
    if len(np.unique(first)) < len(first) or (first != np.floor(first)).any():
        return False
    if counts_up(np.sort(first)) or (rest != np.floor(rest)).mean() > 0.5:
        raise InputError(f"The first column could hold ids or coordinates. {_ASK}.")
    ids = bool(np.ptp(first) < 3 * len(first) < np.ptp(rest))
    if len(first) > 4 and (ids or (np.diff(first) > 0).all()):
        every = ",".join(map(str, range(2 - ids, rest.shape[1] + 2)))
        own = ",".join(map(str, range(1 + ids, rest.shape[1] + 2)))
        readings = ("a coordinate", "ids")
        warn(
            f"The first column was read as {readings[ids]}, which --columns {own} confirms. If it "
            f"holds {readings[not ids]}, set columns (--columns {every})."
        )
    return ids and len(first) > 4
