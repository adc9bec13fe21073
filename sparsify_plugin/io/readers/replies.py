"""Matrices from OSRM, openrouteservice, Valhalla and Google; and VROOM's problems.

Each marks an unreachable pair in its own way; here that is a road that does not exist.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance, float_table
from ..reading import Reading, ambiguous, noted, setting
from ..shapes import with_all_digits
from ..tables.names import says
from .json_keys import stated_options, with_labels_from

Rows = list[list[Any]]
_INDICES = {"originIndex", "destinationIndex"}
_ROUTE_LENGTHS = ("distanceMeters", "duration", "staticDuration")


def reply_instance(value: Any, name: str, reading: Reading) -> Instance | None:
    """The instance, if `value` is such a reply."""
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
    if not any(_is_matrix(value.get(key)) for key in ("durations", "distances")):
        return None
    lengths = (key for key in value if says(key, r"dist\w*|durations?|times?|costs?"))
    tables = [key for key in lengths if _is_matrix(value[key]) and not says(key, "windows?")]
    return _from_tables(value, tables, name, reading)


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


def _refuse_failure(pair: tuple[int, int], status: Any, reading: Reading) -> None:
    if pair[0] != pair[1] and reading.no_road is None:
        raise InputError(
            f"The element {pair} has the status {str(status)[:100]}, so its length is unknown. Ask "
            f"the service again. To take such pairs as no road, set {setting(no_road=math.inf)}."
        )


def _leave_keys(objects: Iterable[dict[str, Any]], used: Iterable[str], reading: Reading) -> None:
    keys = dict.fromkeys(key for each in objects for key in each)
    reading.leave("key", [key for key in keys if key not in {*used}])


def _matrix(
    offered: Sequence[str],
    rows_of: Callable[[str], Rows],
    labels: Any,
    name: str,
    reading: Reading,
    is_own: bool = False,
) -> Instance:
    """The one kind of length that is `offered`, or the one that `columns` names.

    Only in a matrix that `is_own`, and comes from no service, could a zero stand for no road.
    """
    if not offered:
        raise InputError("The reply has neither durations nor distances. Ask the service for one.")
    key = offered[0]
    if reading.columns and len(reading.columns) == 1:
        reading.honour("columns")
        key = one_of("column", reading.columns[0], offered)
    elif any(rows_of(other) != rows_of(key) for other in offered[1:]):
        readings = {f"the tour of least {each}": {"columns": each} for each in offered}
        raise ambiguous("It has several kinds of length", readings)
    reading.leave("key", (other for other in offered if other != key))

    rows = rows_of(key)
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise _not_square(f" (row {number} has {len(row)} of {len(rows)})")
    lengths = [[math.inf if cell is None else cell for cell in row] for row in rows]
    usable = labels and all(labels) and len(set(labels)) == len(rows)
    names = list(map(str, labels)) if usable else None
    make = reading.matrix if is_own else reading.matrix_with_zeros
    matrix = with_all_digits(float_table(lengths, "matrix"), lambda at: rows[at[0]][at[1]])
    return noted(make(matrix, name, names), f"column {key}")


def _not_square(where: str = "") -> InputError:
    return InputError(
        f"The reply's origins are not its destinations{where}. Ask for the same places, in the "
        "same order, as both."
    )


def _require_same_places(origins: Any, destinations: Any, found: Instance) -> None:
    if origins and (len(origins) != found.n or (destinations and origins != destinations)):
        raise _not_square()


def _from_tables(reply: dict[str, Any], tables: list[str], name: str, reading: Reading) -> Instance:
    """OSRM and openrouteservice: null is unreachable. Users write such objects too."""
    sources, targets = (
        [place if isinstance(place, dict) else {} for place in reply.get(side) or ()]
        for side in ("sources", "destinations")
    )
    known = (*tables, "code", "sources", "destinations")
    beside = {key: part for key, part in reply.items() if key not in known}
    reading = stated_options(beside, reading)
    is_own = not (sources or reply.keys() & {"code", "metadata"})
    labels = [place.get("name") for place in sources]
    found = _matrix(tables, reply.__getitem__, labels, name, reading, is_own)
    places = ([place.get("location") for place in side] for side in (sources, targets))
    _require_same_places(next(places), next(places), found)
    return with_labels_from(beside, found, reading)


def _from_elements(reply: dict[str, Any], name: str, reading: Reading) -> Instance:
    """Google's Distance Matrix: an element with the status ZERO_RESULTS is unreachable."""
    elements = [row["elements"] for row in reply["rows"]]
    for a, row in enumerate(elements):
        for b, each in enumerate(row):
            if each.get("status", "OK") not in ("OK", "ZERO_RESULTS"):
                _refuse_failure((a, b), each["status"], reading)

    def rows_of(key: str) -> Rows:
        return [
            [each[key]["value"] if each.get("status", "OK") == "OK" else None for each in row]
            for row in elements
        ]

    every = [each for row in elements for each in row]
    keys = (key for each in every for key in each if key.startswith(("distance", "duration")))
    offered = list(dict.fromkeys(keys))
    _leave_keys(every, [*offered, "status"], reading)
    origins = reply.get("origin_addresses")
    found = _matrix(offered, rows_of, origins, name, reading)
    _require_same_places(origins, reply.get("destination_addresses"), found)
    return found


