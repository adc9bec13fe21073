"""Safe elimination by the first-order duals alone, for instances beyond the simplex.

The bound counts every negative reduced cost already. So a tour with an edge whose reduced cost is
positive costs at least so much more than the bound, and an edge that would lift it above the best
tour is in no shorter one.
"""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from ..._runtime import Workers
from ...errors import InputError
from ...problem import ScoredEdges
from .duals import proved_duals
from .pricing import NO_CITY, NO_LIMIT, find_lowest, lowest_below, search_spans
from .relaxation import Relaxation

_MOST_SLOTS = 50_000_000  # for the edges of all cities; each takes 12 bytes


def surviving_edges(lp: Relaxation, length: float, workers: Workers) -> ScoredEdges:
    """The free edges that a tour of at most this `length` could use, scored by reduced cost."""
    solution = proved_duals(lp, lp.duals, workers)[0]
    prices, space, boxes = solution.prices, lp.space, lp.boxes
    assert prices is not None
    gap = math.floor(Fraction(length) * Fraction(solution.scale)) - solution.total
    room = 16
    while True:
        lowest = lowest_below(min(max(gap, 0) + 1, NO_LIMIT), lp.n, room, None, both_ways=False)
        workers.map(partial(find_lowest, space, boxes, prices, lowest), search_spans(space, boxes))
        if (lowest.city[:, -1] == NO_CITY).all():
            break
        room *= 4
        if room * lp.n > _MOST_SLOTS:
            raise InputError(
                f"A safe graph of these {lp.n:,} nodes would keep hundreds of edges at some, since "
                'the bound is too far below the tour. Use method="auto", which proves nothing.'
            )
    places, slots = np.nonzero(lowest.city != NO_CITY)
    edges = boxes.city[np.column_stack((places, lowest.city[places, slots]))]
    return ScoredEdges(edges, -lowest.cost[places, slots] / solution.scale)
