"""Passing cities again: each leg of the tour becomes the shortest way between its ends."""

from dataclasses import replace

import numpy as np

from .._basics import require_memory
from .._runtime import Array, OutOfTimeError, Workers
from ..errors import InputError, SolverError
from .distances import MATRIX, ROADS, Space
from .edges import tour_edges
from .instance import Instance
from .matrices import matrix_space
from .roads import all_roads
from .rounding import ONE_OPERATION, WHOLE_BELOW, Rounding, of_each_length
from .shortest_ways import shortest_ways

MOST_REVISITED = 5000  # cities; all pairs need a length and a route


def with_revisits(instance: Instance, workers: Workers) -> Instance:
    """The instance of shortest ways. A fixed edge keeps its own road, where it has one."""
    if instance.routes is not None or instance.metric in ("euclidean", "haversine"):
        return instance  # no detour is shorter
    if instance.n > MOST_REVISITED:
        raise InputError(
            f"revisit needs the shortest way between all pairs, and so takes at most "
            f"{MOST_REVISITED:,} cities; got {instance.n:,}. Name the stops with visit (--visit)."
        )
    routes = np.empty((instance.n, instance.n), np.int32)
    matrix = _ways_among(instance, np.arange(instance.n), workers, routes)
    if instance.fixed_edges is not None:
        _keep_own_roads(matrix, instance.fixed_edges, instance, np.arange(instance.n))
    space = matrix_space(matrix)
    return replace(
        instance,
        metric="EXPLICIT",
        space=space,
        coordinates=None,
        missing_length=space.missing,
        routes=routes,
        residuals=None,
        rounding=_rounding_of_ways(instance, space),
    )


def _keep_own_roads(ways: Array, fixed: Array, roads: Instance, stops: Array) -> None:
    """Give each `fixed` pair of the `stops` the length of its own road, where it has one."""
    if not roads.directed:
        fixed = np.concatenate((fixed, fixed[:, ::-1]))
    for (a, b), length in zip(fixed, roads.lengths(stops[fixed]), strict=True):
        if length < np.inf:
            ways[a, b] = length


def _rounding_of_ways(roads: Instance, ways: Space) -> Rounding:
    """The rounding of the roads, and that of adding up as many of them as there are cities.

    A road's residual is dropped, which counts as one more operation.
    """
    if roads.integral and ways.data.max() < WHOLE_BELOW:
        return roads.rounding
    sums = of_each_length(2 * roads.n * ONE_OPERATION, roads.n, 0.0, roads.integral)
    return roads.rounding.plus(sums)


def whole_walk(instance: Instance, tour: Array, roads: Instance) -> Array:
    """Every city that `tour` passes on `roads`, in order; a closed one ends where it began."""
    legs = tour_edges(tour, instance.closed and instance.n > 1)
    if instance.routes is None:
        return np.append(tour[:1], legs[:, 1])
    walk = [int(tour[0])]
    is_direct = roads.lengths(legs) <= instance.lengths(legs)
    for (a, b), direct in zip(legs.tolist(), is_direct, strict=True):
        walk += [b] if direct else _way(instance.routes[a], a, b)
    return np.array(walk)


def _way(before: Array, a: int, b: int) -> list[int]:
    """The cities after `a` on its way to `b`. `before` has the city before each on such a way."""
    way = [b]
    while before[way[-1]] != a:
        way.append(int(before[way[-1]]))
    return way[::-1]


def _ways_among(
    roads: Instance, stops: Array, workers: Workers, routes: Array | None = None
) -> Array:
    """The lengths of the shortest ways between all `stops`. See `shortest_ways` for `routes`."""
    space = roads.space
    if space.kind not in (MATRIX, ROADS):
        space = Space(MATRIX, roads.matrix())
    if (space.data if space.kind == MATRIX else space.roads).min() < 0:
        edges = all_roads(roads)
        lowest = edges[roads.lengths(edges).argmin()]
        raise InputError(
            f"The road between {roads.named(*lowest)} has a negative length, "
            "so passing it again could pay without end. Correct it, or drop revisit and visit."
        )
    try:
        ways = shortest_ways(space, stops, stops, workers, routes)
    except OutOfTimeError:
        raise SolverError(
            f"The time limit ran out before the shortest ways between all {len(stops):,} stops "
            "were known, so there is no tour yet. Raise time_limit, or visit fewer stops."
        ) from None
    if not roads.directed:
        np.minimum(ways, ways.T, out=ways)  # sums in the other order round differently
    return ways


def between_stops(
    roads: Instance, stops: Array, fixed: list[tuple[int, int]], workers: Workers
) -> Instance:
    """The instance of the shortest ways between `stops`; a `fixed` edge keeps its own road.

    Points are joined directly. Memory follows the network, and the square of the stops.
    """
    if roads.coordinates is not None:
        return Instance(roads.name, roads.metric, roads.space.take(stops), roads.coordinates[stops])
    require_memory(32 * len(stops) ** 2, f"The ways between {len(stops):,} stops", "Visit fewer.")
    matrix = _ways_among(roads, stops, workers)
    if fixed:
        _keep_own_roads(matrix, np.array(fixed), roads, stops)
    space = matrix_space(matrix)
    return Instance(
        roads.name,
        "EXPLICIT",
        space,
        missing_length=space.missing,
        directed=roads.directed,
        rounding=_rounding_of_ways(roads, space),
    )


def walk_between_stops(task: Instance, tour: Array, roads: Instance, stops: Array) -> Array:
    """Every city of `roads` that a tour of the `stops` passes. Each leg is searched for again."""
    legs = tour_edges(tour, task.closed and task.n > 1)
    walk = [int(stops[tour[0]])]
    before = np.empty((1, roads.n), np.int32)
    is_direct = roads.lengths(stops[legs]) <= task.lengths(legs)
    for (a, b), direct in zip(stops[legs].tolist(), is_direct, strict=True):
        if direct:
            walk.append(b)
        else:
            shortest_ways(roads.space, np.array([a]), np.array([b]), Workers(1), before)
            walk += _way(before[0], a, b)
    return np.array(walk)
