"""Positions as maps and people write them, turned into plain numbers.

They are WKT points, two numbers in one cell, and angles in degrees, minutes and seconds or with a
hemisphere, in one cell or in several columns.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..crs import in_degrees, located
from ..reading import Reading
from ..words import column_number, name_words, says
from .columns import names_coordinates, role_of
from .grid import Grid

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WKT = (
    rf"(?i)(?:SRID=(?P<srid>\d+);)?(?:MULTI)?POINT ?(?P<axes>Z?M?) ?\(+ ?(?P<x>{_NUMBER}) "
    rf"(?P<y>{_NUMBER})(?: (?P<z>{_NUMBER}))?(?: {_NUMBER})? ?\)+"
)
_ANY_WKT = (
    r"(?i)(SRID=\d+;)?(MULTI\w+|POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION) ?Z?M? ?(\(|EMPTY)"
)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = (
    rf"([NSEW]?) ?([-+]?){_PART}(?: ?[°º˚dh: ] ?(?:{_PART}(?: ?['\u2032\u2019m: ] ?"
    rf"(?:{_PART} ?(?:[\"\u2033\u201ds]|'')?)?)?)?)? ?([NSEW]?)"
)
_PLAINLY_ANGLE = (  # N1 may be a name
    r"[°º˚]|:.*:|\d[dh] ?\d+m|^[-+]?\d+ \d\d \d\d(\.\d+)?$|[NSEW].*\d[., ]\d|\d[., ]\d.*[NSEW]"
)
_SIDES = {"lat": ("N", "S"), "lon": ("E", "W"), "dec": ("N", "S"), "ra": ("", "")}
_UNITS = (r"d|deg\w*|grad|h|hours?", r"m|min\w*", r"s|se[ck]\w*")
_NAMED_AXIS = r"(?i)\b(?:lat(?:itude)?|lon(?:g|gitude)?|lng|x|y)['\"]? ?[:=] ?"


class Positions(NamedTuple):
    """The points in a table, the columns that gave them, and the metric that they imply."""

    columns: list[int]
    points: Array
    metric: str | None
    heights: Array | None = None  # a third number that is no coordinate of the points
    guessed: bool = False  # whether no name confirms the columns


def angle(text: str) -> tuple[float, str | None] | None:
    """The degrees that a text gives, and the axis of its hemisphere if it names one."""
    found = re.fullmatch(_ANGLE, text)
    if not found or (found[1] and found[6]):
        return None
    parts = [float(part.replace(",", ".")) for part in found.groups()[2:5] if part]
    side = found[1] or found[6]
    negative = found[2] == "-"
    if max(parts[1:], default=0) > 60 or (negative and side in ("N", "E")):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    axis = next((axis for axis in ("lat", "lon") if side in _SIDES[axis]), None)
    return -degrees if negative or side in ("S", "W") else degrees, axis


def _axis_of(text: str) -> str | None:
    found = angle(text)
    return found[1] if found else None


def _halves(text: str) -> list[str] | None:
    """The halves of a cell such as "52.5, 13.4". A single decimal comma makes no pair."""
    if len(text) > 100 or re.fullmatch(r"[-+]?\d+[, ]\d+|[-+]?\d{1,3}([., ]\d{3})+[.,]\d+", text):
        return None
    if not text[:1].isdigit():
        text = _unwrapped(text)
    for mark in (";", ", ", ",", r"(?<=[NS]) ", " ", "/", r"\|"):
        halves = [half.strip() for half in re.split(mark, text)]
        if len(halves) == 2 and all(re.fullmatch(_NUMBER, half) or angle(half) for half in halves):
            return None if mark == "/" and "." not in halves[0] else halves
    return None


def _unwrapped(text: str) -> str:
    """The numbers in a list, a tuple or a dictionary as a program prints it, or in a geo: link."""
    text = re.sub(_NAMED_AXIS, "", text.removeprefix("geo:"))
    text = re.sub(r"(?:np\.float\d+|Decimal)\(([^()]*)\)", r"\1", text)
    if "°" not in text:
        text = re.sub("['\"]", "", text)
    return text.strip("()[]{} ")


def numbers_in(text: str) -> int:
    """How many coordinates a cell holds that is no plain number."""
    if re.fullmatch(r"[-+.\d]*|\D*", text):
        return 0
    if re.fullmatch(_WKT, text) or _halves(text):
        return 2
    return int(bool(re.search(_PLAINLY_ANGLE, text) and angle(text)))


def holds_positions(cells: Sequence[Any]) -> bool:
    """Whether most cells have coordinates in them, in any form: two fractions, or a measure."""
    pattern = r"\d\.\d+\D{1,20}\d+\.\d|\d ?°|^[-+]?[\d.,]+ ?(m|km|mm|cm|ft|px)$"
    return 2 * sum(bool(re.search(pattern, str(cell)[:300])) for cell in cells) > len(cells)


def written_positions(grid: Grid, reading: Reading) -> Positions | None:
    """The table's positions, if they are written in one of these ways."""
    if reading.kind not in (None, "points") or grid.width > 200:
        return None
    chosen = [column_number(name, grid.names, grid.width) for name in reading.columns or ()]
    candidates = chosen or list(range(grid.width))
    worded = [c for c in candidates if np.isnan(grid.numbers[:, c]).any()]
    single = len(chosen) == 1 or not (chosen or names_coordinates(grid.names or ()))
    if single and (found := _from_one_column(grid, worded, reading)):
        return found
    roles = {c: role_of(grid.names[c]) if grid.names else None for c in candidates}
    for c in worded:
        first = " ".join(str(grid.cells[0][c]).split())
        if roles[c] not in _SIDES and numbers_in(first):  # a hemisphere tells the axis
            roles[c] = _axis_of(first)
    for axes in (("lat", "lon"), ("dec", "ra")):
        groups = [[c for c in candidates if roles[c] == axis] for axis in axes]
        if all(groups) and (worded or len(groups[0] + groups[1]) > 2):
            return _from_two_axes(grid, groups, axes)
    return None


