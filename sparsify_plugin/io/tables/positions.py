"""Positions as maps and people write them, turned into plain numbers.

They are latitudes and longitudes, perhaps in minutes and seconds or with a hemisphere, in one cell
or in several columns; WKT points; and two or more numbers in one cell.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..crs import are_gps_positions, could_be_degrees, located
from ..reading import Reading, ambiguous, setting
from .cells import NAMED_AXIS, NUMBER, WKT, angle, halves, number, values_in
from .names import name_words, names_coordinates, roles_of, says
from .table import Column, Table

_POINT = (
    rf"(?i)(?:SRID=(?P<srid>\d+);)?(?:MULTI)?POINT ?(?P<axes>Z?M?) ?\(+ ?(?P<x>{NUMBER}) "
    rf"(?P<y>{NUMBER})(?: (?P<z>{NUMBER}))?(?: {NUMBER})? ?\)+"
)
_PLACE = r"coord\w*|pos|position|loc|location|point|xy|xyz|gps|geo\w*|wkt|lat\w*|lon\w*|lng\w*"
_SIDES = {"lat": ("N", "S"), "lon": ("E", "W"), "dec": ("N", "S"), "ra": ("", "")}
_UNITS = (r"d|deg\w*|grad|h|hours?", r"m|min\w*", r"s|se[ck]\w*")


class Positions(NamedTuple):
    """The columns that give a table's points, the points, and the metric that they imply."""

    columns: list[Column]
    points: Array
    metric: str | None


def _parsed(table: Table, column: Column, parse: Callable[[str], Any], what: str) -> list[Any]:
    values = list(map(parse, column.texts))
    for row, value in enumerate(values):
        if not value:
            raise table.bad_cell(row, column, what)
    return values


def _mostly(column: Column, test: Callable[[str], Any]) -> bool:
    texts = column.sample[:50]
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


# Latitude and longitude in columns of their own


def angle_positions(table: Table, chosen: list[Column], reading: Reading) -> Positions | None:
    """The places on a sphere, if names or hemispheres tell which columns hold the two angles."""
    columns = chosen or table.columns
    roles = dict(zip(columns, roles_of([column.name for column in columns]), strict=True))
    for column in columns:
        if roles[column] not in _SIDES and values_in(column.sample[0]):
            roles[column] = (angle(column.sample[0]) or (0, roles[column]))[1]
    axes = next((two for two in (("lat", "lon"), ("dec", "ra")) if {*two} <= {*roles.values()}), ())
    if not axes or (axes[0] == "dec" and not chosen and {"x", "y"} <= {*roles.values()}):
        return None

    north, east = ([each for each in columns if roles[each] == axis] for axis in axes)
    if len(chosen) > len(north + east) and reading.metric is not None:
        return None
    if len(chosen) > len(north + east):
        raise InputError(
            "Latitude and longitude are angles, and cannot be measured together with a third "
            f"column. Set {setting(columns=[north[0].title, east[0].title])}; or, to count "
            "heights, give a table of x, y and z in one unit."
        )
    north, latitudes = _degrees(table, north, axes[0])
    east, longitudes = _degrees(table, east, axes[1])
    if axes[1] == "ra" and _is_in_hours(east, longitudes, reading):
        longitudes = 15 * longitudes
    return Positions(north + east, np.column_stack((latitudes, longitudes)), "haversine")


def _degrees(table: Table, columns: list[Column], axis: str) -> tuple[list[Column], Array]:
    """The columns that make up one axis, and its degrees."""
    side = _hemisphere_column(table, columns, axis)
    parts = _parts_of_angle(table, [column for column in columns if column is not side], axis)

    degrees = parts[0].numbers.copy()
    for row in np.flatnonzero(np.isnan(degrees)):
        found = angle(parts[0].texts[row])
        if found and found[1] in (None, axis.replace("dec", "lat")):
            degrees[row] = found[0]
    table.require_numbers(parts, ~np.isfinite(degrees)[:, None])
    if digits := re.search(r"(?:E|_e)([5-7])$", parts[0].name):  # as in Google's latitudeE7
        degrees /= 10 ** int(digits[1])

    negative = np.signbit(degrees)
    degrees = np.abs(degrees)
    for place, part in enumerate(parts[1:], 1):
        table.require_numbers([part], ~(np.abs(part.numbers) <= 60)[:, None])
        negative |= part.numbers < 0
        degrees += np.abs(part.numbers) / 60**place
    if side is not None:
        letters = _parsed(table, side, lambda text: _letter(text, axis), " or ".join(_SIDES[axis]))
        negative |= np.array(letters) == _SIDES[axis][1]
        parts.append(side)
    return parts, np.where(negative, -degrees, degrees)


