"""The rounds of the bound: solve roughly, price, find cuts; and when to end."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._runtime import Array, OutOfTimeError, Workers, progress_bar, stream_seed
from ..problem import Instance, Reduction, feasible_length, float_below, tour_edges
from .boxes import boxes_along
from .certificate import bound_certificate
from .cuts import Cuts, joined
from .duals import DualSolution, nearest_cities, nearest_neighbour_duals, proved_duals
from .large_subtours import component_subtours, interval_subtours
from .parameters import BOUND
from .relaxation import Relaxation
from .windows import draw_windows, window_cuts


class LowerBound:
    """A proved bound on a closed, symmetric instance, which rises round by round.

    It can be stopped at any time, and resumed. Unless a deadline stops it, it is the same on any
    number of threads.

    Attributes
    ----------
    stalled : bool
        Whether further rounds would gain little.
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
        self._seed, self._report = seed, report
        self._tour, self._length = tour, math.inf
        # One attribute, so that another thread never sees a value without its proof
        self._best: tuple[float, DualSolution | None] = -math.inf, None
        self._lp: Relaxation | None = None
        self._history: list[float] = []  # the value after each pricing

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
            self._offer(nearest_neighbour_duals(instance.space, boxes, workers))
        return self.value

    def advance(self, workers: Workers, tour: Array | None = None) -> float:
        """One round, or as much of it as the deadline allows. `tour` may be a better one."""
        if tour is not None and tour is not self._tour:
            self._use_tour(tour)
        if self.value == -math.inf or self.instance.n <= 3:
            return self.start(workers)
        with suppress(OutOfTimeError):
            workers.check()
            self._round(workers)
        return self.value

    def improve(
        self, workers: Workers, wanted: float = math.inf, tour: Array | None = None
    ) -> float:
        """Go on until the value reaches `wanted`, the rounds stall, or `workers` are late."""
        if tour is not None:
            self._use_tour(tour)
        self.start(workers)
        with progress_bar(None if workers.quiet else "lower bound", None) as step:
            while not (self.value >= wanted or self.stalled or workers.late):
                self.advance(workers)
                step(
                    gap=self._length / self.value - 1
                    if 0 < self.value <= self._length < math.inf
                    else None
                )
        return self.value

    def certificate(self, reduction: Reduction) -> dict[str, Any]:
        """The proof of `reduction.bound_out(self.value)`. The reduction must not be narrowed."""
        value, duals = self._best
        return bound_certificate(reduction, duals, reduction.bound_out(value))

    def _order(self) -> Array:
        if self._tour is None:
            from ..heuristics import rough_tour

            self._tour = rough_tour(self.instance)
        return self._tour

    def _use_tour(self, tour: Array) -> None:
        self._tour = tour
        if self._lp is not None:
            self._length = feasible_length(self.instance, tour)
            self._lp.add_edges(tour_edges(self._lp.boxes.place[tour]))

    def _raise_to(self, value: float, duals: DualSolution | None) -> None:
        if value > self.value:
            self._best = value, duals
            if self._report is not None:
                self._report(value)

    def _offer(self, duals: DualSolution) -> None:
        self._raise_to(float_below(duals.bound), duals)

    def _first_lp(self, workers: Workers) -> Relaxation:
        space = self.instance.space
        boxes = boxes_along(space, self._order())
        nearest, _ = nearest_cities(space, boxes, BOUND.nearest + bool(len(space.fixed)), workers)
        workers.check()
        self._length = feasible_length(self.instance, self._order())
        return Relaxation(space, boxes, nearest.city)

    def _round(self, workers: Workers) -> None:
        if self._lp is None:
            self._lp = self._first_lp(workers)
        lp = self._lp
        for _ in range(BOUND.restarts):
            lp.improve(workers)
        self.rounds += 1
        missing = None
        if self.rounds < BOUND.pricing_period or self.rounds % BOUND.pricing_period == 0:
            duals, missing = proved_duals(lp, workers)
            self._offer(duals)
            self._history.append(self.value)
            self.stalled = self._has_stalled()
        cuts = self._separate(lp, workers)
        lp.drop_idle_cuts()
        if missing is not None and len(missing):
            lp.add_edges(missing)
        lp.add_cuts(cuts)

    def _separate(self, lp: Relaxation, workers: Workers) -> Cuts:
        seed = stream_seed(self._seed, self.rounds)
        values = np.where(lp.values > 1 - BOUND.whole_within, 1.0, lp.values)
        values[values < BOUND.whole_within] = 0.0
        used = values > 0
        windows = draw_windows(lp.around, np.array([seed, 0]))
        found = workers.map(lambda each: window_cuts(lp.around, lp.ends, values, each), windows)
        if len(windows) > 1:
            tour = np.roll(lp.boxes.place[self._order()], seed % lp.n)
            found.append(component_subtours(lp.n, lp.ends[used]))
            found.append(interval_subtours(tour, lp.ends[lp.values > 0], lp.values[lp.values > 0]))
        return joined(found)

    def _has_stalled(self) -> bool:
        gap = self._length - (math.ceil(self.value) if self.instance.integral else self.value)
        if gap <= 1e-9 * abs(self.value) or self.rounds >= BOUND.most_rounds:
            return True
        if len(self._history) <= BOUND.patience + BOUND.pricing_period:
            return False
        gain = self.value - self._history[-1 - BOUND.patience]
        return gain <= BOUND.least_gain * min(gap, 0.002 * abs(self.value))
