"""The rounds of the bound: solve roughly, price, find cuts; and when to end.

Separation and pricing run beside the first-order steps, on other threads. Clusters need subtour
constraints with very large duals, so those start from the moats of a minimum spanning tree.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers, progress_bar, stream_seed
from ...problem import Instance, Reduction, feasible_length, float_below, tour_edges
from .boxes import boxes_along
from .certificate import bound_certificate
from .duals import DualSolution, nearest_cities, nearest_neighbour_duals, proved_duals
from .parameters import BOUND
from .relaxation import Relaxation
from .separating import MoreCuts, find_cuts

Result = TypeVar("Result")


class LowerBound:
    """A proved bound on a closed, symmetric instance, which rises round by round.

    It can be stopped at any time, and resumed. Unless a deadline stops it, it is the same on any
    number of threads.

    Attributes
    ----------
    stalled : bool
        Whether further rounds would gain little.
    lp : Relaxation or None
        The LP, from the first round on.
    more_cuts, pricing_period
        A proof sets these, since it is worth a further search for cuts, and pricing in each round.
    """

    def __init__(
        self,
        instance: Instance,
        tour: Array | None = None,
        seed: int = 0,
        report: Callable[[float], object] | None = None,
    ) -> None:
        """Any `tour` will do, but a good one saves time. `report` gets each better value."""
        self.instance, self.stalled, self.rounds = instance, False, 0
        self.more_cuts: MoreCuts | None = None
        self.pricing_period = BOUND.pricing_period
        self._seed, self._report = seed, report
        self._tour = tour
        self._length = math.inf  # of that tour
        self._first_length = math.inf  # of the tour along which the LP numbers its cities
        # One attribute, so that another thread never sees a value without its proof
        self._best: tuple[float, DualSolution | None] = -math.inf, None
        self.lp: Relaxation | None = None
        self._next_pricing = 1  # a round
        self._priced = {0: -math.inf}  # the LP's best bound, up to each round with a pricing

    @property
    def value(self) -> float:
        """No tour is shorter. It is -inf until `start` has run."""
        return self._best[0]

    def start(self, workers: Workers) -> float:
        """The first bound, from nearest neighbours. When `workers` are late, it is only weaker."""
        if self.value > -math.inf:
            return self.value
        instance = self.instance
        if instance.n <= 3:
            self.stalled = True
            self._raise_to(instance.tour_length(np.arange(instance.n)), None)
        else:
            boxes = boxes_along(instance.space, self._order())
            duals = nearest_neighbour_duals(instance.space, boxes, workers)
            self._raise_to(float_below(duals.bound), duals)
        return self.value

    def advance(self, workers: Workers, tour: Array | None = None) -> float:
        """One round, or as much of it as the deadline allows. `tour` may be a better one."""
        if tour is not None and tour is not self._tour:
            self._use_tour(tour)
        if self.value == -math.inf or self.stalled:
            return self.start(workers)
        with suppress(OutOfTimeError):
            workers.check()
            self._round(workers)
        return self.value

    def improve(self, workers: Workers, tour: Array | None = None) -> float:
        """Go on until the rounds stall, or `workers` are late."""
        if tour is not None:
            self._use_tour(tour)
        self.start(workers)
        with progress_bar(None if workers.quiet else "lower bound", None) as step:
            while not (self.stalled or workers.late):
                self.advance(workers)
                has_gap = 0 < self.value <= self._length < math.inf
                step(gap=self._length / self.value - 1 if has_gap else None)
        return self.value

    def certificate(self, reduction: Reduction) -> dict[str, Any]:
        """The proof of `reduction.bound_out(self.value)`. The reduction must not be narrowed."""
        value, duals = self._best
        return bound_certificate(reduction, duals, reduction.bound_out(value))

    def _order(self) -> Array:
        if self._tour is None:
            from ...search import fallback_tour

            self._tour = fallback_tour(self.instance)
        return self._tour

    def _use_tour(self, tour: Array) -> None:
        self._tour = tour
        if self.lp is None:
            return
        self._length = feasible_length(self.instance, tour)
        if self._length < BOUND.renumbered_below * self._first_length and not self.stalled:
            self.lp = None  # along so poor a tour, the cuts have many runs and the boxes overlap
        else:
            self.lp.add_edges(tour_edges(self.lp.boxes.place[tour]))

    def _raise_to(self, value: float, duals: DualSolution | None) -> None:
        if value > self.value:
            self._best = value, duals
            if self._report is not None:
                self._report(value)

    def _first_lp(self, workers: Workers) -> Relaxation:
        space = self.instance.space
        boxes = boxes_along(space, self._order())
        nearest, _ = nearest_cities(space, boxes, BOUND.nearest + bool(len(space.fixed)), workers)
        workers.check()
        self._first_length = self._length = feasible_length(self.instance, self._order())
        self.rounds, self._next_pricing = 0, 1
        self._priced = {0: -math.inf}
        return Relaxation(space, boxes, nearest.city)

    def _round(self, workers: Workers) -> None:
        """Two restarts. Pricing runs beside the first, and separation beside the second."""
        if self.lp is None:
            self.lp = self._first_lp(workers)
        lp = self.lp
        if self.rounds >= self._next_pricing:
            duals = lp.duals.copy()
            self._take_pricing(lp, *_beside(lp, workers, partial(proved_duals, lp, duals)))
        else:
            lp.improve(workers)
        if self._meets_tour():
            self.stalled = True
            return
        if self._has_slowed(lp):
            self._finish(lp, workers)
            return
        seed = stream_seed(self._seed, self.rounds)
        tour = lp.boxes.place[self._order()]
        found = _beside(
            lp, workers, partial(find_cuts, lp, lp.values.copy(), tour, seed, self.more_cuts)
        )
        lp.renew_cuts(*found)
        self.rounds += 1

    def _take_pricing(self, lp: Relaxation, duals: DualSolution, missing: Array) -> None:
        self._raise_to(float_below(duals.bound), duals)
        self._priced[self.rounds] = max(float(duals.bound), *self._priced.values())
        if len(missing):
            lp.add_edges(missing)
        incomplete = len(missing) > BOUND.many_missing * lp.n
        wait = 1 if incomplete else min(self.rounds, self.pricing_period)
        self._next_pricing = self.rounds + wait

    def _meets_tour(self) -> bool:
        whole_value = math.ceil(self.value) if self.instance.integral else self.value
        return self._length - whole_value <= BOUND.closed_within * abs(whole_value)

    def _has_slowed(self, lp: Relaxation) -> bool:
        most_work = BOUND.most_work * (lp.n + BOUND.spare_cities)
        if self.rounds >= BOUND.most_rounds or lp.work >= most_work:
            return True
        latest = max(self._priced)
        long_ago = max(latest - BOUND.patience, 0)
        earlier = max(value for at, value in self._priced.items() if at <= long_ago)
        return self._priced[latest] - earlier < BOUND.least_gain * lp.extent

    def _finish(self, lp: Relaxation, workers: Workers) -> None:
        """Without new cuts to disturb them, the duals settle, and gain a little more."""
        for _ in range(BOUND.last_pricings):
            for _ in range(BOUND.last_restarts):
                lp.improve(workers)
            self._take_pricing(lp, *proved_duals(lp, lp.duals, workers))
        self.stalled = True


def _beside(lp: Relaxation, workers: Workers, task: Callable[[Workers], Result]) -> Result:
    """Improve the LP's solution, and run a `task` that does not read it."""
    if workers.threads == 1 or lp.n < BOUND.threaded_from:
        lp.improve(workers)
        return task(workers)
    for_task = replace(workers, threads=workers.threads // 2)
    for_steps = replace(workers, threads=workers.threads - for_task.threads)
    return workers.both(lambda: lp.improve(for_steps), lambda: task(for_task))[1]
