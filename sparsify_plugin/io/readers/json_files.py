"""JSON and JSON Lines: lists of points, rows or objects; GeoJSON; and routing services' replies."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance, blank_triangle
from ..accounting import Role
from ..bare_numbers import array_instance
from ..json_text import json_values
from ..reading import Reading, noted
from ..strokes import Strokes
from ..tables.cells import is_numeric
from ..tables.columns import names_a_length, names_coordinates, pair_names, stroke_names
from ..tables.detect_kind import grid_instance
from ..tables.flatten import columns_instance, doubt_plane, records_instance, with_text_labels
from ..tables.grid import grid_of_values
from ..tables.wide import FEWEST_CITIES
from ..words import says
from .arrays import stacked_batch
from .file import Batch, File
from .geojson import geojson_instance, is_geojson
from .json_keys import account_for_keys, stated_direction
from .json_networks import is_table, network_instance, network_keys, roads_by_city, roads_instance
from .replies import reply_instance

Found = Instance | Batch | Strokes

_NO_CITIES = "The JSON holds no cities. Give a list of points, rows or objects."
_ABOUT_THE_FILE = r"name|title|comment|description|note|notes|version|units?|source|author|date|n"


def read(file: File, reading: Reading) -> Found:
    """Several values, one after the other, count as a list of them."""
    values = json_values(file.text)
    try:
        return _meaning(values[0] if len(values) == 1 else values, file.name, reading)
    except (TypeError, KeyError, IndexError, AttributeError, OverflowError) as error:
        if isinstance(error, KeyError) and isinstance(error.args[0], str):
            cause = f'lacks the key "{error.args[0]}" somewhere'
        else:
            cause = "has a part that is empty or of the wrong type"
        raise InputError(f"The JSON {cause}. Correct it.") from None


def _meaning(value: Any, name: str, reading: Reading) -> Found:
    if not isinstance(value, list | dict) or not value:
        raise InputError(_NO_CITIES)
    if is_geojson(value):
        return geojson_instance(value, name, reading)
    if found := reply_instance(value, name, reading):
        return found
    if isinstance(value, dict):
        return _from_mapping(value, name, reading)
    if isinstance(value[0], dict):
        return records_instance(value, name, reading)
    return _from_list(value, name, reading)


def _from_list(value: list[Any], name: str, reading: Reading) -> Found:
    if isinstance(value[0], list) and value[0] and all(isinstance(x, list) for x in value[0]):
        return stacked_batch(value, name, reading)
    if isinstance(value[0], str) and not is_numeric(value[0]):
        return columns_instance({"position": value}, name, reading, "Entry")
    if not isinstance(value[0], list):
        return array_instance(value, name, reading)
    return _from_rows(value, None, name, reading)


def _from_rows(rows: list[Any], names: list[str] | None, name: str, reading: Reading) -> Found:
    width = len(names or rows[0])
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width:
            raise InputError(
                f"Row {number} does not have {width} values, as the first has. Correct it."
            )
    large = names is None and len(rows) == width >= FEWEST_CITIES and reading.is_unguided
    if large and (found := _tidy_matrix(rows, name, reading)):
        return found
    if names is None and len(rows) > 1 and all(_is_name(cell) for cell in rows[0]):
        names, rows = rows[0], rows[1:]
    if any(isinstance(cell, list) for cell in rows[0]):
        titles = names or [f"part{c + 1}" for c in range(width)]
        columns = dict(zip(titles, map(list, zip(*rows, strict=True)), strict=True))
        return columns_instance(columns, name, reading, "Row")
    grid = grid_of_values(names, rows, "Row")
    if names is None and len(rows) == width > 3 and not blank_triangle(grid.numbers):
        rows = [[math.inf if cell is None else cell for cell in row] for row in rows]
        grid = grid_of_values(None, rows, "Row")
    return with_text_labels(grid_instance(grid, name, reading))


def _tidy_matrix(rows: list[Any], name: str, reading: Reading) -> Instance | None:
    """A short cut for a large matrix of nothing but numbers."""
    if any(not set(map(type, row)) <= {int, float} for row in rows):
        return None
    matrix = np.array(rows, float)
    if matrix.diagonal().any() or not matrix.max() < 2**53:
        return None
    return reading.matrix(matrix, name, None)


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not is_numeric(cell)


def _from_mapping(mapping: dict[str, Any], name: str, reading: Reading) -> Found:
    """Columns by name, cities by name, or one table with remarks around it."""
    parts = {key: part for key, part in mapping.items() if isinstance(part, list | dict)}
    if not parts and len(mapping) > 2:  # such as "A-B": 5, or "A": "52.5, 13.4"
        return columns_instance(
            {"name": [*mapping], "value": [*mapping.values()]}, name, reading, "Entry"
        )
    stated = stated_direction(mapping)
    own = reading
    if stated and reading.directed is None:
        own = replace(reading, directed=stated[1])
    chosen = str(reading.columns[0]) if reading.columns else None
    if chosen in parts and is_table(parts[chosen]):
        reading.account.honour("columns")
        reading.account.leave("key", (key for key in mapping if key != chosen), Role.HARMLESS)
        rest = list(reading.columns or ())[1:] or None
        return _meaning(parts[chosen], name, replace(own, columns=rest))
    found, used = _main_parts(mapping, parts, name, own)
    return account_for_keys(mapping, used, found, reading)


def _main_parts(
    mapping: dict[str, Any], parts: dict[str, Any], name: str, reading: Reading
) -> tuple[Found, list[str]]:
    """What the object holds, and the keys that give it."""
    if columns := _columns_by_name(parts):
        return columns_instance(columns, name, reading, "Entry"), list(parts.keys() & columns)
    if is_table(parts.get("data")) and isinstance(parts.get("columns"), list):  # pandas' "split"
        return _from_split(parts, name, reading), ["columns", "data", "index"]
    if roads := roads_by_city(parts):
        _require_only_cities(mapping, parts, reading)
        return roads_instance(roads, list(parts), name, reading), list(mapping)
    if network := network_keys(parts):
        return network_instance(parts[network[0]], parts[network[1]], name, reading), network
    if key := _main_key(parts):
        found = _meaning(parts[key], name, reading)
        if says(key, "arcs") and reading.directed is None and not getattr(found, "directed", True):
            reading.account.guess("two-way roads", "one-way roads", "directed", True)
        return (noted(found, f"under {key}") if isinstance(found, Instance) else found), [key]
    _require_only_cities(mapping, parts, reading)
    return _from_cities_by_name(parts, name, reading), list(mapping)


def _columns_by_name(parts: dict[str, Any]) -> dict[str, list[Any]] | None:
    """Lists called x and y, or from and to; or objects so called, as pandas writes columns."""
    named = list(parts)
    if len(named) > 50:
        return None
    if not (names_coordinates(named) or stroke_names(named) or _names_roads(named)):
        return None
    if all(isinstance(part, dict) for part in parts.values()):
        rows = list(dict.fromkeys(row for part in parts.values() for row in part))
        if set(rows) & set(parts) or names_coordinates(rows[:50]):
            return None
        columns = {key: list(map(part.get, rows)) for key, part in parts.items()}
        return columns if all(map(str.isdecimal, rows)) else {"name": rows} | columns
    lists = {key: part for key, part in parts.items() if isinstance(part, list) and part}
    if len(lists) < 2 or _are_lettered_cities(lists):
        return None
    if len(set(map(len, lists.values()))) > 1:
        raise InputError(f"The lists {list(lists)} differ in length. Complete them.")
    return lists


def _are_lettered_cities(lists: dict[str, list[Any]]) -> bool:
    """Cities called A to Z include an X and a Y."""
    numeric = all(isinstance(part[0], int | float) for part in lists.values())
    return numeric and len(lists) > 6 and {"a", "b", "c"} <= {key.lower() for key in lists}


def _names_roads(keys: list[str]) -> bool:
    ends = pair_names(keys)
    return bool(ends) and (len(keys) == 2 or any(map(names_a_length, keys))) and len(keys) < 9


def _from_split(parts: dict[str, Any], name: str, reading: Reading) -> Found:
    names, rows = list(map(str, parts["columns"])), parts["data"]
    index = parts.get("index")
    if isinstance(index, list) and len(index) == len(rows) and index != list(range(len(rows))):
        names = ["", *names]
        rows = [[str(label), *row] for label, row in zip(index, rows, strict=True)]
    return _from_rows(rows, names, name, reading)


def _main_key(parts: dict[str, Any]) -> str | None:
    """The key of the one table among remarks."""
    from ..suspects import looks_like_constraint

    tables = [key for key, part in parts.items() if is_table(part)]
    if len(tables) > 1:
        tables = [key for key in tables if not looks_like_constraint(key, ())] or tables
    if len(tables) > 1:
        raise InputError(
            f"Any of {tables[:10]} could be the data. Name one with columns (--columns "
            f"{tables[0]})."
        )
    if tables or len(parts) == 1:
        return (tables or list(parts))[0]
    nested = [key for key, part in parts.items() if _holds_table(part)]
    return nested[0] if len(nested) == 1 and len(parts) < 5 else None


def _holds_table(part: Any) -> bool:
    """An object with a table in it, or with several cities by name."""
    if not isinstance(part, dict):
        return False
    inner = [each for each in part.values() if isinstance(each, list | dict)]
    return len(inner) > 2 or any(is_table(each) and len(each) > 2 for each in inner)


def _require_only_cities(mapping: dict[str, Any], parts: dict[str, Any], reading: Reading) -> None:
    """Where the keys are cities, one with a plain value may be a city that was spoilt."""
    others = [key for key in mapping if key not in parts]
    stated = stated_direction({key: mapping[key] for key in others})
    keys = reading.account.parts("key", others, "Give it what the other cities have, or remove it")
    keys.use(stated[:1] if stated else ())
    keys.leave((key for key in others if says(key, _ABOUT_THE_FILE)), Role.HARMLESS)


def _from_cities_by_name(parts: dict[str, Any], name: str, reading: Reading) -> Found:
    if not parts:
        raise InputError(_NO_CITIES)
    first = next(iter(parts.values()))
    for key, part in parts.items():
        if type(part) is not type(first) or (isinstance(part, list) and len(part) != len(first)):
            raise InputError(
                f"The entry {key!r} is unlike {next(iter(parts))!r}. Give each city in the same "
                "form, or name the key of the data with columns (--columns)."
            )
    if isinstance(first, dict):
        records = [{**part, "name": key} for key, part in parts.items()]
        return records_instance(records, name, reading)
    rows = [[key, *part] for key, part in parts.items()]
    grid = grid_of_values(None, rows, "Entry")
    bad = np.isnan(grid.numbers[:, 1:]) & ~np.eye(len(rows), len(first), dtype=bool)
    if bad.any() and not (len(rows) == len(first) and blank_triangle(grid.numbers[:, 1:])):
        key = rows[bad.any(axis=1).argmax()][0]
        raise InputError(f"The entry {key!r} has a value that is no number. Correct it.")
    found = array_instance(grid.numbers[:, 1:], name, reading)
    doubt_plane(found, ["1", "2"], reading)
    return replace(found, labels=tuple(parts))
