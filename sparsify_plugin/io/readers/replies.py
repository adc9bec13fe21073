"""Matrices from OSRM, openrouteservice, Valhalla and Google; and VROOM's problems.

Each marks an unreachable pair in its own way; here that is a road that does not exist. Whatever
else a reply holds gets a warning, unless it is listed here as harmless.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance, float_table
from ..accounting import Role
from ..reading import Reading, noted
from ..tables.pairs import length_choice
from .json_keys import account_for_keys, account_for_known

_INDICES = {"originIndex", "destinationIndex"}
_ROUTE_LENGTHS = ("distanceMeters", "duration", "staticDuration")


def reply_instance(value: Any, name: str, reading: Reading) -> Instance | None:
    """The instance, if `value` is such a reply."""
    reading = reading.zeros_are_lengths
    if isinstance(value, list):
        indexed = any(isinstance(item, dict) and _INDICES & item.keys() for item in value[:2])
        return _from_route_matrix(value, name, reading) if indexed else None
    _require_success(value)
    rows = value.get("rows")
    if isinstance(rows, list) and rows and isinstance(rows[0], dict) and "elements" in rows[0]:
        return _from_elements(value, name, reading)
    if "sources_to_targets" in value:
        return _from_valhalla(value, name, reading)
    if isinstance(value.get("vehicles"), list) and value.keys() & {"matrices", "matrix"}:
        return _from_vroom(value, name, reading)
    tables = [key for key in value if key in ("durations", "distances") and _is_matrix(value[key])]
    return _from_tables(value, tables, name, reading) if tables else None


def _is_matrix(rows: Any) -> bool:
    """Rows of numbers, as opposed to rows of two names and a length."""
    if not (isinstance(rows, list) and rows and isinstance(rows[0], list)):
        return False
    return not (len(rows[0]) == 3 and (len(rows) > 5 or isinstance(rows[0][0], str)))


def _require_success(reply: dict[str, Any]) -> None:
    status = reply.get("code", reply.get("status", "OK"))
    failed = isinstance(status, str) and status.upper() != "OK"
    if reply.get("error") or (failed and reply.keys() & {"message", "rows"}):
        cause = reply.get("error") or reply.get("message") or reply.get("error_message") or status
        raise InputError(
            f"The service sent an error, not a matrix: {str(cause)[:200]}. Ask it again."
        )


def _chosen(offered: Sequence[str], reading: Reading) -> tuple[str, str]:
    """Which kind of length to use, and the remark that says so."""
    if not offered:
        raise InputError("The reply has neither durations nor distances. Ask the service for one.")
    key = offered[0]
    if reading.columns and len(reading.columns) == 1:
        reading.account.honour("columns")
        key = one_of("column", reading.columns[0], offered)
    reading.account.leave("key", (other for other in offered if other != key), Role.HARMLESS)
    return key, length_choice([key] if reading.columns else offered)


def _square(
    rows: list[list[Any]], origins: Any, destinations: Any, labels: Any, name: str, reading: Reading
) -> Instance:
    uneven = [number for number, row in enumerate(rows, 1) if len(row) != len(rows)]
    if uneven or (origins and destinations and origins != destinations):
        where = (
            f" (row {uneven[0]} has {len(rows[uneven[0] - 1])} of {len(rows)})" if uneven else ""
        )
        raise InputError(
            f"The reply's origins are not its destinations{where}. Ask for the same places, in "
            "the same order, as both."
        )
    if origins and len(origins) != len(rows):
        raise InputError(f"It has {len(origins)} origins, but {len(rows)} rows. Correct either.")
    lengths = [[math.inf if cell is None else cell for cell in row] for row in rows]
    usable = labels and all(labels) and len(set(labels)) == len(rows)
    names = list(map(str, labels)) if usable else None
    matrix = float_table(lengths, "matrix")
    found = reading.matrix(matrix, name, names)
    routes = np.isfinite(matrix) & ~np.eye(found.n, dtype=bool)
    stranded = np.flatnonzero(~(routes | routes.T).any(axis=1)).tolist()
    if stranded and found.n > 2:
        reading.account.doubt(
            f"No route leads to or from place {found.named(*stranded)}. Correct its address, or "
            "choose the others with visit (--visit)."
        )
    return found


def _from_tables(reply: dict[str, Any], tables: list[str], name: str, reading: Reading) -> Instance:
    """OSRM and openrouteservice: null is unreachable. Users write such objects too."""
    key, remark = _chosen(tables, reading)
    sources, targets = (
        [place if isinstance(place, dict) else {} for place in reply.get(side) or ()]
        for side in ("sources", "destinations")
    )
    origins, destinations = (
        [place.get("location") for place in side] for side in (sources, targets)
    )
    labels = [place.get("name") for place in sources]
    found = noted(_square(reply[key], origins, destinations, labels, name, reading), remark)
    if not (sources or "code" in reply):
        return account_for_keys(reply, tables, found, reading)
    known = "code durations distances sources destinations"
    account_for_known([reply], known, "metadata info data_version status", reading)
    return found


def _from_elements(reply: dict[str, Any], name: str, reading: Reading) -> Instance:
    """Google's Distance Matrix: an element whose status is not OK is unreachable."""
    elements = [row["elements"] for row in reply["rows"]]
    every = [each for row in elements for each in row]
    keys = (key for each in every for key in each if key.startswith(("distance", "duration")))
    offered = list(dict.fromkeys(keys))
    key, remark = _chosen(offered, reading)
    for a, row in enumerate(elements):
        for b, each in enumerate(row):
            if a != b and each.get("status", "OK") not in ("OK", "ZERO_RESULTS"):
                _doubt_failure((a, b), each["status"], reading)
                break
    rows = [
        [each[key]["value"] if each.get("status", "OK") == "OK" else None for each in row]
        for row in elements
    ]
    account_for_known([reply], "rows status origin_addresses destination_addresses", "", reading)
    account_for_known(reply["rows"], "elements", "", reading)
    account_for_known(every, " ".join([*offered, "status"]), "fare origin destination", reading)
    origins, destinations = reply.get("origin_addresses"), reply.get("destination_addresses")
    return noted(_square(rows, origins, destinations, origins, name, reading), remark)


