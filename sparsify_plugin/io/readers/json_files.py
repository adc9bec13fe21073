"""JSON and JSON Lines: lists of points, rows or objects; GeoJSON; and routing services' replies."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance, blank_triangle
from ..accounting import account_for
from ..bare_numbers import array_instance
from ..reading import Reading, noted
from ..tables.cells import is_numeric
from ..tables.columns import names_coordinates
from ..tables.detect_kind import grid_instance
from ..tables.grid import grid_of_values
from ..tables.pairs import pair_names
from .arrays import stacked_batch
from .file import Batch, File, require_within
from .geojson import geojson_instance, is_geojson
from .replies import reply_instance

MOST_BYTES, MOST_NESTING = 1 << 28, 32
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?', re.S)
_SPACE = re.compile(r"[\s\x1e]*")


def read(file: File, reading: Reading) -> Instance | Batch:
    """Several values, one after the other, count as a list of them."""
    require_within(len(file.data), MOST_BYTES, "bytes of JSON")
    signs = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", file.text)).encode(), np.uint8)
    depth = np.cumsum(np.where(np.isin(signs, list(b"[{")), 1, -1), dtype=np.int32).max(initial=0)
    require_within(int(depth), MOST_NESTING, "levels of nesting")
    values, text, decoder = [], file.text, json.JSONDecoder()
    place = _after_space(text, 0)
    try:
        while place < len(text):
            value, place = decoder.raw_decode(text, place)
            values.append(value)
            place = _after_space(text, place)
    except ValueError as error:
        raise InputError(f"This is not valid JSON: {error}. Correct it there.") from None
    try:
        return _meaning(values[0] if len(values) == 1 else values, file.name, reading)
    except (TypeError, KeyError, IndexError, AttributeError, OverflowError) as error:
        key = error.args[0] if isinstance(error, KeyError) else None
        part = (
            f'lacks the key "{key}" somewhere'
            if isinstance(key, str)
            else "has a part that is empty or of the wrong type"
        )
        raise InputError(f"The JSON {part}. Correct it.") from None


def _after_space(text: str, place: int) -> int:
    match = _SPACE.match(text, place)
    return match.end() if match else place


def _meaning(value: Any, name: str, reading: Reading) -> Instance | Batch:
    if not isinstance(value, list | dict) or not value:
        raise InputError("The JSON holds no cities. Give a list of points, rows or objects.")
    if is_geojson(value):
        return geojson_instance(value, name, reading)
    if found := reply_instance(value, name, reading):
        return found
    if isinstance(value, dict):
        return _from_mapping(value, name, reading)
    if all(isinstance(item, dict) for item in value):
        return _from_objects(value, name, reading)
    if isinstance(value[0], list) and value[0] and isinstance(value[0][0], list):
        return stacked_batch(value, name, reading)
    if not all(isinstance(row, list) and len(row) == len(value[0]) for row in value):
        return array_instance(value, name, reading)
    if len(value) == len(value[0]) > 3 and not blank_triangle(
        (grid := grid_of_values(None, value, "Row")).numbers
    ):
        value = [[math.inf if cell is None else cell for cell in row] for row in grid.cells]
    if len(value) > 1 and all(isinstance(cell, str) and not is_numeric(cell) for cell in value[0]):
        return _labelled(grid_instance(grid_of_values(value[0], value[1:], "Row"), name, reading))
    return _labelled(grid_instance(grid_of_values(None, value, "Row"), name, reading))


def _from_mapping(mapping: dict[str, Any], name: str, reading: Reading) -> Instance | Batch:
    """Columns by name, cities by name, or one list with remarks around it."""
    parts: dict[str, Any] = {
        key: part for key, part in mapping.items() if isinstance(part, list | dict)
    }
    if reading.columns and isinstance(parts.get(str(reading.columns[0]), [0])[0], list | dict):
        return _meaning(parts[str(reading.columns[0])], name, replace(reading, columns=None))
    lists = [key for key, part in parts.items() if isinstance(part, list) and part]
    tables = [key for key in lists if isinstance(parts[key][0], list | dict)]
    if len(tables) > 1:
        raise InputError(
            f"Any of {tables} could be the data. Name one with columns (--columns {tables[0]})."
        )
    if tables or len(parts) == 1:
        found = _meaning(parts[key := (tables or list(parts))[0]], name, reading)
        account_for("key", [other for other in mapping if other != key and mapping[other]])
        return noted(found, f"under {key}") if isinstance(found, Instance) else found
    if len(lists) == len(parts) > 0:
        if names_coordinates(lists) or (pair_names(lists) and len(lists) < 6):
            rows = [list(row) for row in zip(*parts.values(), strict=False)]
            if any(len(part) != len(rows) for part in parts.values()):
                raise InputError(f"The lists {lists} differ in length. Complete them.")
            return _labelled(grid_instance(grid_of_values(lists, rows, "Entry"), name, reading))
        return replace(array_instance(list(parts.values()), name, reading), labels=tuple(parts))
    if parts and not lists and len(parts) == len(mapping):
        if not any(key in parts for part in parts.values() for key in part):
            return _from_objects(
                [{**part, "name": key} for key, part in parts.items()], name, reading
            )
        roads = [[a, b, length] for a, part in parts.items() for b, length in part.items()]
        named = {city for road in roads for city in road[:2]}
        roads += [[city, city, 0] for city in parts if city not in named]  # it has no roads
        grid = grid_of_values(["from", "to", "length"], roads, "Entry")
        return _labelled(grid_instance(grid, name, replace(reading, kind="pairs")))
    raise InputError("The JSON holds no cities. Give a list of points, rows or objects.")


def _from_objects(objects: list[dict[str, Any]], name: str, reading: Reading) -> Instance:
    flat = [dict(_leaves(item, "")) for item in objects]
    names = list(dict.fromkeys(key for item in flat for key in item))
    require_within(len(names) * len(flat), 20 * sum(map(len, flat)) + 10_000, "cells as a table")
    if not names:
        raise InputError("The objects are empty. Give each its coordinates.")
    rows = [[item.get(key) for key in names] for item in flat]
    return _labelled(grid_instance(grid_of_values(names, rows, "Object"), name, reading))


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Nested parts become columns such as location.lat; a short list of numbers is a point."""
    if isinstance(value, dict) and value.get("type") == "Point":
        yield from zip((f"{path}.lon", f"{path}.lat"), value["coordinates"], strict=False)
    elif isinstance(value, dict):
        for key, part in value.items():
            yield from _leaves(part, f"{path}.{key}" if path else key)
    elif not isinstance(value, list):
        yield path, value
    elif len(value) in (2, 3) and all(isinstance(part, int | float) for part in value):
        yield from zip((f"{path}.{axis}" for axis in "xyz"), value, strict=False)


def _labelled(instance: Instance) -> Instance:
    return replace(instance, labels=instance.labels and tuple(map(str, instance.labels)))
