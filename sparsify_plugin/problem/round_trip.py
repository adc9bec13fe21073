"""A lower bound from two far cities: a closed tour goes from one to the other, and back.

It is weak in general, but for cities on a line it is the optimum. There a linear programme would
need one cut for each city to get as far.
"""

import math

import numpy as np

from .._runtime import Vector, Workers, kernel
from .distances import EUCLIDEAN, MATRIX, ROADS, Space, distance, distance_rows
from .instance import Instance
from .rounding import ONE_OPERATION, of_each_length

SEARCHED_UP_TO = 20_000  # cities; a shortest way over all pairs takes quadratic time
PAIRS_PER_PIECE = 10_000_000  # between two looks at the clock


def round_trip_bound(
    instance: Instance, to_beat: float = -math.inf, workers: Workers | None = None
) -> float:
    """For a closed, symmetric instance. It is -inf where it cannot be more than `to_beat`."""
    space, n = instance.space, instance.n
    if space.kind == ROADS or space.hub or (space.kind == MATRIX and space.data.min() < 0):
        return -math.inf
    a = int(distance_rows(space, 0, 1).argmax())
    from_a = distance_rows(space, a, a + 1)[0]
    b = int(from_a.argmax())
    if 2 * from_a[b] <= to_beat:
        return -math.inf
    if space.kind == EUCLIDEAN:  # no detour is shorter, but for the rounding of each root
        way, operations = float(from_a[b]), 8
    elif n <= SEARCHED_UP_TO:
        way, operations = _shortest_way(space, a, b, workers or Workers(1)), 2 * n
    else:
        return -math.inf
    rounding = of_each_length(operations * ONE_OPERATION, n, 0.0, instance.integral)
    return float(rounding.lowest(2 * way))


def _shortest_way(space: Space, a: int, b: int, workers: Workers) -> float:
    """Its length, by Dijkstra's algorithm on all pairs; or less, if the time runs out."""
    n = len(space.data)
    reach, settled = np.full(n, np.inf), np.zeros(n, bool)
    reach[a] = 0.0
    while True:
        a = _settle(space, reach, settled, a, b, 1 + PAIRS_PER_PIECE // n)
        if a == b or workers.late:
            return float(reach[a])  # no city that is still unsettled is nearer


@kernel
def _settle(
    space: Space, reach: Vector[np.float64], settled: Vector[np.bool_], a: int, b: int, most: int
) -> int:
    """Settle A and the next nearest cities, up to B or `most` of them. Return the next one."""
    n = len(space.data)
    for _ in range(most):
        if a == b:
            break
        settled[a] = True
        nearest = b
        for c in range(n):
            if not settled[c]:
                reach[c] = min(reach[c], reach[a] + distance(space, a, c))
        for c in range(n):
            if not settled[c] and reach[c] < reach[nearest]:
                nearest = c
        a = nearest
    return a
