"""What all subproblems share: the tour to beat, and the work that they may still do."""

import math
import threading

from .._runtime import Array
from ..heuristics import Search
from .costs import SLACK, WholeCosts


class GiveUpError(Exception):
    """The work has run out, a table is full, or the simplex is in trouble."""


class Incumbent:
    """The search's best tour, in whole costs. Bounds go to the search, so a stop loses nothing."""

    def __init__(self, search: Search, costs: WholeCosts, keep_ties: bool) -> None:
        """With `keep_ties`, an edge stays if rounding could hide a shorter tour with it."""
        self.search, self.costs = search, costs
        self.lower = 0  # no tour costs less
        self.work_left, self.stopped = 0.0, False  # if one thread stops, all do
        self._rounding, self._unit = (
            0 if costs.exact else search.instance.n + 1,
            float(1 / costs.scale),
        )
        self._margin = 0 if costs.exact else self._rounding if keep_ties else -SLACK
        self._upper, self._lock = costs.upper, threading.Lock()
        self._known: tuple[Array | None, float] = None, math.inf

    def _cost_of(self, tour: Array | None) -> float:
        known = self._known  # another thread may replace it
        if tour is not known[0] and tour is not None:
            self._known = known = tour, self._beat(tour)
        return known[1]

    def _beat(self, tour: Array) -> int:
        cost = self.costs.of(tour)
        with self._lock:
            self._upper = min(self._upper, cost)
        return cost

    @property
    def cutoff(self) -> int:
        """Only tours that cost less are sought."""
        known = self._cost_of(self.search.best.tour) < math.inf
        return self._upper + self._margin * known

    @property
    def simplex_cutoff(self) -> float:
        """So far beyond the limit that noise and rounding leave the exact bound beyond it too."""
        return self.cutoff - 1 + (0.3 if self.costs.exact else SLACK / 2)

    def offer(self, tour: Array) -> None:
        """After rounding, a tour can lower the cutoff without being the search's best."""
        if self.search.offer(tour) < math.inf:
            self._beat(tour)

    def gap(self, tour: Array | None) -> float:
        """The most by which any tour can be shorter than this one."""
        return (
            max(self._cost_of(tour) + self._rounding - min(self.lower, self.cutoff), 0) * self._unit
        )

    def raise_lower(self, bound: int) -> None:
        """`bound` holds for the tours that are still sought; all others cost the cutoff or more."""
        self.lower, search = max(self.lower, min(bound, self.cutoff)), self.search
        if (best := search.best).tour is not None:
            search.lower_bound = max(search.lower_bound, best.length - self.gap(best.tour))

    def spend(self, work: int) -> None:
        """Count work that has been done, and raise if there should be no more."""
        self.work_left -= work
        self.search.workers.check()
        if self.work_left < 0 or self.stopped or self.search.on_target:
            raise GiveUpError