def _doubt_failure(pair: tuple[int, int], status: Any, reading: Reading) -> None:
    if not any("failed" in doubt for doubt in reading.account.doubts):
        reading.account.doubt(
            f"The element {pair} failed with the status {str(status)[:100]}, so its length is "
            "unknown. Each that failed was read as no road. Ask the service for them again."
        )


def _from_route_matrix(elements: list[dict[str, Any]], name: str, reading: Reading) -> Instance:
    """Google's Routes: elements come in any order, and leave out whatever is 0."""
    for each in elements:
        _require_success({"error": each.get("error")})
    offered = list(dict.fromkeys(key for each in elements for key in each if key in _ROUTE_LENGTHS))
    key, remark = _chosen(offered, reading)
    pairs = _by_pair(elements, "originIndex", "destinationIndex")
    n = math.isqrt(len(pairs))
    rows = [[_route_length(pairs, (a, b), key, reading) for b in range(n)] for a in range(n)]
    unsure = [(a, b) for (a, b), each in pairs.items() if a != b and each.keys() <= _INDICES]
    if unsure and offered == ["distanceMeters"]:
        reading.account.doubt(
            f"The pair {unsure[0]} has no distance, and was read as having no route. It may also "
            "be 0 apart: ask the service for the field condition too."
        )
    known = " ".join([*_INDICES, *_ROUTE_LENGTHS, "status", "condition"])
    account_for_known(elements, known, "localizedValues travelAdvisory", reading)
    return noted(_square(rows, None, None, None, name, reading), remark)


def _by_pair(elements: list[Any], origin: str, destination: str) -> dict[tuple[int, int], Any]:
    """The elements by their two indices, which must cover a square exactly once."""
    pairs: dict[tuple[int, int], Any] = {}
    for each in elements:
        pair = each.get(origin, 0), each.get(destination, 0)
        if pairs.setdefault(pair, each) != each:
            raise InputError(f"The pair {pair} has two elements that differ. Remove one.")
    n = math.isqrt(len(pairs) - 1) + 1
    lacking = next((pair for pair in product(range(n), repeat=2) if pair not in pairs), None)
    if lacking is not None:
        raise InputError(
            f"The reply does not cover every pair of one set of places: {lacking} is missing. Ask "
            "for the same places as origins and destinations."
        )
    return pairs


