"""The coordinates of a table whose header, if it has one, calls no column x or latitude."""

import re
from itertools import takewhile
from typing import Any

import numpy as np

from ...errors import InputError
from ..crs import could_be_degrees
from ..reading import Reading, ambiguous, setting
from ..shapes import are_vectors, strokes_or_vectors
from .names import name_words, names_a_length, role_of, says
from .table import Column, Table, counts_up, stacked

_EAST = r"east|e|ost|este|col|column"
_NORTH = r"north|n|nord|norte|row"
_AMOUNTS = (
    r"kg|demand|quantity|qty|count|price|population|pop|zip|postcode|postal|plz|phone|age|year"
    r"|revenue|sales|orders|parcels|packages|rating|score|volume|priority|service|amount"
)
_UNREAD_POSITION = r"\d\.\d+\D{1,20}\d+\.\d|\d ?°|^[-+]?[\d.,]+ ?(m|km|mm|cm|ft|px)$"


def unnamed_coordinates(table: Table, reading: Reading) -> list[Column]:
    """The two columns of numbers that remain without the ids; or more, where that is settled."""
    numeric = [column for column in table.columns if column.is_numeric]
    columns = [column for column in numeric if role_of(column.name) not in ("id", "label")]
    columns = _compass(columns) or _without_counters(columns)
    if columns and (reading.kind == "points" or (reading.metric and not reading.wants_degrees)):
        return columns
    if len(columns) < 2:
        raise _no_coordinates(table)
    if len(columns) == 2:
        _refuse_other_meanings(table, columns)
        return columns

    series = {re.sub(r"\d+", "#", column.name) for column in columns}
    in_series = len(series) == 1 and "#" in series.pop() and name_words(columns[0].name)
    numbers = stacked(columns)
    if in_series and (len(columns) == 3 or are_vectors(numbers)):
        return columns
    lettered = any(name_words(column.name) for column in columns)
    if are_vectors(numbers) and not lettered and (numbers % 1).any(axis=0).all():
        if len(columns) == 4:
            raise strokes_or_vectors()
        return columns
    raise _too_many(table, columns)


def _compass(columns: list[Column]) -> list[Column] | None:
    """Among several columns, those called east and north."""
    east, north = (
        [each for each in columns if re.fullmatch(axis, (name_words(each.name) or ("",))[0])]
        for axis in (_EAST, _NORTH)
    )
    if len(east) != 1 or len(north) != 1 or counts_up(north[0].numbers):
        return None
    return [column for column in columns if column in east + north]


def _without_counters(columns: list[Column]) -> list[Column]:
    """Leave out the columns that only count the rows. Without a name, they must come first."""

    def is_counter(column: Column) -> bool:
        ids = column.numbers
        if len(ids) <= 4:  # so few numbers may follow each other by chance
            return len(ids) > 2 and counts_up(ids)
        return bool(ids[0] % 1 == 0 and set(np.diff(ids).tolist()) in ({1}, {-1}))

    counters = list(takewhile(is_counter, columns))
    counters += [each for each in columns[len(counters) :] if each.name and is_counter(each)]
    kept = [column for column in columns if column not in counters[: max(0, len(columns) - 2)]]
    is_ring = len(columns) == 3 and set(columns[0].numbers) == set(columns[1].numbers)
    return columns if is_ring else kept  # in a ring of roads, the second column repeats the ids


def _refuse_other_meanings(table: Table, columns: list[Column]) -> None:
    """Two columns are x and y, unless a name or another column speaks against it."""
    confirmed = setting(columns=[column.title for column in columns])
    for column in columns:
        if names_a_length(column.name) or says(column.name, _AMOUNTS):
            raise InputError(
                f"Column {column.title} does not seem to be a coordinate. Give each stop its "
                f"position; addresses are not looked up. If it is one, set {confirmed}."
            )
    for column in table.columns:
        unread = sum(bool(re.search(_UNREAD_POSITION, text[:300])) for text in column.sample)
        if not column.is_numeric and 2 * unread > len(column.sample):
            raise InputError(
                f"Column {column.title} has cells such as {column.sample[0][:40]!r}. If those are "
                f"coordinates, give them as plain numbers. If not, set {confirmed}."
            )


def _no_coordinates(table: Table) -> InputError:
    for column in table.columns:
        if not column.is_numeric and re.fullmatch(r"\W?[-+]?\d[\d.,]* ?\D{0,3}", column.sample[0]):
            return table.bad_cell(0, column, "a usable number", " Units belong in the header.")
    return InputError(
        "No line has two numbers. Give one city per line (x,y), one road per line "
        "(from,to,length), a square matrix, or TSPLIB. Addresses are not looked up."
    )


def _too_many(table: Table, columns: list[Column]) -> InputError:
    """Each pair of neighbouring columns could be the position."""
    readings: dict[str, dict[str, Any]] = {}
    for first in range(min(len(columns) - 1, 3)):
        pair = columns[first : first + 2]
        a, b = (column.title for column in pair)
        plane = readings[f"x and y in {a} and {b}"] = {"columns": [a, b]}
        for lat, lon in (pair, pair[::-1]):
            if could_be_degrees(stacked([lat, lon])):
                plane["metric"] = "euclidean"
                degrees = {"columns": [lat.title, lon.title], "metric": "haversine"}
                readings[f"latitude in {lat.title} and longitude in {lon.title}"] = degrees

    readings[f"points in {len(columns)} dimensions"] = {"kind": "points"}
    if not (stacked(columns[:2]) % 1).any():
        readings["roads (from, to, length)"] = {"kind": "pairs"}
    if len(columns) == 4:
        readings["strokes"] = {"kind": "strokes"}
    if len(columns) > 5 and len(columns) % 2 == 0 and not any(table.names):
        readings["one instance per line"] = {"kind": "batch"}
    cause = (
        f"Found {table.height} rows of {len(columns)} numbers. They are no square matrix, and no "
        "names say which are the coordinates"
    )
    return ambiguous(cause, readings)
