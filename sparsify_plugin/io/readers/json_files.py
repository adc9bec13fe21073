"""JSON and JSON Lines: lists of points, rows or objects; GeoJSON; and routing services' replies."""

import math
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...problem import Instance, blank_triangle
from ..arrays import array_instance
from ..batches import Batch, stacked_batch
from ..json_text import json_values
from ..reading import Reading, ambiguous, noted
from ..strokes import Strokes
from ..tables.cells import is_numeric
from ..tables.kinds import table_instance
from ..tables.names import end_names, names_a_length, names_coordinates, says, stroke_names
from ..tables.records import columns_instance, flat_record, records_instance, with_text_labels
from ..tables.table import Table, stacked
from ..tables.wide import FEWEST_CITIES
from .file import File
from .geojson import geojson_instance, is_geojson
from .json_keys import refuse_places_beside, stated_options, with_depot, with_labels_from
from .json_networks import is_table, network_keys, roads_by_city
from .replies import reply_instance

Found = Instance | Batch | Strokes
_NO_CITIES = "The JSON holds no cities. Give a list of points, rows or objects."
_ABOUT_THE_FILE = r"name|title|comment|description|notes?|version|units?|source|author|date|n"
_ABOUT_THE_TASK = r"windows?|vehicles|shipments|breaks|constraints|fields"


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
        return _from_object(value, name, reading)

    first = value[0]
    if isinstance(first, dict):
        return records_instance(value, name, reading)
    if _is_name(first):
        return columns_instance({"position": value}, name, reading, "Entry")
    if not isinstance(first, list):
        return array_instance(value, name, reading)
    if first and all(isinstance(each, list) for each in first):
        return stacked_batch(value, name, reading)
    return _from_rows(value, None, name, reading)


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not is_numeric(cell)


def _from_rows(rows: list[Any], names: list[str] | None, name: str, reading: Reading) -> Found:
    width = len(names or rows[0])
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != width:
            raise InputError(
                f"Row {number} does not have {width} values, as the first has. Correct it."
            )
    large = names is None and len(rows) == width >= FEWEST_CITIES and reading.is_unguided
    if large and all(set(map(type, row)) <= {int, float} for row in rows):
        return reading.matrix(rows, name, None)

    if names is None and len(rows) > 1 and all(map(_is_name, rows[0])):
        names, rows = rows[0], rows[1:]
    table = Table.of_rows(names, rows)
    if names is None and len(rows) == width > 3 and not blank_triangle(stacked(table.columns)):
        table = Table.of_rows(None, [[math.inf if x is None else x for x in row] for row in rows])
    return with_text_labels(table_instance(table, name, reading))


def _from_object(mapping: dict[str, Any], name: str, reading: Reading) -> Found:
    """The data are under some of its keys, and the others stand beside them."""
    parts = {key: part for key, part in mapping.items() if isinstance(part, list | dict)}
    if not parts and len(mapping) > 2:  # such as "A-B": 5, or "A": "52.5, 13.4"
        entries = {"name": list(mapping), "value": list(mapping.values())}
        return columns_instance(entries, name, reading, "Entry")

    def own_options(*used: str) -> Reading:
        return stated_options({key: mapping[key] for key in mapping if key not in used}, reading)

    if columns := _columns_by_name(parts):
        used = list(columns)
        found: Found = columns_instance(columns, name, own_options(*used), "Entry")
    elif is_table(parts.get("data")) and isinstance(parts.get("columns"), list):
        used = ["columns", "data", "index"]
        found = _from_split(parts, name, own_options(*used))
    elif roads := roads_by_city(parts):
        _require_only_cities(mapping, parts, reading)
        return records_instance(roads, name, replace(own_options(*parts), kind="pairs"), "Entry")
    elif (used := network_keys(parts)) and not _chosen_key(parts, reading):
        found = _from_network(used[0], used[1], mapping, name, own_options(*used))
    elif key := _chosen_key(parts, reading) or _main_key(parts):
        return _from_key(key, mapping, name, reading)
    else:
        _require_only_cities(mapping, parts, reading)
        return _from_cities_by_name(parts, name, own_options(*parts))

    beside = {key: part for key, part in mapping.items() if key not in used}
    if reading.columns is None:
        refuse_places_beside(beside, "x,y" if "x" in used else "lat,lon", found)
    return with_labels_from(beside, found, reading)


def _chosen_key(parts: dict[str, Any], reading: Reading) -> str | None:
    key = str(reading.columns[0]) if reading.columns else ""
    return key if is_table(parts.get(key)) or _holds_table(parts.get(key)) else None


