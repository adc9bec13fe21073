"""What all subproblems share: the tour to beat, and the work that they may still do."""

import math
import threading

from ..._runtime import Array
from ...search import Search
from .costs import SLACK, WholeCosts


class GiveUpError(Exception):
    """The work has run out, a table is full, or the simplex is in trouble."""


class Incumbent:
    """The search's best tour, in whole costs. Bounds go to the search, so a stop loses nothing."""

    def __init__(self, search: Search, costs: WholeCosts) -> None:
        self.search = search
        self.costs = costs
        self.lower = 0  # no tour costs less
        self.work_left = 0.0
        self.stopped = False  # if one thread stops, all do
        self._cutoff = costs.upper
        self._cheapest = costs.upper  # the cost of any tour that has been seen
        self._last_seen: tuple[Array | None, float] = (None, math.inf)  # a tour, and its cost
        self._lock = threading.Lock()

    @property
    def cutoff(self) -> int:
        """Only tours that cost less are sought. It falls whenever the search has a better one."""
        tour = self.search.best.tour
        if tour is not self._last_seen[0]:
            self._cost_of(tour)
        return self._cutoff

    @property
    def simplex_cutoff(self) -> float:
        """So far beyond the limit that noise and rounding leave the exact bound beyond it too."""
        return self.cutoff - 1 + (0.3 if self.costs.exact else SLACK / 2)

    def _cost_of(self, tour: Array | None) -> float:
        """The cost of a feasible tour, which lowers the cutoff if it is new and the cheapest."""
        seen, cost = self._last_seen
        if tour is seen:
            return cost
        if tour is None:
            return math.inf
        whole = self.costs.of(tour)
        with self._lock:
            self._cheapest = min(self._cheapest, whole)
            self._cutoff = self._cheapest + self.costs.margin
            self._last_seen = (tour, whole)
        return whole

    def offer(self, tour: Array) -> None:
        """After rounding, a tour can lower the cutoff without being the search's best."""
        if self.search.offer(tour) < math.inf:
            self._cost_of(tour)

    def gap(self, tour: Array | None) -> float:
        """The most by which any tour can be shorter than this one."""
        lower = min(self.lower, self.cutoff)
        return max(self._cost_of(tour) + self.costs.error - lower, 0) * self.costs.unit

    def raise_lower(self, bound: int) -> None:
        """`bound` holds for the tours that are still sought; all others cost the cutoff or more."""
        self.lower = max(self.lower, min(bound, self.cutoff))
        search, best = self.search, self.search.best
        if best.tour is not None:
            search.lower_bound = max(search.lower_bound, best.length - self.gap(best.tour))

    def spend(self, work: int) -> None:
        """Count work that has been done, and raise if there should be no more."""
        self.work_left -= work
        self.search.workers.check()
        if self.work_left < 0 or self.stopped or self.search.on_target:
            raise GiveUpError
