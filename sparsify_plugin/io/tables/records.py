"""Nested records, as JSON has them, flattened into a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..._basics.limits import require_within
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading
from ..strokes import Strokes
from .kinds import table_instance
from .names import end_names, names_coordinates
from .table import Table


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
    return columns_instance(columns, name, reading, unit)


def columns_instance(
    columns: dict[str, list[Any]], name: str, reading: Reading, unit: str
) -> Instance | Strokes:
    """Equally long columns. The rows of a matrix may be lists, or objects by the cities' labels."""
    names: list[str] = []
    cells: list[Sequence[Any]] = []
    labels = set(map(str, next(iter(columns.values())))) if len(columns) > 3 else set()
    is_named = names_coordinates(list(columns)) or end_names(list(columns))
    for key, own in columns.items():
        if not is_named and _are_rows_of_matrix(own):
            names += [f"{key}.{place + 1}" for place in range(len(own))]
            cells += zip(*own, strict=True)
        else:
            inner = key.partition(".")[2]
            names.append(inner if inner in labels and not is_named else key)
            cells.append(own)
    return with_text_labels(table_instance(Table.of_columns(names, cells, unit), name, reading))


def _are_rows_of_matrix(cells: list[Any]) -> bool:
    n = len(cells)
    return n > 3 and all(isinstance(cell, list | tuple) and len(cell) == n for cell in cells)


def with_text_labels(found: Any) -> Any:
    """JSON's labels may be of any type; they become texts."""
    return replace(found, labels=found.labels and tuple(map(str, found.labels)))