def _from_two_axes(grid: Grid, groups: list[list[int]], axes: Sequence[str]) -> Positions | None:
    north = _from_angles(grid, groups[0], axes[0])
    east = _from_angles(grid, groups[1], axes[1])
    if not north or not east:
        return None
    columns = north[0] + east[0]
    if len(columns) == 2 and not np.isnan(grid.numbers[:, columns]).any():
        return None  # they are plain numbers after all
    degrees = east[1]
    if axes[1] == "ra" and _is_in_hours(grid, east[0], degrees):
        degrees = 15 * degrees
    return Positions(columns, np.column_stack((north[1], degrees)), "haversine")


def _is_in_hours(grid: Grid, columns: list[int], ascensions: Array) -> bool:
    """Astronomers mean hours when they divide a right ascension into minutes and seconds."""
    first = grid.texts(columns[0])[0]
    if re.search("[°º˚d]", first) or says(grid.title(columns[0]), r"d|deg\w*"):
        return False
    divided = len(columns) > 1 or np.isnan(grid.numbers[0, columns[0]])
    return bool(ascensions.max() <= 24 and (divided or says(grid.title(columns[0]), "h|hours?")))


def _from_one_column(grid: Grid, worded: list[int], reading: Reading) -> Positions | None:
    def mostly(c: int, test: Callable[[str], Any]) -> bool:
        texts = [" ".join(str(row[c]).split()) for row in grid.cells[:50]]
        return 2 * sum(bool(test(text)) for text in texts) > len(texts)

    shapes = [c for c in worded if mostly(c, lambda text: re.match(_ANY_WKT, text))]
    pairs = [c for c in worded if mostly(c, lambda text: numbers_in(text) == 2)]
    options = list(dict.fromkeys(shapes + pairs))
    if reading.columns is None:
        options = [c for c in options if c in shapes or not _is_interval(grid, c)]
    if not options:
        return None
    if len(options) > 1:
        taken = f"the positions in column {grid.title(options[0])}"
        reading.account.guess(taken, "another", "columns", grid.title(options[1]))
    return (_from_wkt if shapes else _from_pairs)(grid, options[0], reading)


def _is_interval(grid: Grid, c: int) -> bool:
    """Whether two numbers in a cell are rather a time window or the like."""
    from ..suspects import looks_like_constraint

    clock = re.fullmatch(r"\W*\d\d?:\d\d\W+\d\d?:\d\d\W*", str(grid.cells[0][c]))
    return bool(clock) or looks_like_constraint(grid.title(c), ())


def _parsed(grid: Grid, c: int, parse: Callable[[str], Any], what: str) -> list[Any]:
    values = list(map(parse, grid.texts(c)))
    for row, value in enumerate(values):
        if not value:
            raise InputError(
                f"{grid.place(row)}, column {grid.title(c)}: {grid.texts(c)[row][:40]!r} is not "
                f"{what}. Correct or remove it."
            )
    return values


