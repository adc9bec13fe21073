"""A bound that needs no LP: a tour leads from any city to any other, and back again.

It is weak on most instances, but exact for cities on a line. There the LP is at its slowest, since
it needs a cut for every city and nearly all pairs tie, so it has no bound to show for a long time.
"""

import numpy as np

from .._runtime import Const, Matrix, Vector, inlined, kernel
from .costs import WholeCosts


def diameter_bound(costs: WholeCosts) -> int:
    """No tour costs less.

    The shortest length was taken off all costs, which makes ways of many edges too cheap. So it is
    put back as a toll on each edge. Any toll gives a valid bound, since every tour pays it n times.
    """
    toll = int(min(max(costs.low / costs.unit, 0), costs.upper))
    return 2 * _long_way(costs.matrix, toll) - len(costs.matrix) * toll


@kernel
def _long_way(costs: Const[Matrix[np.int64]], toll: int) -> int:
    """The cheapest way between two cities that are far apart."""
    way, waiting = np.empty(len(costs), np.int64), np.empty(len(costs), np.uint32)
    remote = _farthest_from(costs, toll, 0, way, waiting)
    return int(way[_farthest_from(costs, toll, remote, way, waiting)])


@inlined
def _farthest_from(
    costs: Const[Matrix[np.int64]],
    toll: int,
    start: int,
    way: Vector[np.int64],
    waiting: Vector[np.uint32],
) -> int:
    """Dijkstra's algorithm. It fills in each city's `way`, and returns the last that it settles."""
    for a in range(len(costs)):
        way[a] = costs[start, a] + toll
        waiting[a] = a
    way[start] = 0
    settled = start
    for count in range(len(costs), 0, -1):
        nearest = 0
        least = np.iinfo(np.int64).max
        for i in range(count):
            b = waiting[i]
            way[b] = min(way[b], way[settled] + costs[settled, b] + toll)
            if way[b] < least:
                least = way[b]
                nearest = i
        settled = waiting[nearest]
        waiting[nearest] = waiting[count - 1]
    return settled
