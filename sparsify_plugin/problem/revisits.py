"""Passing cities again: each leg of the tour becomes the shortest way between its ends.

If there is no time for all ways, they can be had `roughly`: those to the nearest stops are exact,
and the others are estimates. That is enough to find a good tour, whose legs are then measured.
"""

from dataclasses import replace

import numpy as np

from .._basics import require_memory
from .._runtime import Array, Workers
from ..errors import InputError, NoTourError
from .distances import MATRIX, ROADS, Space
from .edges import tour_edges
from .instance import Instance
from .matrices import matrix_space
from .roads import all_roads
from .rounding import ONE_OPERATION, WHOLE_BELOW, Rounding, of_each_length
from .shortest_ways import shortest_ways

MOST_REVISITED = 5000  # cities; all pairs need a length and a route
NEAR_STOPS = 16  # to which each stop's ways are searched, if they are only wanted roughly


def with_revisits(instance: Instance, workers: Workers, roughly: bool) -> Instance:
    """The instance of shortest ways. A fixed edge keeps its own road, where it has one."""
    if instance.routes is not None or instance.metric in ("euclidean", "haversine"):
        return instance  # no detour is shorter
    if instance.n > MOST_REVISITED:
        raise InputError(
            f"revisit needs the shortest way between all pairs, and so takes at most "
            f"{MOST_REVISITED:,} cities; got {instance.n:,}. Name the stops with visit (--visit)."
        )
    routes = None if roughly else np.empty((instance.n, instance.n), np.int32)
    matrix = _ways_among(instance, np.arange(instance.n), workers, roughly, routes)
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
    assert instance.routes is not None
    legs = tour_edges(tour, instance.closed and instance.n > 1)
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


def _road_space(roads: Instance) -> Space:
    """The roads as a network or a matrix of floats."""
    if roads.space.kind in (MATRIX, ROADS):
        return roads.space
    return Space(MATRIX, roads.matrix())


def _ways_among(
    roads: Instance, stops: Array, workers: Workers, roughly: bool, routes: Array | None = None
) -> Array:
    """The lengths of the shortest ways between all `stops`. See `shortest_ways` for `routes`."""
    space = _road_space(roads)
    if space.listed_lengths.min(initial=0.0) < 0:
        edges = all_roads(roads)
        lowest = edges[roads.lengths(edges).argmin()]
        raise InputError(
            f"The road between {roads.named(*lowest)} has a negative length, "
            "so passing it again could pay without end. Correct it, or drop revisit and visit."
        )
    ways = shortest_ways(space, stops, stops, workers, routes, NEAR_STOPS if roughly else None)
    if not roads.directed:
        np.minimum(ways, ways.T, out=ways)  # sums in the other order round differently
    if roughly:
        _guess_far_ways(ways, space, stops)
    return ways


def _guess_far_ways(ways: Array, space: Space, stops: Array) -> None:
    """A way that is not known counts as longer than a stop's known ones, by its gap on the map."""
    reach = ways.max(axis=1, where=ways < np.inf, initial=0.0)
    places = space.data[stops] if space.kind == ROADS else np.zeros((len(stops), 1))
    for a in np.flatnonzero(ways.max(axis=1) == np.inf).tolist():
        gaps = np.abs(places.T - places[a, :, None]).max(axis=0)
        np.copyto(ways[a], np.maximum(reach, reach[a]) + gaps, where=ways[a] == np.inf)


def between_stops(
    roads: Instance, stops: Array, fixed: list[tuple[int, int]], workers: Workers, roughly: bool
) -> Instance:
    """The instance of the shortest ways between `stops`; a `fixed` edge keeps its own road.

    Points are joined directly. Memory follows the network, and the square of the stops.
    """
    if roads.coordinates is not None:
        return Instance(roads.name, roads.metric, roads.space.take(stops), roads.coordinates[stops])
    require_memory(32 * len(stops) ** 2, f"The ways between {len(stops):,} stops", "Visit fewer.")
    matrix = _ways_among(roads, stops, workers, roughly)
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


def ways_of_legs(task: Instance, tour: Array, roads: Instance, stops: Array) -> list[list[int]]:
    """For each leg of a tour of the `stops`, the cities of `roads` that follow its first.

    Each is searched for again, unless its own road is as short as the task says.
    """
    legs = tour_edges(tour, task.closed and task.n > 1)
    is_direct = roads.lengths(stops[legs]) <= task.lengths(legs)
    space = roads.space if is_direct.all() else _road_space(roads)
    before = np.empty((1, roads.n), np.int32)
    workers = Workers(1)

    def way(a: int, b: int) -> list[int]:
        if shortest_ways(space, np.array([a]), np.array([b]), workers, before)[0, 0] == np.inf:
            raise NoTourError(
                f"There is no way from city {roads.named(a)} to city {roads.named(b)}. Add roads."
            )
        return _way(before[0], a, b)

    pairs = zip(stops[legs].tolist(), is_direct, strict=True)
    return [[b] if direct else way(a, b) for (a, b), direct in pairs]