def _route_length(pairs: dict[Any, Any], pair: tuple[int, int], key: str, reading: Reading) -> Any:
    """A duration of 0 is written out, but a distance of 0 is not."""
    element = pairs[pair]
    condition = element.get("condition")
    if (element.get("status") or {}).get("code"):
        if pair[0] != pair[1]:
            _doubt_failure(pair, element["status"], reading)
        return None
    if condition in ("ROUTE_NOT_FOUND", 2):
        return None
    if condition not in ("ROUTE_EXISTS", 1) and not element.keys() & set(_ROUTE_LENGTHS):
        return None
    if key not in element and key != "distanceMeters" and pair[0] != pair[1]:
        reading.account.doubt(f"An element has a route but no {key}, which was read as 0.")
    return str(element.get(key, 0)).removesuffix("s")


def _from_valhalla(reply: dict[str, Any], name: str, reading: Reading) -> Instance:
    """Rows of objects, or one table for each kind of length; null is unreachable."""
    tables = reply["sources_to_targets"]
    if isinstance(tables, dict):
        key, remark = _chosen([key for key in tables if key != "shapes"], reading)
        rows = tables[key]
    else:
        cells = [each for row in tables for each in (row if isinstance(row, list) else [row])]
        key, remark = _chosen([key for key in cells[0] if key in ("distance", "time")], reading)
        if "to_index" in cells[-1]:
            pairs = _by_pair(cells, "from_index", "to_index")
            cities = range(math.isqrt(len(pairs)))
            tables = [[pairs[a, b] for b in cities] for a in cities]
        rows = [[each[key] for each in row] for row in tables]
        harmless = "date_time time_zone_offset time_zone_name shape begin_heading end_heading "
        harmless += "begin_lat begin_lon end_lat end_lon"
        account_for_known(cells, "distance time from_index to_index", harmless, reading)
    account_for_known([reply], "sources_to_targets sources targets", "units algorithm id", reading)
    sources, targets = reply.get("sources"), reply.get("targets")
    if sources and isinstance(sources[0], list):  # older versions wrap them in a second list
        sources, targets = sources[0], targets and targets[0]
    return noted(_square(rows, sources, targets, None, name, reading), remark)


def _from_vroom(problem: dict[str, Any], name: str, reading: Reading) -> Instance:
    """One vehicle's round through all places. Whatever else the problem asks for is named."""
    profiles = problem.get("matrices") or {"car": {"durations": problem["matrix"]}}
    vehicle, jobs = problem["vehicles"][0], problem.get("jobs", [])
    profile = vehicle.get("profile", "car")
    profile = profile if profile in profiles else next(iter(profiles))
    tables = profiles[profile]
    offered = [key for key in ("costs", "durations", "distances") if key in tables]
    key, remark = _chosen(offered, reading)
    found = _square(tables[key], None, None, None, name, reading)
    account = reading.account
    account.leave("profile", (other for other in profiles if other != profile), Role.HARMLESS)
    account_for_known([tables], " ".join(offered), "", reading)
    account_for_known([problem], "vehicles jobs matrices matrix", "options description", reading)
    harmless = "id description start end type"
    if (vehicle.get("costs") or {}).keys() <= {"fixed"}:
        harmless += " costs"
    account_for_known([vehicle], "profile start_index end_index", harmless, reading)
    account_for_known(jobs, "location_index", "id description location service setup", reading)
    if len(problem["vehicles"]) > 1:
        account.leave("key", ["vehicles"], Role.RIVAL, "For several vehicles, use PyVRP or VROOM")
    _account_for_places(found, vehicle, jobs, reading)
    return noted(found, remark)


def _account_for_places(found: Instance, vehicle: Any, jobs: list[Any], reading: Reading) -> None:
    ends = {vehicle.get("start_index"), vehicle.get("end_index")}
    if len(ends) > 1:
        remedy = "For a path, set start and end (--start, --end)"
        reading.account.leave("key", ["start_index", "end_index"], Role.RIVAL, remedy)
    places = range(found.n)
    lost = [job.get("id", "?") for job in jobs if job.get("location_index") not in places]
    reading.account.leave("job", lost, Role.RIVAL, "Give it a location_index within the matrix")
    wanted = ends | {job.get("location_index") for job in jobs}
    unwanted = [city for city in places if jobs and city not in wanted]
    if unwanted:
        reading.account.doubt(
            f"No job is at place {found.named(*unwanted)}, but all are visited. To choose, set "
            "visit (--visit)."
        )
