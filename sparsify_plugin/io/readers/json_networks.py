"""Networks in JSON: cities that map to their neighbours, or a list of nodes and one of edges."""

from typing import Any

from ..tables.names import end_names, names_a_length, says
from ..tables.records import flat_record


def is_table(part: Any) -> bool:
    """A list of rows or of objects."""
    return isinstance(part, list) and bool(part) and isinstance(part[0], list | dict)


def roads_by_city(parts: dict[str, Any]) -> list[dict[str, Any]] | None:
    """The roads, if each city maps to its neighbours. A loop keeps a city that has none."""

    def road(start: str, end: Any, way: Any) -> dict[str, Any]:
        details = flat_record(way) if isinstance(way, dict) else {"length": way}
        return {"from": None, "to": None, **details} | {"from": start, "to": str(end)}

    def listed(start: str, way: Any) -> dict[str, Any]:
        if not isinstance(way, dict):
            return (
                road(start, *way) if isinstance(way, list) and len(way) == 2 else road(start, "", 0)
            )
        keys = (key for key in way if says(key, r"to|target|dest\w*|node|city|neighbou?r|id|name"))
        end = next(keys, None)
        return road(start, way.get(end, ""), {key: way[key] for key in way if key != end})

    if all(isinstance(part, dict) for part in parts.values()):
        roads = [road(a, b, way) for a, part in parts.items() for b, way in part.items()]
        needed = 0
    elif len(parts) >= 3 and all(part == [] or is_table(part) for part in parts.values()):
        roads = [listed(a, way) for a, part in parts.items() for way in part]
        needed = len(roads) // 2
    else:
        return None
    if sum(each["to"] in parts for each in roads) <= needed:
        return None
    named = {each[end] for each in roads for end in ("from", "to")}
    return roads + [{"from": city, "to": city} for city in parts if city not in named]


def network_keys(parts: dict[str, Any]) -> list[str]:
    """The keys of a list of nodes and a list of edges, as NetworkX and D3 write them."""
    nodes = [key for key in parts if key.lower() in ("nodes", "vertices", "cities", "stops")]
    edges = [key for key in parts if key.lower() in ("links", "edges", "arcs", "roads")]
    if len(nodes) != 1 or len(edges) != 1 or not is_table(parts[edges[0]]):
        return []
    first = parts[edges[0]][0]
    if not isinstance(first, dict) or not isinstance(parts[nodes[0]], list):
        return []
    keys = list(flat_record(first))
    return nodes + edges if end_names(keys) and any(map(names_a_length, keys)) else []
