"""Latitudes and longitudes in columns: plain, in minutes and seconds, or with a hemisphere."""

import re

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ..reading import Reading, setting
from .cells import angle, values_in
from .names import name_words, roles_of, says
from .positions import Positions
from .table import Column, Table

_SIDES = {"lat": ("N", "S"), "lon": ("E", "W"), "dec": ("N", "S"), "ra": ("", "")}
_UNITS = (r"d|deg\w*|grad|h|hours?", r"m|min\w*", r"s|se[ck]\w*")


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
    if axes[1] == "ra" and _is_in_hours(east, longitudes):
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
        letters = table.parsed(side, lambda text: _letter(text, axis), " or ".join(_SIDES[axis]))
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


def _is_in_hours(columns: list[Column], ascensions: Array) -> bool:
    """Astronomers mean hours when they divide a right ascension into minutes and seconds."""
    first = columns[0]
    if re.search("[°º˚d]", first.sample[0]) or says(first.name, r"d|deg\w*"):
        return False
    if ascensions.max() > 24:
        return False
    if len(columns) > 1 or not first.is_numeric or says(first.name, "h|hrs?|hours?"):
        return True
    raise InputError(
        f"Column {first.title} could be in hours or in degrees. Call it ra_hours or ra_deg."
    )
