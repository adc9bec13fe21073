"""One node of the tree: the tours that use some given edges, and avoid some others."""

import copy
import math

import numpy as np

from ...search import greedy_tour
from ..cuts import VIOLATED
from .incumbent import GiveUpError, Incumbent
from .parameters import ELIMINATION
from .proof_log import ProofLog
from .relaxation import Relaxation, Snapshot
from .simplex import CUT_OFF, SOLVED, UNFINISHED

_WHOLE = 1e-6  # a value this close to 0 or 1 is not fractional
_FEW_SUBTOURS = 3  # with fewer new subtour constraints, it is time for {0, 1/2}-cuts too
_PIVOTS_PER_LOOK = 200  # between two looks at the clock and the budget
_MOST_PIVOTS_PER_ROW = 100  # any more would be cycling


class Subproblem:
    """It has an LP of its own, so any thread can take it up at any time."""

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, log: ProofLog | None) -> None:
        self.relaxation = relaxation
        self._incumbent = incumbent
        self._log = log
        # The LP's bounds prove nothing until it has all the edges that a better tour could use.
        self.has_all_edges = False
        self.lower = 0  # none of the tours that are sought here costs less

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
        return gain < gap * ELIMINATION.stall * min(1, ELIMINATION.patient_from / size) ** 2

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
        before = -math.inf
        while True:
            cutoff = incumbent.cutoff
            objective = self._solve()
            if objective is None:
                return True
            relaxation.drop_slack_cuts()
            subtours = relaxation.subtours(ELIMINATION.tight if rounds else VIOLATED)
            added = relaxation.add_subtours(subtours)
            if not added and self._offer_if_whole() and incumbent.cutoff < cutoff:
                continue  # this tour, or another thread's, may close it now
            if added < _FEW_SUBTOURS and rounds:
                if self.has_stalled(objective - before, objective):
                    rounds = 0
                else:
                    added += relaxation.add_zero_half(subtours)
                    rounds -= 1
                    before = objective
            if not added:
                return False
            if self._log is not None:
                self._log.note_cuts(relaxation, added)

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
            relaxation.forget_basis()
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
        used = self.relaxation.values > _WHOLE
        if np.count_nonzero(used) != self.relaxation.n:
            return False
        space = self._incumbent.search.instance.space
        self._incumbent.offer(greedy_tour(space, self.relaxation.ends[used]))
        return True

    def branch(self) -> "Subproblem | None":
        """Keep the tours without some edge, and return a subproblem for those with it.

        Strong branching tries a few pivots on both sides of several edges, and takes the edge with
        the largest product of the two gains. If a side closes during such a trial, this
        subproblem becomes the other side, and None is returned.
        """
        relaxation = self.relaxation
        candidates = self._branching_candidates()
        saved = relaxation.snapshot()
        now = relaxation.solve(math.inf, 0)[1]
        merits = dict.fromkeys(candidates, 1.0)
        for edge in candidates:
            for value in (0, 1):
                reached = self._try_side(edge, value, saved)
                if reached is None:
                    relaxation.fix(edge, 1 - value)
                    return None
                merits[edge] *= reached - now + 1e-4 * relaxation.unit
        return self._split(max(candidates, key=merits.__getitem__))

    def _branching_candidates(self) -> list[int]:
        """The edges that are long, and near a half."""
        variables, basic = self.relaxation.lp.variables, self.relaxation.basic
        edges = basic[basic < len(self.relaxation.ends)]
        fraction = np.minimum(variables.value[edges], 1 - variables.value[edges])
        promise = fraction**2 * (variables.cost[edges] + 0.3)
        fractional = fraction > _WHOLE
        if not fractional.any():
            raise GiveUpError
        order = np.argsort(-promise[fractional], kind="stable")
        return edges[fractional][order[: ELIMINATION.strong_edges]].tolist()

    def _try_side(self, edge: int, value: int, saved: Snapshot) -> float | None:
        """The objective after a few pivots with the edge at this value; None if that closes it."""
        relaxation = self.relaxation
        relaxation.fix(edge, value)
        ending, reached = relaxation.solve(
            self._incumbent.simplex_cutoff, ELIMINATION.strong_pivots
        )
        closed = ending == CUT_OFF and relaxation.bound()[0] > self.limit
        if closed and self._log is not None:
            self._log.side(relaxation.ends[edge], value).note_duals(relaxation)
        relaxation.restore(saved)
        return None if closed else reached

    def _split(self, edge: int) -> "Subproblem":
        child = copy.copy(self)
        child.relaxation = self.relaxation.copy()
        if self._log is not None:
            child._log = self._log.side(self.relaxation.ends[edge], 1)
        child.relaxation.fix(edge, 1)
        self.relaxation.fix(edge, 0)
        return child