def _parts_of_angle(table: Table, columns: list[Column], axis: str) -> list[Column]:
    """The degrees, and any minutes and seconds, in that order."""

    def unit(column: Column) -> int:
        word = (name_words(column.name) or ("",))[-1].removeprefix(axis)
        return sum(place for place, pattern in enumerate(_UNITS) if re.fullmatch(pattern, word))

    if not columns:
        raise InputError(f"No column has the degrees of {axis}. Add it.")
    columns = [column for column in columns if column.is_numeric] or columns
    bare = [
        each for each in table.columns if re.fullmatch("min|sec", "".join(name_words(each.name)))
    ]
    if len(bare) > 1:  # a header such as lat, min, sec, lon, min, sec
        for column in table.columns[table.columns.index(columns[-1]) + 1 :]:
            if column not in bare:
                break
            columns.append(column)

    parts = sorted(columns, key=unit)
    if list(map(unit, parts)) != list(range(len(parts))):
        titles = ", ".join(column.title for column in parts)
        raise InputError(
            f"Several columns could be {axis}: {titles}. Name the latitude and the longitude with "
            "columns (--columns)."
        )
    return parts


def _letter(text: str, axis: str) -> str | None:
    letter = re.sub("(?<=.)(ORTH|OUTH|AST|EST)$", "", text.upper())
    return letter if letter in _SIDES[axis] else None


def _hemisphere_column(table: Table, columns: list[Column], axis: str) -> Column | None:
    """A column that mostly says N or S, or E or W: beside the angle, or else with both."""
    for c, column in enumerate(table.columns):
        letters = [] if column.is_numeric else [_letter(text, axis) for text in column.sample]
        given = list(filter(None, letters))
        beside = {*table.columns[max(c - 1, 0) : c + 2]} & {*columns}
        if 3 * len(given) > 2 * len(letters) and (beside or len(set(given)) == 2):
            return column
    return None


def _is_in_hours(columns: list[Column], ascensions: Array, reading: Reading) -> bool:
    """Astronomers mean hours when they divide a right ascension into minutes and seconds."""
    first = columns[0]
    if re.search("[°º˚d]", first.sample[0]) or says(first.name, r"d|deg\w*"):
        return False
    if ascensions.max() > 24:
        return False
    if len(columns) > 1 or not first.is_numeric or says(first.name, "h|hrs?|hours?"):
        return True
    if reading.columns is None:
        raise InputError(
            f"Column {first.title} could be in hours or in degrees. Call it ra_hours or ra_deg."
        )
    return False


# The whole position in one cell


def positions_in_one_column(table: Table, system: Any, reading: Reading) -> Positions | None:
    """The positions, if no other columns are named as the coordinates."""
    wanted = list(map(str, reading.columns or ()))
    swapped = len(wanted) == 2 and wanted == [wanted[1][:-1] + "2", wanted[0][:-1] + "1"]
    if swapped and wanted[0].endswith(".2"):  # such as position.2,position.1
        reading.honour("columns")
        return _from_lists(table, table.column(wanted[0][:-2]), system, reading, swapped)
    if len(wanted) > 1 or (not wanted and names_coordinates(table.names)):
        return None

    options = list(filter(_holds_positions, table.chosen(reading) or table.columns))
    options = [column for column in options if says(column.name, _PLACE)] or options
    if len(options) > 1:
        readings = {f"column {each.title}": {"columns": each.title} for each in options[:6]}
        raise ambiguous("Several columns could hold the positions", readings)
    if not options:
        return None
    if _mostly(options[0], lambda text: re.match(WKT, text)):
        return _from_wkt(table, options[0], system, reading)
    return _from_lists(table, options[0], system, reading, False)


