"""Nested records, as JSON has them, flattened into a table. Nothing is dropped on the way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance
from ..accounting import setting
from ..bare_numbers import road_evidence
from ..crs import look_like_degrees
from ..limits import require_within
from ..reading import Reading
from ..strokes import Strokes
from ..suspects import looks_like_constraint
from ..words import name_words, says
from .columns import names_a_length, names_coordinates, pair_names
from .detect_kind import grid_instance
from .grid import grid_of_values

_ENDS = r"pair|edge|link|arc|road|between|ends|endpoints|nodes|vertices|cities|stops|ids|od|uv|ij"
_PLACE = r"coord\w*|pos|position|loc|location|point|xy|xyz|gps|geo\w*|cent(er|re|roid)|start|end"


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """The values in nested objects, under names such as location.lat. Lists stay whole."""
    if not isinstance(value, dict) or (path and not value):
        yield path, value
    elif value.get("type") == "Point" and isinstance(value.get("coordinates"), list):
        axes = (f"{path}.{axis}" for axis in ("lon", "lat", "height"))
        yield from zip(axes, value["coordinates"], strict=False)
    else:
        for key, part in value.items():
            yield from leaves(part, f"{path}.{key}" if path else str(key))


def flat_record(record: dict[Any, Any]) -> Mapping[Any, Any]:
    """`record` itself, unless it has objects in it."""
    return dict(leaves(record)) if dict in map(type, record.values()) else record


def records_instance(
    records: Sequence[Any], name: str, reading: Reading, unit: str = "Object"
) -> Instance | Strokes:
    """Each record is a row, and each key that any of them has is a column."""
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"{unit} {number} is {record!r:.40}, unlike the others. Correct it.")
    flat = list(map(flat_record, records))
    keys = list(dict.fromkeys(key for record in flat for key in record))
    require_within(len(keys) * len(flat), 20 * sum(map(len, flat)) + 10_000, "cells as a table")
    if not keys:
        raise InputError("The objects are empty. Give each its coordinates.")
    columns = {str(key): [record.get(key) for record in flat] for key in keys}
    return columns_instance(_with_cities_as_names(columns), name, reading, unit)


def _with_cities_as_names(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Columns such as distances.Elm are those of a matrix, if Elm is the label of a row."""
    labels = next(iter(columns.values()))
    if len(columns) <= len(labels) or not all(isinstance(label, str | int) for label in labels):
        return columns
    known = set(map(str, labels))
    names = [key.partition(".")[2] if key.partition(".")[2] in known else key for key in columns]
    if len(set(names)) < len(names):
        return columns
    return dict(zip(names, columns.values(), strict=True))


def columns_instance(
    columns: dict[str, list[Any]], name: str, reading: Reading, unit: str
) -> Instance | Strokes:
    """Equally long columns. A column of short lists may be a position, or the ends of a road."""
    table: dict[str, list[Any]] = {}
    unnamed = None
    for key, cells in columns.items():
        axes = _axes(key, cells, list(columns), reading)
        if not axes:
            table[key] = cells
            continue
        for number, cell in enumerate(cells, 1):
            if not isinstance(cell, list | tuple) or len(cell) != len(axes):
                raise InputError(
                    f"{unit} {number} has {cell!r:.40} under {key!r}, where others have "
                    f"{len(axes)} values. Correct it."
                )
        table |= {axis: [cell[place] for cell in cells] for place, axis in enumerate(axes)}
        if axes[0].endswith(".x") and not says(key, "xyz?"):
            unnamed = axes
    rows = list(zip(*table.values(), strict=True))
    found = grid_instance(grid_of_values(list(table), rows, unit), name, reading)
    if unnamed and isinstance(found, Instance):
        doubt_plane(found, unnamed, reading)
    return with_text_labels(found)


def _axes(key: str, cells: list[Any], keys: list[str], reading: Reading) -> list[str] | None:
    """The names of the columns into which a column of lists is split, if it is."""
    lists = [cell for cell in cells[:50] if isinstance(cell, list | tuple)]
    if 2 * len(lists) <= len(cells[:50]):
        return None
    size = sorted(map(len, lists))[len(lists) // 2]
    values = [value for cell in lists for value in cell[:50]]
    if size < 2 or any(isinstance(value, list | dict) for value in values):
        return None
    if names_coordinates(keys) or looks_like_constraint(key, ()):
        return None
    if size == 2 and _are_ends(key, values, keys, cells):
        return [f"{key}.from", f"{key}.to"]
    if 2 * sum(map(_is_number, values)) <= len(values):
        return None
    if not says(key, _PLACE) and any(says(other, _PLACE) for other in keys):
        return None
    if size > 3:  # a row of a matrix, or a vector
        return None if pair_names(keys) else [f"{key}.{place + 1}" for place in range(size)]
    return _position_axes(key, reading)[:size]


def _position_axes(key: str, reading: Reading) -> list[str]:
    words = "".join(name_words(key))
    if re.search("(lon|lng).*lat", words):
        return ["lon", "lat", "height"]
    if re.search("lat.*(lon|lng)", words):
        return ["lat", "lon", "height"]
    if str(reading.metric).lower() != "haversine" or reading.columns is not None:
        return [f"{key}.{axis}" for axis in "xyz"]
    if says(key, "coordinates|location"):  # GeoJSON and routing services have the longitude first
        order = [f"{key}.y", f"{key}.x"]
        reading.account.guess(f"latitude first in {key}", "longitude first", "columns", order)
    return [f"{key}.{axis}" for axis in ("lat", "lon", "height")]


def _is_number(value: Any) -> bool:
    return bool(re.fullmatch(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?", str(value)))


def _are_ends(key: str, values: list[Any], keys: list[str], cells: list[Any]) -> bool:
    """Names or whole numbers: under a key such as `pair`, beside a length, or in all pairings."""
    if any(_is_number(value) and float(value) % 1 for value in values) or says(key, _PLACE):
        return False
    if says(key, _ENDS):
        return True
    if len(keys) < 2 or 2 * len(set(values)) > len(values):
        return False
    if not any(map(_is_number, values)) or any(map(names_a_length, keys)):
        return True
    pairs = [cell for cell in cells if isinstance(cell, list | tuple) and len(cell) == 2]
    ends = grid_of_values(None, pairs, "Row").numbers
    return road_evidence(ends, np.zeros(len(ends))) == "complete"


def doubt_plane(found: Instance, axes: list[str], reading: Reading) -> None:
    """For positions in lists, which do not say whether they are degrees, nor in which order."""
    points = found.coordinates
    if not reading.is_unguided or found.metric != "euclidean" or points is None:
        return
    if look_like_degrees(points):
        reading.account.doubt(
            f"This was read as points in a plane, which {setting('metric', 'euclidean')} confirms. "
            f"If they are degrees, set {setting('metric', 'haversine')}, and name the latitude "
            f"first: {setting('columns', axes)}, or the other way round."
        )


def with_text_labels(found: Any) -> Any:
    """JSON's labels may be of any type; they become texts."""
    return replace(found, labels=found.labels and tuple(map(str, found.labels)))
