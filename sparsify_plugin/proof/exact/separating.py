"""One round of separation in the simplex's LP: which searches for cuts run, and in what order."""

import numpy as np

from ...search import Search
from ..cuts.store import selected
from ..cuts.subtours import VIOLATED, Subtours, find_subtours, violated_among
from ..cuts.teeth import with_known_teeth
from ..cuts.windows import WINDOW, window_on
from ..cuts.zero_half import find_zero_half_cuts
from .parameters import ELIMINATION
from .relaxation import Relaxation


class Separator:
    """All subproblems share one."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._cities = np.arange(search.instance.n, dtype=np.int32)
        self._rounds = 0
        from ..cuts.pool import Pool

        self._pool = Pool(int(ELIMINATION.pool_per_node * search.instance.n))

    def remember(self, relaxation: Relaxation) -> None:
        """Put the cuts that have duals into the pool."""
        if not ELIMINATION.pool_per_node:
            return
        used = relaxation.rough_duals[relaxation.n :] > 0
        serials = relaxation.lp.table.serial[: len(used)]
        self._pool.keep(selected(relaxation.cuts, used), serials[used])

    def subtours(self, relaxation: Relaxation, as_teeth: bool) -> Subtours:
        """Violated sets, if there are any; and those that are nearly tight, if they are to serve."""
        n = relaxation.n
        relaxation.add_work(2 * n * min(n, 2 * WINDOW))
        tight = ELIMINATION.local.tight if as_teeth and n <= WINDOW else VIOLATED
        return find_subtours(n, relaxation.ends, relaxation.values, tight)

    def add_subtours(self, relaxation: Relaxation, subtours: Subtours) -> int:
        """Add those that are violated, and return how many."""
        return relaxation.add_cuts(violated_among(subtours, VIOLATED, self._cities))

    def add_stronger_cuts(self, relaxation: Relaxation, subtours: Subtours, hard: bool) -> int:
        """Add {0, 1/2}-cuts, and return how many. On a `hard` instance, dominoes count too."""
        n, point, search = relaxation.n, relaxation.point, self._search
        self._rounds += 1
        seed, effort, found = search.seed + self._rounds, ELIMINATION.local, []
        relaxation.add_work(ELIMINATION.work_per_call + 20 * n * min(n, WINDOW))
        added = 0
        if hard and ELIMINATION.pool_per_node:
            most = int(ELIMINATION.pool_cuts * n) + 5
            added = relaxation.add_cuts(self._pool.violated(point, 0.04, ELIMINATION.reach, most))
            if added >= ELIMINATION.pool_enough * n:
                return added
        if n <= WINDOW:
            window = window_on(point, self._cities)
            own = np.arange(relaxation.cut_count)
            teeth = with_known_teeth(subtours, relaxation.lp.table.cuts, own, window, effort.tight)
            most = int(effort.per_city * n) + 5
            found.append(find_zero_half_cuts(window, teeth, effort.limits, most))
        elif effort.per_city:
            from ..cuts.local import find_local_cuts

            found += find_local_cuts(point, relaxation.cuts, effort, seed, search.workers)
        if hard and search.best.tour is not None and ELIMINATION.dominoes.per_city:
            from ..cuts.domino_parity import find_domino_parity_cuts

            tour = relaxation.costs.place[search.best.tour]
            effort2 = ELIMINATION.dominoes
            found.append(find_domino_parity_cuts(point, tour, effort2, seed, search.workers))
            relaxation.add_work(20_000 * n + 2_000_000)
        return added + sum(map(relaxation.add_cuts, found))
