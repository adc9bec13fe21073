"""One node of the tree: the tours that use some given edges, and avoid some others."""

import copy
import math
from functools import partial

import numpy as np

from ...search import greedy_tour
from .branching import WHOLE, Brancher
from .incumbent import GiveUpError, Incumbent
from .parameters import ELIMINATION
from .proof_log import ProofLog
from .relaxation import Relaxation, Snapshot
from .separating import Separator
from .simplex import CUT_OFF, SOLVED, UNFINISHED

_FEW_SUBTOURS = 3  # with fewer new subtour constraints, it is time for {0, 1/2}-cuts too
_PIVOTS_PER_LOOK = 200  # between two looks at the clock and the budget
_MOST_PIVOTS_PER_ROW = 100  # any more would be cycling


class Subproblem:
    """It has an LP of its own, so any thread can take it up at any time."""

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, log: ProofLog | None) -> None:
        self.relaxation = relaxation
        self._incumbent = incumbent
        self._log = log
        self._separator = Separator(incumbent.search)
        self._brancher = Brancher()
        # The LP's bounds prove nothing until it has all the edges that a better tour could use.
        self.has_all_edges = False
        self.lower = 0  # none of the tours that are sought here costs less
        self.depth = 0

    @property
    def limit(self) -> int:
        """A bound above this, in fixed point, closes a subproblem."""
        return (self._incumbent.cutoff - 1) << self.relaxation.shift

    def has_stalled(self, gain: float, objective: float) -> bool:
        """Whether a round of cuts that raised the objective by `gain` should be the last.

        It should close a share of the gap. But a wide gap means a large tree, which even slow
        cutting makes much smaller, so only the first part of a gap counts.
        """
        relaxation = self.relaxation
        gap = min(self._incumbent.cutoff - objective, ELIMINATION.counted_gap * relaxation.unit)
        size = min(relaxation.n, ELIMINATION.most_patient_at)
        stall = ELIMINATION.node_stall if self.depth else ELIMINATION.root_stall
        return gain < gap * max(stall, ELIMINATION.stall * min(1, ELIMINATION.patient_from / size) ** 2)

    def raise_lower(self, bound: int) -> None:
        """Note a bound in fixed point. Costs are whole, so it may be rounded up."""
        self.lower = max(self.lower, -(-bound >> self.relaxation.shift))

    def note_duals(self) -> None:
        """Put those of the last bound into the certificate."""
        if self._log is not None:
            self._log.note_duals(self.relaxation)

    def cut(self, rounds: int) -> bool:
        """Solve, fix edges and add cuts, and return whether that closes the subproblem.

        Subtour constraints are added until none is violated. {0, 1/2}-cuts are added in at most
        so many `rounds`, and only while each closes a fair share of the gap.
        """
        relaxation, incumbent = self.relaxation, self._incumbent
        separator, objectives = self._separator, []
        hard = relaxation.n >= ELIMINATION.dominoes_from
        patience = (ELIMINATION.node_patience if self.depth else ELIMINATION.root_patience) if hard else 1
        while True:
            cutoff = incumbent.cutoff
            objective = self._solve()
            if objective is None:
                return True
            relaxation.drop_slack_cuts(ELIMINATION.idle == 2 and hard)
            subtours = separator.subtours(relaxation, as_teeth=rounds > 0)
            added = separator.add_subtours(relaxation, subtours)
            if not added and self._offer_if_whole() and incumbent.cutoff < cutoff:
                continue  # this tour, or another thread's, may close it now
            if (hard or added < _FEW_SUBTOURS) and rounds:
                objectives.append(objective)
                if len(objectives) > patience and self.has_stalled(
                    (objective - objectives[-1 - patience]) / patience, objective
                ):
                    rounds = 0
                else:
                    added += separator.add_stronger_cuts(relaxation, subtours, hard)
                    rounds -= 1
            if not added:
                if hard:
                    separator.remember(relaxation)
                    relaxation.drop_slack_cuts(ELIMINATION.idle == 1)
                return False

    def _solve(self) -> float | None:
        """The LP's objective, after fixing edges; None if its bound closes the subproblem."""
        relaxation, cutoff = self.relaxation, self._incumbent.simplex_cutoff
        if self.has_all_edges:
            self._drop_eliminated_edges()
        for _ in range(2):
            ending, objective = self._pivot(cutoff)
            if ending == SOLVED and not self.has_all_edges:
                return objective
            limit = self.limit
            bound = self._bound(limit)
            if bound > limit:
                return None
            error = objective - bound / 2.0**relaxation.shift
            if ending == SOLVED and error < 1 + 1e-4 * relaxation.unit:
                return objective
            # The exact bound contradicts the simplex, so rounding errors have built up.
            relaxation.start_from(np.zeros(relaxation.n + relaxation.cut_count))
            cutoff += relaxation.unit
        raise GiveUpError

    def _drop_eliminated_edges(self) -> None:
        """Rebuild the LP without them, once they are so many that this pays."""
        upper = self.relaxation.upper
        if np.count_nonzero(upper) < 0.7 * len(upper) - 100:
            self.relaxation.keep_only(upper > 0)

    def _pivot(self, cutoff: float) -> tuple[int, float]:
        """Run the simplex to its end, within the budget."""
        relaxation = self.relaxation
        most = _MOST_PIVOTS_PER_ROW * (relaxation.n + relaxation.cut_count)
        for _ in range(0, most, _PIVOTS_PER_LOOK):
            self._incumbent.spend(relaxation.take_work() + ELIMINATION.work_per_call)
            ending, objective = relaxation.solve(cutoff, _PIVOTS_PER_LOOK)
            if ending != UNFINISHED:
                return ending, objective
        raise GiveUpError

    def _bound(self, limit: int) -> int:
        """The exact bound on the LP's edges. If those are all edges, it is put to use."""
        if not self.has_all_edges:
            return self.relaxation.bound()[0]
        bound, fixed = self.relaxation.bound(limit)
        self.raise_lower(bound)
        if fixed or bound > limit:
            self.note_duals()
        return bound

    def _offer_if_whole(self) -> bool:
        """A solution with only n edges and no subtour is a tour. Return whether this is one."""
        used = self.relaxation.values > WHOLE
        if np.count_nonzero(used) != self.relaxation.n:
            return False
        edges = self.relaxation.costs.edges_of(self.relaxation.ends[used])
        space = self._incumbent.search.instance.space
        self._incumbent.offer(greedy_tour(space, edges))
        return True

    def branch(self) -> "Subproblem | None":
        """Keep the tours without some edge, and return a subproblem for those with it.

        If a side closes during a trial, this subproblem becomes the other side, and None is
        returned.
        """
        relaxation = self.relaxation
        now = relaxation.solve(math.inf, 0)[1]
        trial = partial(self._try_side, relaxation.snapshot(), now)
        effort = min(max(relaxation.n / ELIMINATION.full_effort_at, ELIMINATION.least_effort), 1)
        edge, closed_value = self._brancher.choose(relaxation, trial, effort)
        self.depth += 1
        if closed_value is None:
            return self._split(edge)
        relaxation.fix(edge, 1 - closed_value)
        return None

    def _try_side(
        self, saved: Snapshot, now: float, edge: int, value: int, pivots: int
    ) -> float | None:
        """See `branching.Trial`. The gain is in mean edges, from the objective `now`."""
        relaxation = self.relaxation
        self._incumbent.spend(relaxation.take_work())
        relaxation.fix(edge, value)
        ending, reached = relaxation.solve(self._incumbent.simplex_cutoff, pivots)
        closed = ending == CUT_OFF and relaxation.bound()[0] > self.limit
        if closed and self._log is not None:
            self._log.side(relaxation.ends[edge], value).note_duals(relaxation)
        relaxation.restore(saved)
        return None if closed else (reached - now) / relaxation.unit

    def _split(self, edge: int) -> "Subproblem":
        child = copy.copy(self)
        child.relaxation = self.relaxation.copy()
        if self._log is not None:
            child._log = self._log.side(self.relaxation.ends[edge], 1)
        child.relaxation.fix(edge, 1)
        self.relaxation.fix(edge, 0)
        return child
