"""From rough duals to a proved bound.

Take any potentials, and any duals of the cuts that are not negative. A tour's cost is at least

    2 * sum of potentials - sum of dual * right side + the reduced costs of its edges,

and the last term is at least the reduced costs of the fixed edges, plus all the negative ones. So
the duals need not be optimal, or even feasible. They are rounded to whole numbers, and from there
on nothing is rounded but the costs, which are rounded down.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers
from ...problem import Space, edge_lengths, locate, tour_edges
from ..cuts.store import NO_CUTS, Cuts, inside_form
from .boxes import Boxes
from .pricing import (
    DUAL_BITS,
    NO_CITY,
    NO_LIMIT,
    Lowest,
    Prices,
    edge_prices,
    find_lowest,
    lowest_below,
    prices_of,
    search_spans,
)
from .relaxation import Relaxation


class DualSolution(NamedTuple):
    """Whole duals, in units of 1 / `scale`, with the cuts in their inside form."""

    city: Array  # the instance's number for each of ours
    scale: float
    potentials: Array
    cuts: Cuts
    duals: Array
    total: int  # no tour costs less
    prices: Prices | None = None  # a tour with a free edge costs at least its reduced cost more

    @property
    def bound(self) -> Fraction:
        """No tour is shorter."""
        return self.total / Fraction(self.scale)


def _scale_for(size: float) -> float:
    """The largest power of two that keeps `size` within 2**(DUAL_BITS - 1), and is a float."""
    return math.ldexp(1.0, min(DUAL_BITS - 1 - math.frexp(size)[1], 1000))


def _exact_sum(values: Array) -> int:
    """Each half of the bits is summed by itself, so that nothing overflows."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def nearest_cities(space: Space, boxes: Boxes, k: int, workers: Workers) -> tuple[Lowest, float]:
    """The `k` nearest to each city, a hub aside, and the scale of their costs.

    When time runs out, the remaining cities get none.
    """
    n = len(boxes.city)
    sample = np.abs(edge_lengths(space, tour_edges(boxes.city[:2000])))
    sample = np.sort(sample[(sample > 0) & (sample < space.missing)])
    typical = float(sample[len(sample) // 2]) if len(sample) else 1.0
    scale = _scale_for(max(typical * 2.0**20, abs(boxes.shortest)))
    prices = prices_of(boxes, scale, np.zeros(n, np.int64), NO_CUTS, np.empty(0, np.int64))
    nearest = lowest_below(NO_LIMIT, n, k, None, both_ways=True)
    pieces = search_spans(space, boxes)
    find_lowest(space, boxes, prices, nearest, pieces[0])
    with suppress(OutOfTimeError):
        workers.map(lambda span: find_lowest(space, boxes, prices, nearest, span), pieces[1:])
    return nearest, scale


def nearest_neighbour_duals(space: Space, boxes: Boxes, workers: Workers) -> DualSolution:
    """The first bound: each city pays half of its two shortest edges.

    Its potential is half the second, so only the first can have a negative reduced cost.
    """
    nearest, scale = nearest_cities(space, boxes, 2, workers)
    halves = nearest.cost >> 1
    halves[nearest.city[:, 1] == NO_CITY] = (
        math.floor(Fraction(boxes.shortest) * Fraction(scale)) >> 1
    )
    if space.hub:  # so that none of its edges has a negative reduced cost
        halves[0] = -halves[1:, 1].max()
    potentials = halves[:, 1].copy()
    no_duals = np.empty(0, np.int64)
    return DualSolution(boxes.city, scale, potentials, NO_CUTS, no_duals, _exact_sum(halves))


def proved_duals(lp: Relaxation, lp_duals: Array, workers: Workers) -> tuple[DualSolution, Array]:
    """Duals of the LP with their exact bound, and the edges outside it that lower that bound."""
    n, space, boxes = lp.n, lp.space, lp.boxes
    degree_duals, cuts, cut_duals = lp.used_duals(lp_duals)
    form = inside_form(cuts, n)
    # No potential and no charge can be larger than this.
    size = np.abs(degree_duals).max() + math.fsum((cut_duals * (form.teeth + 3)).tolist())
    scale = _scale_for(max(size, abs(boxes.shortest), lp.unit))
    duals = 4 * np.floor(cut_duals * scale / 2).astype(np.int64)
    prices = prices_of(boxes, scale, np.rint(degree_duals * scale).astype(np.int64), cuts, duals)

    reduced = edge_prices(prices, lp.ends, lp.lengths, workers)
    upper = locate(lp.ends, cuts.upper)
    raised = form.raised & (upper >= 0)
    np.add.at(reduced, upper[raised], np.repeat(duals, np.diff(cuts.upper_start))[raised])

    # Lowering a city's potential by its second lowest reduced cost leaves only the lowest one
    # negative. So the edges outside the LP cost the bound no more than two at each city.
    outside = lowest_below(0, n, 2, lp.around, both_ways=False)
    pieces = search_spans(space, boxes)
    workers.map(lambda span: find_lowest(space, boxes, prices, outside, span), pieces)
    potentials = prices.potential + outside.cost[:, 1]

    total = 2 * _exact_sum(prices.potential) + _exact_sum(outside.cost)
    total += _exact_sum(np.where(lp.fixed, reduced, np.minimum(reduced, 0)))
    total -= sum(map(int.__mul__, duals.tolist(), form.right.tolist()))
    cities, slots = np.nonzero(outside.city != NO_CITY)
    missing = np.column_stack((cities, outside.city[cities, slots]))
    return DualSolution(boxes.city, scale, potentials, cuts, duals, total, prices), missing
