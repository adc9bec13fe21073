"""The task on an instance: fixed edges, an open path and its ends, and revisits."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .._basics import true_or_false
from .._runtime import Array, Workers
from ..errors import InputError, NoTourError
from .edges import locate, tour_edges, union
from .fixed_edges import fixed_paths, fixed_table, keeps_fixed
from .instance import Instance


class Constraints(NamedTuple):
    """What an answer must be like. Cities are labels, or else numbers.

    `end` makes the path open, unless it equals `start`. `start` only turns a closed tour.
    """

    closed: bool = True
    start: Hashable | None = None
    end: Hashable | None = None
    fixed_edges: Any = None
    revisit: bool = False
    visit: Any = None


def constrained(
    instance: Instance,
    constraints: Constraints,
    workers: Workers | None = None,
    roughly: bool = False,
) -> Instance:
    """`instance` with these constraints added to its own.

    The `workers` find any shortest ways, or raise `OutOfTimeError`. See `revisits` for `roughly`.
    """
    true_or_false("closed", constraints.closed)
    true_or_false("revisit", constraints.revisit)
    if instance.labels is not None:
        from .naming import require_one_kind

        require_one_kind(instance, _named_cities(constraints))
    if (stops := stops_of(instance, constraints)) is not None:
        return _among_stops(instance, stops, constraints, workers or Workers(), roughly)
    start = instance.start if constraints.start is None else instance.city(constraints.start)
    end = instance.end if constraints.end is None else instance.city(constraints.end)
    returns_to_start = end is not None and start == end
    closed = returns_to_start or (bool(constraints.closed) and instance.closed and end is None)
    if closed:
        start = end = None
    same_ends = (closed, start, end) == (instance.closed, instance.start, instance.end)
    if constraints.fixed_edges is not None or not same_ends:
        fixed = _all_fixed_edges(instance, constraints.fixed_edges)
        instance = replace(instance, fixed_edges=fixed, closed=closed, start=start, end=end)
        require_room(instance)
    if constraints.revisit:
        from .revisits import with_revisits

        return with_revisits(instance, workers or Workers(), roughly)
    return instance


def _named_cities(constraints: Constraints) -> list[Hashable]:
    """Every value in them that names a city. What is malformed gets its own error later."""
    named = [constraints.start, constraints.end]
    if isinstance(constraints.visit, Collection):
        named += list(constraints.visit)
    if isinstance(constraints.fixed_edges, Collection):
        pairs = [pair for pair in constraints.fixed_edges if isinstance(pair, Collection)]
        named += [city for pair in pairs for city in pair]
    return named


def stops_of(instance: Instance, constraints: Constraints) -> Array | None:
    """The cities to `visit`, and any others that the constraints name; None for all."""
    visit = constraints.visit
    if visit is None:
        return None
    is_listing = isinstance(visit, Iterable) and not isinstance(visit, str | bytes)
    named = list(visit) if is_listing else []
    if not named:
        raise InputError('visit must list at least one city, such as ["depot", "a", "b"].')
    if instance.fixed_edges is not None or not instance.closed:
        raise InputError("This instance brings its own fixed edges or ends. Drop visit (--visit).")
    named += [city for city in (constraints.start, constraints.end) if city is not None]
    cities = [instance.city(city) for city in named]
    if (fixed := _all_fixed_edges(instance, constraints.fixed_edges)) is not None:
        cities += fixed.ravel().tolist()
    return np.array(list(dict.fromkeys(cities)))


def _among_stops(
    roads: Instance, stops: Array, constraints: Constraints, workers: Workers, roughly: bool
) -> Instance:
    """The task on the stops alone, which count in their order."""
    from .revisits import between_stops

    place = {city: index for index, city in enumerate(stops.tolist())}
    start = None if constraints.start is None else place[roads.city(constraints.start)]
    end = None if constraints.end is None else place[roads.city(constraints.end)]
    fixed = _all_fixed_edges(roads, constraints.fixed_edges)
    pairs = [] if fixed is None else [(place[a], place[b]) for a, b in fixed.tolist()]
    instance = between_stops(roads, stops, pairs, workers, roughly)
    labels = stops.tolist() if roads.labels is None else [roads.labels[city] for city in stops]
    task = constrained(instance, Constraints(constraints.closed, start, end, pairs or None))
    return replace(task, labels=tuple(labels))


def _all_fixed_edges(instance: Instance, pairs: Any) -> Array | None:
    """The instance's own fixed edges together with the user's `pairs`, which may be None."""
    if pairs is None:
        pairs = ()
    try:
        given = [(instance.city(a), instance.city(b)) for a, b in pairs]
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("fixed_edges must be pairs of cities, such as [(0, 1), (4, 2)].") from None
    for a, b in given:
        if a == b:
            raise InputError(f"A fixed edge joins city {instance.named(a)} to itself. Drop it.")
    lists = [np.array(given, np.int32).reshape(-1, 2)]
    if instance.fixed_edges is not None:
        lists.append(instance.fixed_edges)
    edges = union(*lists, directed=instance.directed)
    return edges if len(edges) else None


def require_room(instance: Instance) -> None:
    """Raise `NoTourError`, naming the cities, if no tour can hold the fixed edges."""
    edges = instance.fixed_edges
    if edges is None:
        return
    # A city has room for two edges; with one-way roads, for one that leaves and one that arrives.
    leaving, arriving = (edges[:, :1], edges[:, 1:]) if instance.directed else (edges, edges)
    for side, path_end in ((leaving, instance.end), (arriving, instance.start)):
        used = np.bincount(side.ravel(), minlength=instance.n)
        if path_end is not None:
            used[path_end] += 1
        if used.max() > side.shape[1]:
            crowded = int(used.argmax())
            others = edges[(side == crowded).any(axis=1)]
            role = ", an end of the path," if crowded == path_end else ""
            ends = instance.named(*others[others != crowded])
            _refuse(f"city {instance.named(crowded)}{role} has no room for its edges with {ends}")
    for path in fixed_paths(fixed_table(instance.n, edges)):
        if path[0] == path[-1] and (len(path) <= instance.n or not instance.closed):
            _refuse(f"they close a cycle through {instance.named(*path[:-1])}")
        if {path[0], path[-1]} == {instance.start, instance.end} and len(path) < instance.n:
            _refuse(f"they lead from start to end through {instance.named(*path)} alone")


def _refuse(problem: str) -> NoReturn:
    raise NoTourError(f"No tour can hold the fixed edges: {problem}. Drop one of them.")


def require_constraints_met(instance: Instance, tour: Array, what: str) -> None:
    """Raise `InputError` if `tour` lacks a fixed edge, or a path has other ends."""
    if problem := broken_constraint(instance, tour):
        raise InputError(f"{what} {problem}. Correct it, or leave it out.")


def broken_constraint(instance: Instance, tour: Array) -> str | None:
    """What keeps `tour` from being an answer to this task, roads aside."""
    if instance.start is not None and tour[0] != instance.start:
        return f"does not start at city {instance.named(instance.start)}"
    if instance.end is not None and tour[-1] != instance.end:
        return f"does not end at city {instance.named(instance.end)}"
    if instance.fixed_edges is None:
        return None
    used = union(tour_edges(tour, instance.closed), directed=instance.directed)
    lacking = instance.fixed_edges[locate(used, instance.fixed_edges, instance.directed) < 0]
    return f"lacks the fixed edge between {instance.named(*lacking[0])}" if len(lacking) else None


def feasible_length(instance: Instance, tour: Array) -> float:
    """The length of `tour`; inf if it breaks a demand, or uses a road that does not exist."""
    feasible = keeps_fixed(instance.space, tour) and broken_constraint(instance, tour) is None
    return instance.tour_length(tour) if feasible else math.inf


def typed_constraints(instance: Instance, typed: Mapping[str, Any]) -> Constraints:
    """The constraints of a command line, where every city is a text."""
    import csv

    def city(text: str) -> Hashable:
        return int(text) if text.isdecimal() and text not in (instance.labels or ()) else text

    cities: dict[str, Any] = {name: city(typed[name]) for name in ("start", "end") if name in typed}
    if "visit" in typed:
        texts = next(csv.reader([typed["visit"]], skipinitialspace=True))
        cities["visit"] = [city(text.strip()) for text in texts]
    pairs = [(city(a), city(b)) for a, b in typed.get("fixed_edges", ())]
    return Constraints(**{**typed, **cities, "fixed_edges": pairs or None})


def taken_constraints(options: dict[str, Any]) -> Constraints:
    """Move the constraints out of `options`."""
    return Constraints(
        **{name: options.pop(name) for name in Constraints._fields if name in options}
    )


def places_among(stops: Array | None, cities: Any) -> Any:
    """The numbers that these `cities` have in the task on the `stops`."""
    if stops is None:
        return cities
    order = np.argsort(stops)
    return order[np.searchsorted(stops[order], cities)]
