"""A bound that needs no LP: a tour leads from any city to any other, and back again.

It is weak on most instances, but exact for cities on a line. There the LP is at its slowest, since
it needs a cut for every city and nearly all pairs tie, so it has no bound to show for a long time.
"""

import numpy as np

from .._runtime import Const, Matrix, Vector, inlined, kernel


@kernel
def twice_the_diameter(costs: Const[Matrix[np.int64]]) -> int:
    """Twice the cheapest way between two cities that are far apart. No cost may be negative."""
    way, waiting = np.empty(len(costs), np.int64), np.empty(len(costs), np.uint32)
    remote = _farthest_from(costs, 0, way, waiting)
    return 2 * int(way[_farthest_from(costs, remote, way, waiting)])


@inlined
def _farthest_from(
    costs: Const[Matrix[np.int64]], start: int, way: Vector[np.int64], waiting: Vector[np.uint32]
) -> int:
    """Dijkstra's algorithm, which fills in each city's `way`. It returns the last that it settles."""
    for a in range(len(costs)):
        way[a] = costs[start, a]
        waiting[a] = a
    way[start] = 0
    settled = start
    for count in range(len(costs), 0, -1):
        nearest = 0
        least = np.iinfo(np.int64).max
        for i in range(count):
            b = waiting[i]
            way[b] = min(way[b], way[settled] + costs[settled, b])
            if way[b] < least:
                least = way[b]
                nearest = i
        settled = waiting[nearest]
        waiting[nearest] = waiting[count - 1]
    return settled