def _main_key(parts: dict[str, Any]) -> str | None:
    """The key of the one table among remarks."""
    tables = [key for key, part in parts.items() if is_table(part)]
    tables = [key for key in tables if not says(key, _ABOUT_THE_TASK)] or tables
    if len(tables) > 1:
        readings = {key: {"columns": key} for key in tables[:6]}
        raise ambiguous("Several keys could hold the data", readings)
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


def _from_key(key: str, mapping: dict[str, Any], name: str, reading: Reading) -> Found:
    is_chosen = bool(reading.columns) and str((reading.columns or ())[0]) == key
    if is_chosen:
        reading.honour("columns")
        reading = replace(reading, columns=list(reading.columns or ())[1:] or None)
    else:
        mapping = with_depot(key, mapping)
    beside = {other: part for other, part in mapping.items() if other != key}
    reading = stated_options(beside, reading)
    if says(key, "arcs") and reading.directed is None:
        reading = replace(reading, directed=True)

    found = _meaning(mapping[key], name, reading)
    if not is_chosen:
        refuse_places_beside(beside, key, found)
    found = with_labels_from(beside, found, reading)
    return noted(found, f"under {key}") if isinstance(found, Instance) else found


def _columns_by_name(parts: dict[str, Any]) -> dict[str, list[Any]] | None:
    """Lists called x and y, or from and to; or objects so called, as pandas writes columns."""
    names = list(parts)
    if len(names) > 50 or {"a", "b", "c", "x", "y"} <= {name.lower() for name in names}:
        return None  # cities called A to Z include an X and a Y
    are_roads = end_names(names) and (len(names) == 2 or any(map(names_a_length, names)))
    if not (names_coordinates(names) or stroke_names(names) or (are_roads and len(names) < 9)):
        return None
    if all(isinstance(part, dict) for part in parts.values()):
        rows = list(dict.fromkeys(row for part in parts.values() for row in part))
        if set(rows) & set(parts) or names_coordinates(rows[:50]):
            return None
        columns = {key: list(map(part.get, rows)) for key, part in parts.items()}
        return columns if all(map(str.isdecimal, rows)) else {"name": rows} | columns

    lists = {key: part for key, part in parts.items() if isinstance(part, list) and part}
    if len(set(map(len, lists.values()))) > 1:
        raise InputError(f"The lists {list(lists)} differ in length. Complete them.")
    return lists if len(lists) > 1 else None


def _from_split(parts: dict[str, Any], name: str, reading: Reading) -> Found:
    """The form that pandas calls "split"."""
    names, rows = list(map(str, parts["columns"])), parts["data"]
    index = parts.get("index")
    if isinstance(index, list) and len(index) == len(rows) and index != list(range(len(rows))):
        names = ["", *names]
        rows = [[str(label), *row] for label, row in zip(index, rows, strict=True)]
    return _from_rows(rows, names, name, reading)


def _require_only_cities(mapping: dict[str, Any], parts: dict[str, Any], reading: Reading) -> None:
    """Where the keys are cities, one with a plain value may be a city that was spoilt."""
    if not parts:
        raise InputError(_NO_CITIES)
    for key in mapping.keys() - parts.keys():
        probe = Reading()
        is_an_option = stated_options({key: mapping[key]}, probe) != probe
        if not is_an_option and not says(key, _ABOUT_THE_FILE):
            raise InputError(f"The entry {key!r} lacks what the other cities have. Complete it.")


def _from_cities_by_name(parts: dict[str, Any], name: str, reading: Reading) -> Found:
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
    values = Table.of_rows(None, list(parts.values()), "Entry")
    found = table_instance(replace(values, lines=list(map(repr, parts))), name, reading)
    return replace(found, labels=tuple(parts))


def _from_network(
    nodes: str, edges: str, mapping: dict[str, Any], name: str, reading: Reading
) -> Found:
    """The edges are a table of roads, which must reach every node."""
    found = _from_key(edges, {edges: mapping[edges]}, name, replace(reading, kind="pairs"))
    assert isinstance(found, Instance)
    known = set(found.labels or map(str, range(found.n)))
    for number, node in enumerate(mapping[nodes], 1):
        aliases = node.values() if isinstance(node, dict) else [node]
        if len(mapping[nodes]) > found.n and not known & set(map(str, aliases)):
            raise InputError(f"Node {number}, {node!r:.60}, has no road. Add some, or remove it.")
        if isinstance(node, dict) and number == 1:
            reading.leave("node key", (key for key in flat_record(node) if key != "id"))
    return found
