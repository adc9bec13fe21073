"""A whole position in one cell: a WKT point, or two or more numbers."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ..crs import could_be_degrees, located
from ..reading import Reading, ambiguous
from .cells import NAMED_AXIS, NUMBER, WKT, angle, halves, number
from .names import names_coordinates, says
from .table import Column, Table

_POINT = (
    rf"(?i)(?:SRID=(?P<srid>\d+);)?(?:MULTI)?POINT ?(?P<axes>Z?M?) ?\(+ ?(?P<x>{NUMBER}) "
    rf"(?P<y>{NUMBER})(?: (?P<z>{NUMBER}))?(?: {NUMBER})? ?\)+"
)
_PLACE = r"coord\w*|pos|position|loc|location|point|xy|xyz|gps|geo\w*|wkt|lat\w*|lon\w*|lng\w*"


class Positions(NamedTuple):
    """The columns that give a table's points, the points, and the metric that they imply."""

    columns: list[Column]
    points: Array
    metric: str | None


def _mostly(column: Column, test: Callable[[str], Any]) -> bool:
    texts = column.sample[:50]
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def positions_in_one_column(table: Table, system: Any, reading: Reading) -> Positions | None:
    """The positions, if no other columns are named as the coordinates."""
    chosen = table.chosen(reading)
    if len(chosen) == 2 and chosen[0] is chosen[1]:  # such as position.2,position.1
        return _from_lists(table, chosen[0], system, reading)
    if len(chosen) > 1 or (not chosen and names_coordinates(table.names)):
        return None

    options = list(filter(_holds_positions, chosen or table.columns))
    options = [column for column in options if says(column.name, _PLACE)] or options
    if len(options) > 1:
        readings = {f"column {each.title}": {"columns": each.title} for each in options[:6]}
        raise ambiguous("Several columns could hold the positions", readings)
    if not options:
        return None
    if _mostly(options[0], lambda text: re.match(WKT, text)):
        return _from_wkt(table, options[0], system, reading)
    return _from_lists(table, options[0], system, reading)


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
    found = table.parsed(column, re.compile(_POINT).fullmatch, "a POINT")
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


def _from_lists(table: Table, column: Column, system: Any, reading: Reading) -> Positions:
    lists = table.parsed(column, _listed, "a position")
    for row, own in enumerate(lists):
        if len(own) != len(lists[0]):
            raise table.bad_cell(row, column, f"{len(lists[0])} numbers, as the first is")
    points = np.array([[_value(text) for text in own] for own in lists])

    first_axis = _first_axis(column, lists[0][0])
    if first_axis in ("lat", "lon") or reading.wants_degrees:
        reading.leave("coordinate", ["height"] if points.shape[1] > 2 else [])
        points = points[:, :2]
    if first_axis in ("lat", "lon"):
        return Positions([column], points if first_axis == "lat" else points[:, ::-1], "haversine")
    if reading.columns and str(reading.columns[0]).endswith(".2"):
        points = points[:, [1, 0]]
    elif system is not None and points.shape[1] == 2:
        return Positions([column], *located(points, system, reading))
    if first_axis is None and points.shape[1] <= 3:  # a third number may be a height
        swap = [f"{column.title}.2", f"{column.title}.1"]
        refuse_possible_degrees(table, Positions([column], points[:, :2], None), swap, reading)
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
    if re.search("lat.*(lon|lng)", name) or re.search("^geo:|°", cell):
        return "lat"
    is_list = re.match(r"\[ ?[-\d]", cell)  # which may follow GeoJSON, with the longitude first
    if re.search("gps|geo.?point", name) and not is_list:
        return "lat"
    return "x" if re.search(r"x\W*y", name) else None


def refuse_possible_degrees(
    table: Table, found: Positions, swap: list[str], reading: Reading
) -> None:
    """For two numbers without a unit. `swap` are the `columns` that put the second first."""
    if reading.states_metric or _are_a_drawing(table, found):
        return
    points = found.points
    readings: dict[str, dict[str, Any]] = {}
    if could_be_degrees(points):
        readings["latitude and longitude"] = {"metric": "haversine"}
    if could_be_degrees(points[:, ::-1]):
        readings["longitude and latitude"] = {"metric": "haversine", "columns": swap}
    if readings:
        readings["x and y in a plane"] = {"metric": "euclidean"}
        place = " and ".join(f"column {column.title}" for column in found.columns)
        raise ambiguous(f"Nothing says whether the numbers in {place} are degrees", readings)


def _are_a_drawing(table: Table, found: Positions) -> bool:
    """Whether points without names are those of an exercise, and not of any region.

    They are if they fill a square at 0, or are whole numbers from 0 up. Nobody gives the stops of a
    route in whole degrees, which are 111 km apart.
    """
    columns, points, _ = found
    others = (each for each in table.columns if not each.is_numeric and each not in columns)
    names = [text for each in others for text in each.sample[1:4]]
    if (points % 1).any():  # fractions under a name that we do not know, such as "Lattitude"
        names += [column.name for column in columns]
    if any(re.fullmatch(r"\D{3,}", name) for name in names):
        return False
    if not (points % 1).any() and points.min() >= 0:
        return True
    side = points.max()
    low, high = points.min(axis=0), points.max(axis=0)
    return bool(((low >= 0) & (low < side / 3) & (high > side / 2)).all())
