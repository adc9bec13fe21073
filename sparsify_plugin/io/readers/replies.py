"""Matrices from OSRM, openrouteservice, Valhalla and Google; and VROOM's.

Each marks an unreachable pair in its own way; here that is a road that does not exist.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

from ..._basics import one_of, warn
from ..._runtime import spans
from ...errors import InputError
from ...problem import Instance, float_table
from ..accounting import account_for
from ..reading import Reading, noted
from ..tables.pairs import length_choice

_INDICES = {"originIndex", "destinationIndex"}


def reply_instance(value: Any, name: str, reading: Reading) -> Instance | None:
    """The instance, if `value` is such a reply."""
    reading, first = reading.zeros_are_lengths, value[0] if isinstance(value, list) else None
    if isinstance(first, dict) and any(_INDICES & item.keys() for item in value[:2]):
        return _from_route_matrix(value, name, reading)
    if not isinstance(value, dict):
        return None
    status = value.get("code", value.get("status", "OK"))
    if "error" in value or (
        isinstance(status, str) and status.upper() != "OK" and value.keys() & {"message", "rows"}
    ):
        cause = value.get("error") or value.get("message") or value.get("error_message") or status
        raise InputError(
            f"The service sent an error, not a matrix: {str(cause)[:200]}. Ask it again."
        )
    if (
        isinstance(rows := value.get("rows"), list)
        and rows
        and isinstance(rows[0], dict)
        and "elements" in rows[0]
    ):
        return _from_elements(value, name, reading)
    if "sources_to_targets" in value:
        return _from_valhalla(value, name, reading)
    if "vehicles" in value and value.keys() & {"matrices", "matrix"}:
        return _from_vroom(value, name, reading)
    tables = [
        key for key in value if key in ("durations", "distances") and isinstance(value[key], list)
    ]
    return (
        _from_tables(value, tables, name, reading)
        if tables and isinstance(value[tables[0]][0], list)
        else None
    )


def _chosen(offered: Sequence[str], reading: Reading) -> tuple[str, str]:
    """Which kind of length to use, and the remark that says so."""
    if not offered:
        raise InputError("The reply has neither durations nor distances. Ask the service for one.")
    if reading.columns:
        offered = [one_of("column", reading.columns[0], offered)]
    return offered[0], length_choice(offered)


def _square(
    rows: list[list[Any]], origins: Any, destinations: Any, labels: Any, name: str, reading: Reading
) -> Instance:
    if {len(row) for row in rows} != {len(rows)} or (
        origins and destinations and origins != destinations
    ):
        raise InputError(
            "The reply's origins are not its destinations. Ask for the same places, in the same "
            "order, as both."
        )
    matrix = float_table(
        [[math.inf if cell is None else cell for cell in row] for row in rows], "matrix"
    )
    usable = labels and all(labels) and len(set(labels)) == len(rows)
    return reading.matrix(matrix, name, list(map(str, labels)) if usable else None)


def _from_tables(reply: dict[str, Any], tables: list[str], name: str, reading: Reading) -> Instance:
    """OSRM and openrouteservice: null is unreachable."""
    key, remark = _chosen(tables, reading)
    ends = [
        [place if isinstance(place, dict) else {} for place in reply.get(side) or ()]
        for side in ("sources", "destinations")
    ]
    origins, destinations = ([place.get("location") for place in side] for side in ends)
    labels = [place.get("name") for place in ends[0]]
    return noted(_square(reply[key], origins, destinations, labels, name, reading), remark)


def _from_elements(reply: dict[str, Any], name: str, reading: Reading) -> Instance:
    """Google's Distance Matrix: an element whose status is not OK is unreachable."""
    elements = [row["elements"] for row in reply["rows"]]
    keys = (
        key
        for row in elements
        for each in row
        for key in each
        if key.startswith(("distance", "duration"))
    )
    key, remark = _chosen(list(dict.fromkeys(keys)), reading)
    rows = [
        [each[key]["value"] if each.get("status", "OK") == "OK" else None for each in row]
        for row in elements
    ]
    origins = reply.get("origin_addresses")
    return noted(
        _square(rows, origins, reply.get("destination_addresses"), origins, name, reading), remark
    )


