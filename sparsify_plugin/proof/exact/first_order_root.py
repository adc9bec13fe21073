"""The root of a large instance: edges, cuts and duals from the first-order LP of `bound`.

The simplex needs thousands of pivots for each of the first rounds of cuts, and the first-order
method a few milliseconds. Its duals are only roughly optimal, but any duals give a bound. The simplex
goes on from them, and pivots only where they are wrong.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...search import Search
from ..bound import LowerBound
from ..cuts.store import Cuts, selected
from .parameters import ELIMINATION
from .relaxation import Relaxation


class RoughRoot(NamedTuple):
    """What the first-order LP ends with. It goes by places, and its duals are lengths."""

    city: Array  # at each place
    edges: Array
    values: Array
    potentials: Array
    cuts: Cuts
    cut_duals: Array  # for their crossing form

    def hand_to(self, relaxation: Relaxation) -> None:
        """Give the cuts and the duals to a new LP that has these edges."""
        costs = relaxation.costs
        added = relaxation.add_cuts(self.cuts, most_slack=np.inf)
        duals = np.concatenate((costs.low / 2 - self.potentials, 2 * self.cut_duals[:added]))
        relaxation.start_from(duals / costs.unit / relaxation.unit)


def rough_root(search: Search) -> RoughRoot:
    """Run rounds of cuts for as long as they close a fair share of the gap."""
    instance, workers = search.instance, search.workers
    bound = LowerBound(instance, search.best.tour, search.seed)
    bound.pricing_period = 1
    bound.start(workers)
    mean_edge = abs(search.best.length) / instance.n
    values = [bound.value]
    while not (bound.stalled or search.on_target):
        is_near = search.best.length - bound.value < ELIMINATION.near * mean_edge
        bound.with_dominoes = is_near or bound.rounds >= ELIMINATION.plain_rounds
        value = bound.advance(workers, search.best.tour)
        workers.check()
        search.lower_bound = max(search.lower_bound, value)
        values.append(value)
        if len(values) > ELIMINATION.rough_patience + 10:
            gap = min(search.best.length - value, ELIMINATION.rough_counted_gap * mean_edge)
            gain = value - values[-1 - ELIMINATION.rough_patience]
            if gain < ELIMINATION.rough_stall * max(gap, ELIMINATION.rough_least_gap * mean_edge):
                break
    lp = bound.lp
    assert lp is not None
    for _ in range(ELIMINATION.settling_restarts):
        lp.improve(workers)
    duals = np.nan_to_num(lp.duals * lp.unit, nan=0.0, posinf=0.0, neginf=0.0)
    used = duals[lp.n :] > 0
    cuts = selected(lp.cuts, used)
    return RoughRoot(lp.boxes.city, lp.ends, lp.values, duals[: lp.n], cuts, duals[lp.n :][used])
