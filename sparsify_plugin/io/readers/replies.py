"""The matrices that routing services send: OSRM, openrouteservice, and Google's two interfaces.

Each marks an unreachable pair in its own way; here that is a road that does not exist.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

from ..._basics import one_of, warn
from ...errors import InputError
from ...problem import Instance, float_table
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