def _from_route_matrix(elements: list[dict[str, Any]], name: str, reading: Reading) -> Instance:
    """Google's Routes: elements come in any order, and leave out whatever is 0."""
    keys = (
        key
        for each in elements
        for key in each
        if key in ("distanceMeters", "duration", "staticDuration")
    )
    key, remark = _chosen(offered := list(dict.fromkeys(keys)), reading)
    n = math.isqrt(len(elements))
    pairs = {
        (each.get("originIndex", 0), each.get("destinationIndex", 0)): each for each in elements
    }
    if pairs.keys() != set(product(range(n), repeat=2)):
        raise InputError(
            "The reply does not cover every pair of one set of places. Ask for the same places "
            "as origins and destinations."
        )

    def length(each: dict[str, Any]) -> Any:
        """A duration of 0 is written out, but a distance of 0 is not."""
        condition = each.get("condition")
        if each.get("status", {}).get("code") or condition in ("ROUTE_NOT_FOUND", 2):
            return None
        exists = condition in ("ROUTE_EXISTS", 1) or each.keys() & set(offered)
        return str(each.get(key, 0)).removesuffix("s") if exists else None

    rows = [[length(pairs[a, b]) for b in range(n)] for a in range(n)]
    unsure = [(a, b) for (a, b), each in pairs.items() if a != b and each.keys() <= _INDICES]
    if unsure and offered == ["distanceMeters"]:
        warn(
            f"The pair {unsure[0]} has no distance, and was read as having no route. It may also "
            "be 0 apart: ask the service for the field condition too."
        )
    return noted(_square(rows, None, None, None, name, reading), remark)


def _from_valhalla(reply: dict[str, Any], name: str, reading: Reading) -> Instance:
    """Rows of objects, or one table for each kind of length; null is unreachable."""
    if not isinstance(tables := reply["sources_to_targets"], dict):
        cells = [each for row in tables for each in (row if isinstance(row, list) else [row])]
        cells.sort(key=lambda each: (each.get("from_index", 0), each.get("to_index", 0)))
        n = cells[-1].get("to_index", len(tables) - 1) + 1
        tables = {
            key: [[each[key] for each in cells[slice(*span)]] for span in spans(len(cells), n)]
            for key in cells[0]
            if key in ("distance", "time")
        }
    key, remark = _chosen([key for key in tables if key != "shapes"], reading)
    return noted(
        _square(tables[key], reply.get("sources"), reply.get("targets"), None, name, reading),
        remark,
    )


def _from_vroom(problem: dict[str, Any], name: str, reading: Reading) -> Instance:
    """One vehicle's round through all places. Whatever else the problem asks for is named."""
    profiles, vehicle = (
        problem.get("matrices") or {"car": {"durations": problem["matrix"]}},
        problem["vehicles"][0],
    )
    tables = profiles.get(vehicle.get("profile", "car")) or next(iter(profiles.values()))
    key, remark = _chosen(
        sorted(tables, key=lambda key: ("costs", "durations", key).index(key)), reading
    )
    found, jobs = _square(tables[key], None, None, None, name, reading), problem.get("jobs", [])
    keys = [
        key
        for each in (problem, vehicle, *jobs)
        for key in each
        if each[key] and key not in ("service", "vehicles")
    ]
    account_for("key", keys + ["vehicles"] * (len(problem["vehicles"]) > 1))
    ends = {vehicle.get("start_index"), vehicle.get("end_index")}
    account_for(
        "key",
        ["start_index", "end_index"] * (len(ends) > 1),
        "For a path, set start and end (--start, --end)",
        bool,
    )
    wanted = ends | {job.get("location_index") for job in jobs}
    if unwanted := [city for city in range(found.n) if jobs and city not in wanted]:
        warn(
            f"No job is at place {found.named(*unwanted)}, but all are visited. To choose, set "
            "visit (--visit)."
        )
    return noted(found, remark)