def _holds_positions(column: Column) -> bool:
    def holds(text: str) -> bool:
        are_hours = re.fullmatch(r"\W*\d\d?:\d\d\W+\d\d?:\d\d\W*", text)
        return bool(re.match(WKT, text) or _listed(text)) and not are_hours

    return not column.is_numeric and _mostly(column, holds)


def _listed(text: str) -> list[str] | None:
    """The two halves of a cell, or the numbers of a longer list in brackets."""
    if re.fullmatch(rf"[(\[] ?{NUMBER}(,? {NUMBER}){{2,}} ?[)\]]", text):
        return re.findall(NUMBER, text)
    return halves(text)


def _from_wkt(table: Table, column: Column, system: Any, reading: Reading) -> Positions:
    found = _parsed(table, column, re.compile(_POINT).fullmatch, "a POINT")
    srid = next((each["srid"] for each in found if each["srid"]), "0")
    for row, each in enumerate(found):
        if each["srid"] not in (None, srid):
            raise table.bad_cell(row, column, f"in the system of the others, SRID {srid}")
    xy = np.array([each.group("x", "y") for each in found], float)
    system = srid if int(srid) else system
    points, metric = located(xy, system, reading)

    heights = {float(each["z"]) for each in found if each["z"] and each["axes"].upper() != "M"}
    is_planar = system is None and metric is None and not reading.wants_degrees
    if len(heights) > 1 and is_planar and reading.columns is None:
        cause = "The points have heights. To count those, give columns x, y and z"
        raise ambiguous(cause, {"lengths on the ground": {"columns": column.title}})
    reading.leave("coordinate", ["height"] if any(heights) else [])
    return Positions([column], points, metric)


def _from_lists(
    table: Table, column: Column, system: Any, reading: Reading, swapped: bool
) -> Positions:
    lists = _parsed(table, column, _listed, "a position")
    for row, own in enumerate(lists):
        if len(own) != len(lists[0]):
            raise table.bad_cell(row, column, f"{len(lists[0])} numbers, as the first is")
    points = np.array([[_value(text) for text in own] for own in lists])

    first_axis = _first_axis(column, lists[0][0])
    if first_axis in ("lat", "lon"):
        reading.leave("coordinate", ["height"] if points.shape[1] > 2 else [])
        return Positions(
            [column], points[:, [0, 1] if first_axis == "lat" else [1, 0]], "haversine"
        )
    if swapped:
        points = points[:, [1, 0]]
    if system is not None and points.shape[1] == 2:
        return Positions([column], *located(points, system, reading))
    if first_axis is None and points.shape[1] == 2:
        is_list = re.match(r"\[ ?[-\d]", column.sample[0])  # GeoJSON has the longitude first
        if are_gps_positions(points) and not is_list and not reading.states_metric:
            return Positions([column], points, "haversine")
        swap = [f"{column.title}.2", f"{column.title}.1"]
        refuse_possible_degrees(points, f"column {column.title}", swap, reading)
    return Positions([column], points, None)


def _value(text: str) -> float:
    return number(text) if re.fullmatch(NUMBER, text) else (angle(text) or (np.nan,))[0]


def _first_axis(column: Column, first: str) -> str | None:
    """What the first of a cell's numbers is, by its hemisphere or by a name such as "lon, lat"."""
    cell = column.sample[0]
    name = (" ".join(re.findall(NAMED_AXIS, cell)) or column.name).lower()
    if axis := (angle(first) or (0, None))[1]:
        return axis
    if re.search("(lon|lng).*lat", name):
        return "lon"
    if re.search(r"lat.*(lon|lng)|gps", name) or re.search("^geo:|°", cell):
        return "lat"
    return "x" if re.search(r"x\W*y", name) else None


def refuse_possible_degrees(points: Array, place: str, swap: list[str], reading: Reading) -> None:
    """For two numbers without a unit. `swap` are the `columns` that put the second first."""
    if reading.states_metric:
        return
    readings: dict[str, dict[str, Any]] = {}
    if could_be_degrees(points):
        readings["latitude and longitude"] = {"metric": "haversine"}
    if could_be_degrees(points[:, ::-1]):
        readings["longitude and latitude"] = {"metric": "haversine", "columns": swap}
    if readings:
        readings["x and y in a plane"] = {"metric": "euclidean"}
        raise ambiguous(f"Nothing says whether the numbers in {place} are degrees", readings)
