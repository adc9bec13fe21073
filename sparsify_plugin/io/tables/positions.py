"""Positions as maps and people write them, turned into columns of plain numbers.

They are WKT points, two numbers in one cell, and angles in degrees, minutes and seconds or with a
hemisphere, in one cell or in several columns.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._basics import warn
from ..._runtime import Array
from ...errors import InputError
from ..accounting import name_words
from ..reading import Reading
from .columns import column_number, names_coordinates, role_of
from .grid import Grid

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WKT = re.compile(
    rf"(?:SRID=(\d+);)?POINT ?Z?M? ?\( ?({_NUMBER}) ({_NUMBER})(?: {_NUMBER})* ?\)", re.I
)
_OTHER_WKT = re.compile(
    r"(SRID=\d+;)?(MULTI\w+|POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION) ?Z?M? ?(\(|EMPTY)", re.I
)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?){_PART}(?: ?[°º˚d: ] ?(?:{_PART}(?: ?['\u2032\u2019m: ] ?"
    rf"(?:{_PART} ?(?:[\"\u2033\u201ds]|'')?)?)?)?)? ?([NSEW]?)"
)
_PLAINLY_ANGLE = re.compile(r"[°º˚]|:.*:|[NSEW].*\d[., ]\d|\d[., ]\d.*[NSEW]")  # N1 may be a name
_SIDES = {"lat": ("N", "S"), "lon": ("E", "W")}
_UNITS = (r"d|deg\w*|grad", r"m|min\w*", r"s|se[ck]\w*")
GEOGRAPHIC_CODES = (4326, 4269, 4258, 4283, 4167, 4490, 4612, 6668)  # EPSG's, in degrees


def angle(text: str) -> tuple[float, str | None] | None:
    """The degrees that a text gives, and the axis of its hemisphere if it names one."""
    if not (found := _ANGLE.fullmatch(text)) or (found[1] and found[6]):
        return None
    parts = [float(part.replace(",", ".")) for part in found.groups()[2:5] if part]
    side, negative = found[1] or found[6], found[2] == "-"
    if max(parts[1:], default=0) > 60 or (negative and side in ("N", "E")):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    axis = next((axis for axis, sides in _SIDES.items() if side in sides), None)
    return -degrees if negative or side in ("S", "W") else degrees, axis


def _pair(text: str) -> list[str] | None:
    """The halves of a cell such as "52.5, 13.4". A single decimal comma makes no pair."""
    if len(text) > 80 or re.fullmatch(r"[-+]?\d+[, ]\d+|[-+]?\d{1,3}([., ]\d{3})+[.,]\d+", text):
        return None
    for mark in (";", ", ", ",", r"(?<=[NS]) ", " "):
        halves = [half.strip() for half in re.split(mark, text.strip("()[] "))]
        if len(halves) == 2 and all(re.fullmatch(_NUMBER, half) or angle(half) for half in halves):
            return halves
    return None


def numbers_in(text: str) -> int:
    """How many coordinates a cell holds that is no plain number."""
    return (
        2
        if _WKT.fullmatch(text) or _pair(text)
        else int(bool(_PLAINLY_ANGLE.search(text) and angle(text)))
    )


def in_degrees(points: Array) -> bool:
    """Whether these could be latitudes and longitudes; whole numbers seldom are."""
    return bool((np.abs(points) <= (90, 180)).all() and (points % 1).any())


def with_plain_positions(grid: Grid, reading: Reading) -> Grid:
    """`grid`, with any such positions as further columns named lat and lon, or x and y."""
    width = grid.numbers.shape[1]
    if reading.kind not in (None, "points") or width > 200:
        return grid
    chosen = [column_number(name, grid.names, width) for name in reading.columns or ()]
    roles = [role_of(name) for name in grid.names or [""] * width]
    worded = [c for c in chosen or range(width) if np.isnan(grid.numbers[:, c]).any()]
    texts = {c: grid.texts(c) for c in worded}
    if len(chosen) < 2 and (chosen or not names_coordinates(grid.names or ())):
        for c in worded:
            if (found := _from_one_column(grid, c, texts[c])) is not None:
                return _replaced(grid, [c], *found)
    for c in (c for c in worded if numbers_in(texts[c][0])):  # a hemisphere tells the axis
        roles[c] = (
            roles[c] if roles[c] in _SIDES else (angle(texts[c][0]) or (0, None))[1] or roles[c]
        )
    axes = [
        _from_angles(grid, [c for c in chosen or range(width) if roles[c] == axis], axis)
        for axis in _SIDES
    ]
    if not axes[0] or not axes[1] or not (worded or len(axes[0][0] + axes[1][0]) > 2):
        return grid
    return _replaced(
        grid, axes[0][0] + axes[1][0], ["lat", "lon"], np.column_stack((axes[0][1], axes[1][1]))
    )


def _from_one_column(grid: Grid, c: int, texts: list[str]) -> tuple[list[str], Array] | None:
    def parsed(parse: Callable[[str], Any], what: str) -> list[Any]:
        values = list(map(parse, texts))
        for row in (row for row, value in enumerate(values) if not value):
            raise InputError(
                f"{grid.unit} {grid.lines[row]}, column {grid.title(c)}: {texts[row][:40]!r} is "
                "not "
                f"{what}. Correct or remove it."
            )
        return values

    if 2 * sum(bool(_OTHER_WKT.match(text)) for text in texts[:50]) > len(texts[:50]):
        found = parsed(_WKT.fullmatch, "a POINT")
        points = np.array([(each[3], each[2]) for each in found], float)
        degrees = int(found[0][1]) in GEOGRAPHIC_CODES if found[0][1] else in_degrees(points)
        return (["lat", "lon"], points) if degrees else (["y", "x"], points)
    if 2 * sum(bool(_pair(text)) for text in texts[:50]) <= len(texts[:50]):
        return None
    halves = parsed(_pair, "two coordinates")
    points = np.array([[(angle(half) or [half])[0] for half in two] for two in halves], float)
    name, side = grid.title(c).lower(), (angle(halves[0][0]) or (0, None))[1]
    if side == "lon" or (not side and re.search(r"(lon|lng).*lat", name)):
        return ["lon", "lat"], points
    if side or "lat" in name or (in_degrees(points) and not re.search(r"x.?y", name)):
        return ["lat", "lon"], points
    if in_degrees(points[:, ::-1]) and not re.search(r"x.?y", name):
        warn(f"Column {grid.title(c)} was read as x, y. If it holds degrees, call it 'lon, lat'.")
    return ["x", "y"], points


def _from_angles(grid: Grid, columns: list[int], axis: str) -> tuple[list[int], Array] | None:
    """The columns that make up one axis, and its degrees."""
    width, (plus, minus) = grid.numbers.shape[1], _SIDES[axis]

    def letters(c: int) -> list[str]:
        return [re.sub("(?<=.)(ORTH|OUTH|AST|EST)$", "", text.upper()) for text in grid.texts(c)]

    worded = [
        c for c in range(width) if np.isnan(grid.numbers[0, c]) and {*letters(c)} <= {plus, minus}
    ]
    sides = [c for c in worded if {c - 1, c, c + 1} & {*columns} or len({*letters(c)}) == 2][:1]

    def unit(c: int) -> int:
        word = (name_words(grid.title(c)) or [""])[-1].removeprefix(axis)
        return sum(place for place, pattern in enumerate(_UNITS) if re.fullmatch(pattern, word))

    parts = sorted((c for c in columns if c not in sides), key=unit)
    if not parts or list(map(unit, parts)) != list(range(len(parts))):
        return None
    degrees = grid.numbers[:, parts[0]].copy()
    for row, text in enumerate(grid.texts(parts[0]) if np.isnan(degrees).any() else ()):
        if np.isnan(degrees[row]) and (found := angle(text)) and found[1] in (None, axis):
            degrees[row] = found[0]
    fractions = grid.numbers[:, parts[1:]]
    grid.require_numbers(parts, np.column_stack((np.isnan(degrees), ~(np.abs(fractions) <= 60))))
    negative = np.signbit(degrees) | (fractions < 0).any(axis=1)
    for c in sides:
        negative |= np.array(letters(c)) == minus
    degrees = np.abs(degrees) + np.abs(fractions) @ 60.0 ** -np.arange(1, len(parts))
    return parts + sides, np.where(negative, -degrees, degrees)


def _replaced(grid: Grid, columns: list[int], names: list[str], points: Array) -> Grid:
    kept = [c for c in range(grid.numbers.shape[1]) if c not in columns]
    cells = [
        [*(row[c] for c in kept), *point]
        for row, point in zip(grid.cells, points.tolist(), strict=True)
    ]
    titles = [grid.names[c] if grid.names else "" for c in kept] + names
    return replace(
        grid, names=titles, cells=cells, numbers=np.column_stack((grid.numbers[:, kept], points))
    )