def _from_route_matrix(elements: list[dict[str, Any]], name: str, reading: Reading) -> Instance:
    """Google's Routes: elements come in any order, and leave out whatever is 0."""
    for each in elements:
        _require_success({"error": each.get("error")})
    offered = list(dict.fromkeys(key for each in elements for key in each if key in _ROUTE_LENGTHS))
    square = _by_pair(elements, "originIndex", "destinationIndex")

    def length(a: int, b: int, key: str) -> Any:
        element = square[a][b]
        condition = element.get("condition")
        if (element.get("status") or {}).get("code"):
            return _refuse_failure((a, b), element["status"], reading)
        if condition is None and not element.keys() & {*offered}:
            if offered == ["distanceMeters"]:  # it may as well be 0
                _refuse_failure((a, b), "of neither a distance nor a condition", reading)
            return None
        if condition in ("ROUTE_NOT_FOUND", 2):
            return None
        is_zero = key not in element and (key == "distanceMeters" or a == b)
        return 0 if is_zero else str(element[key]).removesuffix("s")

    def rows_of(key: str) -> Rows:
        return [[length(a, b, key) for b in range(len(square))] for a in range(len(square))]

    _leave_keys(elements, [*_INDICES, *offered, "status", "condition"], reading)
    return _matrix(offered, rows_of, None, name, reading)


def _by_pair(elements: list[Any], origin: str, destination: str) -> Rows:
    """The elements in the square of their two indices, which they must cover exactly once."""
    pairs: dict[tuple[int, int], Any] = {}
    for each in elements:
        pair = each.get(origin, 0), each.get(destination, 0)
        if pairs.setdefault(pair, each) != each:
            raise InputError(f"The pair {pair} has two elements that differ. Remove one.")
    places = range(math.isqrt(len(pairs) - 1) + 1)
    for a, b in product(places, places):
        if (a, b) not in pairs:
            raise _not_square(f" (the pair {a, b} is missing)")
    return [[pairs[a, b] for b in places] for a in places]


def _from_valhalla(reply: dict[str, Any], name: str, reading: Reading) -> Instance:
    """Rows of objects, or one table for each kind of length; null is unreachable."""
    tables = reply["sources_to_targets"]
    if not isinstance(tables, dict):
        cells = [each for row in tables for each in (row if isinstance(row, list) else [row])]
        rows = _by_pair(cells, "from_index", "to_index") if "to_index" in cells[-1] else tables
        keys = [key for key in cells[0] if key in ("distance", "time")]
        tables = {key: [[each[key] for each in row] for row in rows] for key in keys}
    offered = [key for key in tables if key != "shapes"]
    _leave_keys([reply], ["sources_to_targets", "sources", "targets"], reading)
    found = _matrix(offered, tables.__getitem__, None, name, reading)

    sources, targets = reply.get("sources"), reply.get("targets")
    if sources and isinstance(sources[0], list):  # older versions wrap them in a second list
        sources, targets = sources[0], targets and targets[0]
    _require_same_places(sources, targets, found)
    return found


def _from_vroom(problem: dict[str, Any], name: str, reading: Reading) -> Instance:
    """One vehicle's round through all places. VROOM minimises the costs, or else the durations."""
    profiles = problem.get("matrices") or {"car": {"durations": problem["matrix"]}}
    vehicle, jobs = problem["vehicles"][0], problem.get("jobs", [])
    profile = vehicle.get("profile", "car")
    tables = profiles[profile if profile in profiles else next(iter(profiles))]
    offered = [key for key in ("costs", "durations", "distances") if key in tables]
    if not reading.columns:
        if offered and (cause := _beyond_one_round(problem, len(tables[offered[0]]))):
            readings = {f"a round of all places by {key}": {"columns": key} for key in offered}
            raise ambiguous(cause, readings)
        reading.leave("key", offered[1:])
        del offered[1:]

    _leave_keys([problem], ["vehicles", "jobs", "matrices", "matrix"], reading)
    _leave_keys(
        [vehicle, *jobs], ["profile", "start_index", "end_index", "location_index"], reading
    )
    return _matrix(offered, tables.__getitem__, None, name, reading)


def _beyond_one_round(problem: dict[str, Any], n: int) -> str | None:
    """What makes the problem something other than the shortest round through its `n` places."""
    vehicle, *others = problem["vehicles"]
    ends = {vehicle.get("start_index"), vehicle.get("end_index")}
    wanted = {job.get("location_index") for job in problem.get("jobs", [])}
    if others:
        return "It has several vehicles, for which PyVRP or VROOM is the tool"
    if (vehicle.get("costs") or {}).get("per_km"):
        return "The vehicle has costs per kilometre"
    if len(ends) > 1:
        return "The vehicle does not return to its start; see the options start and end"
    if wanted and wanted | ends - {None} != set(range(n)):
        return "The jobs are not at just the places of the matrix; see the option visit"
    return None
