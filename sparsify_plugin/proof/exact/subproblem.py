"""One node of the tree: the tours that use some given edges, and avoid some others."""

import copy
import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..._runtime import Workers
from ...search import greedy_tour
from .branching import WHOLE, PseudoCosts, Tried, choose_branch
from .incumbent import GiveUpError, Incumbent
from .parameters import ELIMINATION
from .relaxation import Relaxation, Snapshot
from .separating import Separator
from .simplex import CUT_OFF, SOLVED, UNFINISHED

if TYPE_CHECKING:
    from .proof_log import ProofLog

_FEW_SUBTOURS = 3  # with fewer new subtour constraints, it is time for {0, 1/2}-cuts too
_FLAT = 1e-3  # mean edges of gain
_PIVOTS_PER_LOOK = 100  # between two looks at the clock and the budget
_MOST_PIVOTS_PER_ROW = 100  # any more would be cycling


class Subproblem:
    """It has an LP of its own, so any thread can take it up at any time."""

    def __init__(
        self, relaxation: Relaxation, incumbent: Incumbent, log: "ProofLog | None"
    ) -> None:
        self.relaxation = relaxation
        self.separator = Separator(incumbent.search)
        self._incumbent = incumbent
        self._log = log
        self._pseudo_costs: PseudoCosts = {}  # the whole tree shares them
        # The LP's bounds prove nothing until it has all the edges that a better tour could use.
        self.has_all_edges = False
        self._fixed_count = 0  # of the LP's edges, since it was last rebuilt
        self.lower = 0  # none of the tours that are sought here costs less
        self.depth = 0
        self.is_counted = False  # among the nodes of the tree
        self.flat_branches = 0  # those above it that left the bound of one side where it was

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
        share = ELIMINATION.stall * min(1, ELIMINATION.patient_from / relaxation.n) ** 2
        least = ELIMINATION.least_node_stall if self.depth else ELIMINATION.least_root_stall
        return gain < gap * max(share, least)

    def raise_lower(self, bound: int) -> None:
        """Note a bound in fixed point. Costs are whole, so it may be rounded up."""
        self.lower = max(self.lower, -(-bound >> self.relaxation.shift))

    def note_duals(self) -> None:
        """Put those of the last bound into the certificate."""
        if self._log is not None:
            self._log.note_duals(self.relaxation)

    def cut(self, rounds: int, workers: Workers) -> bool:
        """Solve, fix edges and add cuts, and return whether that closes the subproblem.

        Subtour constraints are added until none is violated. {0, 1/2}-cuts are added in at most
        so many `rounds`, and only while each closes a fair share of the gap.
        """
        relaxation, incumbent, separator = self.relaxation, self._incumbent, self.separator
        objectives: list[float] = []
        while True:
            cutoff = incumbent.cutoff
            objective = self._solve()
            if objective is None:
                return True
            if rounds or relaxation.cut_count > relaxation.n // 2:
                relaxation.drop_slack_cuts(all_idle=separator.is_hard and rounds > 0)
            subtours = separator.subtours(relaxation, for_teeth=rounds > 0)
            added = relaxation.add_subtours(subtours)
            if not added and self._offer_if_whole() and incumbent.cutoff < cutoff:
                continue  # this tour, or another thread's, may close it now
            if rounds and (separator.is_hard or added < _FEW_SUBTOURS):
                objectives.append(objective)
                if self._have_stalled(objectives):
                    rounds = 0
                else:
                    added += separator.add_zero_half(relaxation, subtours, workers)
                    rounds -= 1
            if not added:
                separator.remember(relaxation)
                return False

    def _have_stalled(self, objectives: list[float]) -> bool:
        """One weak round is often followed by a good one, which matters at a hard root."""
        is_patient = self.separator.is_hard and not self.depth
        patience = ELIMINATION.root_patience if is_patient else 1
        if len(objectives) <= patience:
            return False
        gain = objectives[-1] - objectives[-1 - patience]
        return self.has_stalled(gain / patience, objectives[-1])

    def _solve(self) -> float | None:
        """The LP's objective, after fixing edges; None if its bound closes the subproblem."""
        relaxation, cutoff = self.relaxation, self._incumbent.simplex_cutoff
        if self._fixed_count > 0.3 * len(relaxation.ends) + 300:  # so many that this pays
            relaxation.keep_only(relaxation.upper > 0)
            self._fixed_count = 0
        for attempt in range(3):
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
            # It starts again from its duals, and if that does not help, from none.
            duals = relaxation.rough_duals
            relaxation.start_from(np.zeros(len(duals)) if attempt else duals.copy())
            cutoff += relaxation.unit
        raise GiveUpError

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
        self._fixed_count += fixed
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

    def branch(self, workers: Workers) -> "Subproblem | None":
        """Keep the tours without some edge, and return a subproblem for those with it.

        If a side closes during a trial, this subproblem becomes the other side, and None is
        returned.
        """
        relaxation, is_hard = self.relaxation, self.separator.is_hard
        objective = relaxation.solve(math.inf, 0)[1]
        twin = relaxation.copy() if is_hard and workers.threads > 1 else None
        try_edge = partial(self._try_edge, relaxation.snapshot(), objective, twin, workers)
        trials = ELIMINATION.hard_trials if is_hard else ELIMINATION.easy_trials
        best = choose_branch(relaxation, try_edge, trials, self._pseudo_costs)
        if best is None:
            raise GiveUpError
        if best.closed is None:
            self.flat_branches += min(best.down, best.up) < _FLAT
            return self._split(best.edge, twin or relaxation.copy())
        relaxation.fix(best.edge, 1 - best.closed)
        self.depth += 1
        return None

    def _try_edge(
        self,
        saved: Snapshot,
        objective: float,
        twin: Relaxation | None,
        workers: Workers,
        edge: int,
        pivots: int,
    ) -> Tried:
        """Try both sides. With a `twin` of the LP that takes two threads, but ends the same."""
        own, gains = self.relaxation, []
        self._incumbent.spend(own.take_work())
        pivot = partial(self._pivot_on_side, edge, pivots)
        try:
            both = twin and workers.both(partial(pivot, own, 0), partial(pivot, twin, 1))
            for value, relaxation in enumerate((own, twin or own)):
                ending, reached = both[value] if both else pivot(own, value)
                closes = ending == CUT_OFF and relaxation.bound()[0] > self.limit
                own.add_work(relaxation.take_work() + ELIMINATION.work_per_call)
                if closes:
                    if self._log is not None:
                        self._log.side(own.ends[edge], value).note_duals(relaxation)
                    return Tried(edge, value)
                gains.append((reached - objective) / own.unit)
                if twin is None and value == 0:
                    own.restore(saved)
        finally:
            for relaxation in filter(None, (own, twin)):
                relaxation.restore(saved)
        return Tried(edge, None, *gains)

    def _pivot_on_side(
        self, edge: int, pivots: int, relaxation: Relaxation, value: int
    ) -> tuple[int, float]:
        relaxation.fix(edge, value)
        return relaxation.solve(self._incumbent.simplex_cutoff, pivots)

    def _split(self, edge: int, twin: Relaxation) -> "Subproblem":
        relaxation = self.relaxation
        self.depth += 1
        child = copy.copy(self)
        child.relaxation = twin
        if self._log is not None:
            child._log = self._log.side(relaxation.ends[edge], 1)
        twin.fix(edge, 1)
        relaxation.fix(edge, 0)
        if self.depth * relaxation.binding_count**2 > ELIMINATION.most_inverse_entries:
            relaxation.start_from(relaxation.rough_duals.copy())  # this side must wait
        return child
