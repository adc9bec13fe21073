"""Networks in JSON: cities that map to their neighbours, or a list of nodes and one of edges."""

from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...problem import Instance
from ..accounting import Role
from ..reading import Reading
from ..strokes import Strokes
from ..tables.columns import names_a_length, pair_names
from ..tables.flatten import flat_record, records_instance
from ..words import says


def is_table(part: Any) -> bool:
    """A list of rows or of objects."""
    return isinstance(part, list) and bool(part) and isinstance(part[0], list | dict)


def roads_by_city(parts: dict[str, Any]) -> list[dict[str, Any]] | None:
    """The roads, if each city maps to its neighbours: by their names, or in a list."""
    if all(isinstance(part, dict) for part in parts.values()):
        if not any(key in parts for part in parts.values() for key in part):
            return None
        return [_road(a, b, way) for a, part in parts.items() for b, way in part.items()]
    if len(parts) < 3 or not all(part == [] or is_table(part) for part in parts.values()):
        return None
    roads = [_listed_road(a, way, parts) for a, part in parts.items() for way in part]
    known = sum(road["to"] in parts for road in roads)
    return roads if 2 * known > len(roads) else None


def _road(a: str, b: Any, way: Any) -> dict[str, Any]:
    details = flat_record(way) if isinstance(way, dict) else {"length": way}
    return {**details, "from": a, "to": str(b)}


def _listed_road(a: str, way: Any, cities: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(way, dict):
        pair = isinstance(way, list) and len(way) == 2
        return _road(a, *way) if pair else _road(a, "", None)
    ends = [key for key in way if says(key, "to|target|dest\\w*|node|city|neighbou?r|id|name")]
    end = next(iter(ends), None)
    return _road(a, way.get(end, ""), {key: way[key] for key in way if key != end})


def roads_instance(
    roads: list[dict[str, Any]], cities: list[str], name: str, reading: Reading
) -> Instance | Strokes:
    """A city without roads gets a loop, so that it is still counted."""
    named = {road[end] for road in roads for end in ("from", "to")}
    loops = [{"from": city, "to": city} for city in cities if city not in named]
    ordered = [{"from": None, "to": None} | road for road in roads + loops]
    return records_instance(ordered, name, replace(reading, kind="pairs"), "Entry")


def network_keys(parts: dict[str, Any]) -> list[str] | None:
    """The keys of a list of nodes and a list of edges, as NetworkX and D3 write them."""
    nodes = [key for key in parts if key.lower() in ("nodes", "vertices", "cities", "stops")]
    edges = [key for key in parts if key.lower() in ("links", "edges", "arcs", "roads")]
    if len(nodes) != 1 or len(edges) != 1 or not is_table(parts[edges[0]]):
        return None
    first = parts[edges[0]][0]
    if not isinstance(first, dict) or not isinstance(parts[nodes[0]], list):
        return None
    keys = list(flat_record(first))
    return nodes + edges if pair_names(keys) and any(map(names_a_length, keys)) else None


def network_instance(
    nodes: list[Any], edges: list[Any], name: str, reading: Reading
) -> Instance | Strokes:
    """The edges are a table of roads, which must reach every node."""
    found = records_instance(edges, name, replace(reading, kind=reading.kind or "pairs"))
    if not isinstance(found, Instance):
        return found
    known = set(found.labels or map(str, range(found.n)))
    for number, node in enumerate(nodes):
        aliases = node.values() if isinstance(node, dict) else [node]
        if len(nodes) > found.n and not known & set(map(str, aliases)):
            raise InputError(
                f"Node {number + 1}, {node!r:.60}, has no road. Add its roads, or remove it."
            )
    records = [flat_record(node) for node in nodes if isinstance(node, dict)]
    keys = dict.fromkeys(key for record in records for key in record if key != "id")
    sample = records[:200]
    parts = reading.account.parts("node key", keys, values=lambda key: [r.get(key) for r in sample])
    parts.leave(keys, Role.EXTRA)
    return found
