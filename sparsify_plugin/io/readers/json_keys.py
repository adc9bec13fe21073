"""The keys that stand beside the data in a JSON object."""

from dataclasses import replace
from typing import Any

from ...problem import Instance
from ...problem.points import METRICS, VECTOR_METRICS
from ..crs import NAMES_A_SYSTEM
from ..reading import Reading, ambiguous
from ..tables.cells import values_in
from ..tables.names import DEPOT, names_coordinates, says, says_one_way
from ..tables.records import flat_record, leaves

_ABOUT_A_MAP = (
    r"^(map )?cent(er|re)|bbox|bounds|viewport|size|shape|range|extent|schema|window|windows"
)
_NAMES_CITIES = r"names|labels|cities|stops|nodes|locations|towns"


def stated_options(beside: dict[str, Any], reading: Reading) -> Reading:
    """`reading`, with what these keys say about direction, metric and coordinate system."""
    metrics = {name.lower() for name in (*METRICS, *VECTOR_METRICS)}
    for key, value in leaves(beside):
        if not key or isinstance(value, list | dict) or value in (None, ""):
            continue
        one_way = says_one_way(key.rpartition(".")[2], value)
        if one_way is not None and reading.directed is None:
            reading = replace(reading, directed=one_way)
        elif says(key, NAMES_A_SYSTEM) and not says(key, "type"):
            reading = replace(reading, stated_system=str(value))
        elif says(key, r"metric|dist\w*|type") and str(value).lower() in metrics:
            reading = replace(reading, stated_metric=str(value))
        else:
            reading.leave("key", [key])
    return reading


def with_labels_from(beside: dict[str, Any], found: Any, reading: Reading) -> Any:
    """One list of names may label the cities. The other lists go unused."""
    lists = {key: part for key, part in leaves(beside) if key and isinstance(part, list)}
    if isinstance(found, Instance) and found.labels is None:
        for key in sorted(lists, key=lambda key: not says(key, _NAMES_CITIES)):
            names = lists[key]
            are_texts = all(isinstance(name, str) for name in names)
            if are_texts and len(names) == len(set(names)) == found.n:
                found = replace(found, labels=tuple(names))
                del lists[key]
                break
    reading.leave("key", lists)
    return found


def with_depot(key: str, mapping: dict[str, Any]) -> dict[str, Any]:
    """`mapping`, with a depot moved to the head of the stops under `key`, if it has their form."""
    stops = mapping[key]
    places = places_in({other: part for other, part in mapping.items() if other != key})
    if len(places) != 1 or not says(places[0], DEPOT) or not isinstance(stops, list):
        return mapping
    depot, first = mapping.get(places[0]), stops[0]
    if isinstance(depot, dict) and isinstance(first, dict):
        own, theirs = flat_record(depot), flat_record(first)
        shared = [name for name in own if name in theirs]
        if not places_in({"": {name: own[name] for name in shared}}):
            return mapping
        texts = {name: places[0] for name in ("name", "label", "id") if name in first}
        depot = texts | depot
    elif not (isinstance(depot, list) and isinstance(first, list) and len(depot) == len(first)):
        return mapping
    rest = {other: part for other, part in mapping.items() if other != places[0]}
    return rest | {key: stops if depot in stops else [depot, *stops]}


def refuse_places_beside(beside: dict[str, Any], key: str, found: Any) -> None:
    """A position beside the list of stops under `key` may belong to the tour."""
    if getattr(found, "coordinates", None) is not None and (places := places_in(beside)):
        raise ambiguous(
            f"The key {places[0]!r} gives a place beside the stops. To visit it, make it a stop",
            {"a tour without it": {"columns": key}},
        )


def places_in(mapping: dict[str, Any]) -> list[str]:
    """The keys that give a position."""

    def is_position(key: str, value: Any) -> bool:
        if isinstance(value, dict):
            inner = dict(leaves(value))
            is_placed = names_coordinates(list(inner)) or says(key, "depot|warehouse")
            return is_placed or any(map(is_position, inner, inner.values()))
        if isinstance(value, list) and value and isinstance(value[0], dict):  # such as vehicles
            return any(is_position(key, each) for each in value[:20])
        if isinstance(value, list):
            numeric = all(isinstance(each, int | float) for each in value)
            return numeric and len(value) in (2, 3) and not says(key, _ABOUT_A_MAP)
        return isinstance(value, str) and values_in(value) == 2

    keys = [key for key in mapping if not says(key, _ABOUT_A_MAP)]
    plain = [key for key in keys if isinstance(mapping[key], int | float)]
    nested = [key for key in keys if is_position(key, mapping[key])]
    return nested + (plain if names_coordinates(plain) else [])