def _from_wkt(grid: Grid, c: int, reading: Reading) -> Positions:
    found = _parsed(grid, c, re.compile(_WKT).fullmatch, "a POINT")
    xy = np.array([each.group("x", "y") for each in found], float)
    heights = np.array(
        [each["z"] if each["z"] and each["axes"].upper() != "M" else "nan" for each in found], float
    )
    system = next((each["srid"] for each in found if each["srid"]), "0")
    for row, each in enumerate(found):
        if each["srid"] not in (None, system):
            raise InputError(
                f"{grid.place(row)} has SRID {each['srid']}, but others have {system}. Give all "
                "points in one system."
            )
    if int(system):
        return Positions([c], *located(xy, f"EPSG:{system}", reading), heights)
    if in_degrees(xy[:, ::-1]) or str(reading.metric).lower() == "haversine":
        return Positions([c], xy[:, ::-1], "haversine", heights)
    return Positions([c], xy, None, heights)


def _from_pairs(grid: Grid, c: int, reading: Reading) -> Positions:
    halves = _parsed(grid, c, _halves, "two coordinates")
    points = np.array([[_degrees(half) for half in two] for two in halves])
    inner = re.findall(_NAMED_AXIS, grid.texts(c)[0])
    name = (" ".join(inner) or grid.title(c)).lower()
    side = _axis_of(halves[0][0])
    if side == "lon" or (not side and re.search(r"(lon|lng).*lat", name)):
        return Positions([c], points[:, ::-1], "haversine")
    planar = re.search(r"x.?y|^x\W+y", name)
    if side or "lat" in name or (in_degrees(points) and not planar):
        return Positions([c], points, "haversine")
    if in_degrees(points[:, ::-1]) and not planar:
        reading.account.doubt(
            f"Column {grid.title(c)} was read as x, y. If it holds degrees, call it 'lon, lat'."
        )
    return Positions([c], points, None)


def _degrees(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return (angle(text) or (np.nan,))[0]


def _from_angles(grid: Grid, columns: list[int], axis: str) -> tuple[list[int], Array] | None:
    """The columns that make up one axis, and its degrees."""
    side = _hemisphere_column(grid, columns, axis)

    def unit(c: int) -> int:
        word = (name_words(grid.title(c)) or ("",))[-1].removeprefix(axis)
        return sum(place for place, pattern in enumerate(_UNITS) if re.fullmatch(pattern, word))

    parts = sorted((c for c in columns if c != side), key=unit)
    if not parts or list(map(unit, parts)) != list(range(len(parts))):
        return None
    degrees = grid.numbers[:, parts[0]].copy()
    for row in np.flatnonzero(np.isnan(degrees)):
        found = angle(grid.texts(parts[0])[row])
        if found and found[1] in (None, axis.replace("dec", "lat")):
            degrees[row] = found[0]
    fractions = grid.numbers[:, parts[1:]]
    grid.require_numbers(
        parts, np.column_stack((~np.isfinite(degrees), ~(np.abs(fractions) <= 60)))
    )
    negative = np.signbit(degrees) | (fractions < 0).any(axis=1)
    degrees = np.abs(degrees)
    for place, fraction in enumerate(np.abs(fractions.T), 1):
        degrees += fraction / 60**place
    if side is not None:
        letters = _parsed(grid, side, lambda text: _letter(text, axis), " or ".join(_SIDES[axis]))
        negative |= np.array(letters) == _SIDES[axis][1]
        parts.append(side)
    return parts, np.where(negative, -degrees, degrees)


def _letter(text: str, axis: str) -> str | None:
    letter = re.sub("(?<=.)(ORTH|OUTH|AST|EST)$", "", text.strip().upper())
    return letter if letter in _SIDES[axis] else None


def _hemisphere_column(grid: Grid, columns: list[int], axis: str) -> int | None:
    """A column that mostly says N or S, or E or W: beside the angle, or else with both."""
    for c in np.flatnonzero(np.isnan(grid.numbers[-1])).tolist():
        letters = [_letter(str(row[c]), axis) for row in grid.cells[:200]]
        given = list(filter(None, letters))
        if 3 * len(given) <= 2 * len(letters):
            continue
        if {c - 1, c, c + 1} & set(columns) or len(set(given)) == 2:
            return int(c)
    return None
