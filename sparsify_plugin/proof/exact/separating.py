"""A round of separation in the simplex's LP: which searches for cuts run, and what they cost."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..._runtime import Workers
from ...search import Search
from ..cuts.store import Cuts, selected
from ..cuts.subtours import VIOLATED, WINDOW, Subtours, Window, find_subtours
from ..cuts.zero_half import Limits, find_zero_half_cuts
from .parameters import ELIMINATION
from .relaxation import Relaxation

if TYPE_CHECKING:
    from ..cuts.pool import Pool

_LIMITS = Limits(ELIMINATION.least_violation, most_teeth=62, most_per_edge=1000)


class Separator:
    """All subproblems share one, and so its pool."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._cities = np.arange(search.instance.n, dtype=np.int32)
        self._most = int(ELIMINATION.cuts_per_node * search.instance.n) + 5
        self._rounds = 0
        self._pool: Pool | None = None

    @property
    def is_hard(self) -> bool:
        """Whether the pool and the search for domino-parity cuts are in use."""
        return self._pool is not None

    def make_hard(self) -> None:
        """Use them from now on."""
        if self._pool is None:
            from ..cuts.pool import Pool

            self._pool = Pool(int(ELIMINATION.pooled_per_node * len(self._cities)))

    def remember(self, relaxation: Relaxation) -> None:
        """Put the cuts that have duals into the pool."""
        if self._pool is not None:
            used = relaxation.rough_duals[relaxation.n :] > 0
            serials = relaxation.lp.table.serial[: len(used)]
            self._pool.keep(selected(relaxation.cuts, used), serials[used])

    def subtours(self, relaxation: Relaxation, for_teeth: bool) -> Subtours:
        """Violated sets, if there are any; and within one window, those that may be teeth."""
        n = relaxation.n
        relaxation.add_work(2 * n * min(n, 2 * WINDOW))
        tight = ELIMINATION.tight if for_teeth and n <= WINDOW else VIOLATED
        return find_subtours(n, relaxation.ends, relaxation.values, tight)

    def add_zero_half(self, relaxation: Relaxation, subtours: Subtours, workers: Workers) -> int:
        """Add {0, 1/2}-cuts of each kind, and return how many."""
        n = relaxation.n
        self._rounds += 1
        seed = self._search.seed + self._rounds
        relaxation.add_work(ELIMINATION.work_per_call + 20 * n * min(n, WINDOW))
        if self._pool is None:
            found = self._local_cuts(relaxation, subtours, seed, workers)
        else:
            relaxation.add_work(30_000 * n)
            pool, point = self._pool, relaxation.point
            searches: list[Callable[[], list[Cuts]]] = [
                lambda: self._domino_parity_cuts(relaxation, seed, workers),
                lambda: self._local_cuts(relaxation, subtours, seed, workers),
                lambda: [pool.violated(point, ELIMINATION.least_violation, self._most)],
            ]
            found = [cuts for part in workers.map(lambda run: run(), searches) for cuts in part]
        return sum(map(relaxation.add_cuts, found))

    def _local_cuts(
        self, relaxation: Relaxation, subtours: Subtours, seed: int, workers: Workers
    ) -> list[Cuts]:
        point, tight = relaxation.point, ELIMINATION.tight
        if relaxation.n <= WINDOW:
            window = Window(self._cities, False, relaxation.ends, point.ends, point.values)
            if self.is_hard:  # or else the LP's own teeth cost more time than they save
                from ..cuts.teeth import with_known_teeth

                own = np.arange(relaxation.cut_count)
                subtours = with_known_teeth(subtours, relaxation.cuts, own, window, tight)
            return [find_zero_half_cuts(window, subtours, _LIMITS, self._most)]
        from ..cuts.local import LocalEffort, find_local_cuts

        effort = LocalEffort(0.0, tight, ELIMINATION.cuts_per_node, _LIMITS)
        return find_local_cuts(point, relaxation.cuts, effort, seed, workers)

    def _domino_parity_cuts(
        self, relaxation: Relaxation, seed: int, workers: Workers
    ) -> list[Cuts]:
        from ..cuts.domino_parity import find_domino_parity_cuts

        best = self._search.best.tour
        tour = self._cities if best is None else relaxation.costs.place[best]
        return [find_domino_parity_cuts(relaxation.point, tour, self._most, seed, workers)]
