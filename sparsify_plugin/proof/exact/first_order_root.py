"""The root of a large instance: edges, cuts and duals from the first-order LP of `bound`.

The simplex needs thousands of pivots for each of the first rounds of cuts, and the first-order
method a few milliseconds. Its duals are only roughly optimal, but any duals give a bound. The
simplex goes on from them, and pivots only where they are wrong.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Workers
from ...search import Search
from ...search.sizes import HUGE
from ..bound import LowerBound
from ..bound.relaxation import Relaxation as FirstOrderLp
from ..cuts.domino_parity import find_domino_parity_cuts
from ..cuts.rows import Point
from ..cuts.store import Cuts
from .parameters import ELIMINATION
from .relaxation import Relaxation


class RoughRoot(NamedTuple):
    """What the first-order LP ends with. It goes by places, and its duals are lengths."""

    city: Array  # at each place
    edges: Array
    potentials: Array
    cuts: Cuts
    cut_duals: Array  # for their crossing form

    def hand_to(self, relaxation: Relaxation) -> None:
        """Give the cuts and the duals to a new LP that has these edges."""
        costs = relaxation.costs
        added = relaxation.add_cuts(self.cuts, most_slack=np.inf)
        duals = np.concatenate((costs.low / 2 - self.potentials, 2 * self.cut_duals[:added]))
        relaxation.start_from(duals / costs.unit / relaxation.unit)


def _domino_parity_cuts(point: Point, tour: Array, seed: int, workers: Workers) -> Cuts:
    return find_domino_parity_cuts(point, tour, len(tour), seed, workers)


def _gap(search: Search, value: float) -> float:
    """From a bound to the best tour, in mean edges."""
    length = search.best.length
    return (length - value) / (abs(length) or 1.0) * search.instance.n


def _has_slowed(search: Search, values: list[float]) -> bool:
    """Whether the last rounds have closed too little of the gap.

    A tiny gap counts as a larger one, since the simplex or a few branches close it sooner. A wide
    one counts only by half, since it means a large tree, which even slow cutting makes smaller.
    """
    patience = ELIMINATION.rough_patience
    if len(values) <= ELIMINATION.most_plain_rounds + patience:
        return False
    gap, earlier = _gap(search, values[-1]), _gap(search, values[-1 - patience])
    counted = max(ELIMINATION.counted_gap / 4, min(gap, ELIMINATION.counted_gap), gap / 2)
    return earlier - gap < ELIMINATION.rough_stall * counted


def first_order_lp(search: Search) -> FirstOrderLp:
    """Run rounds of cuts for as long as they close a fair share of the gap."""
    instance, workers = search.instance, search.workers
    bound = LowerBound(instance, search.best.tour, search.seed)
    bound.pricing_period = 1  # an edge that is missing for long misleads many cuts
    values = [bound.start(workers)]
    while bound.lp is None or not (
        bound.stalled or search.on_target or _has_slowed(search, values)
    ):
        is_near = _gap(search, bound.value) < ELIMINATION.dominoes_within
        if (is_near or bound.rounds >= ELIMINATION.most_plain_rounds) and instance.n <= HUGE:
            bound.more_cuts = _domino_parity_cuts  # their time grows with the square of the size
        values.append(bound.advance(workers, search.best.tour))
        search.lower_bound = max(search.lower_bound, bound.value)
        workers.check()
    lp = bound.lp
    for _ in range(ELIMINATION.settling_restarts):
        lp.improve(workers)
    return lp


def rough_root(search: Search) -> RoughRoot:
    """What the simplex needs of the `first_order_lp`."""
    lp = first_order_lp(search)
    return RoughRoot(lp.boxes.city, lp.ends, *lp.used_duals(lp.duals))
