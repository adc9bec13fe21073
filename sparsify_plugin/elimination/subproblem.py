"""One node of the tree: its LP is solved and cut, and then split by strong branching."""

import copy
import math

import numpy as np

from ..heuristics import greedy_tour
from .certificate import ProofLog
from .incumbent import GiveUpError, Incumbent
from .lp import COST, UPPER, VALUE, WORK
from .parameters import ELIMINATION
from .relaxation import Relaxation
from .rows import drop_slack_cuts
from .simplex import CUT_OFF, SOLVED, UNFINISHED
from .subtours import VIOLATED


class Subproblem:
    """It has an LP of its own, so any thread can take it up at any time."""

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, log: ProofLog | None) -> None:
        self.relaxation, self._incumbent, self._log = relaxation, incumbent, log
        self.complete = False  # whether the LP has all the edges that a shorter tour could use
        self.lower = 0  # none of the tours that are sought here costs less
        size = min(relaxation.n, ELIMINATION.patient_up_to)
        self.stall = ELIMINATION.stall * min(1, ELIMINATION.patient_from / size) ** 2

    @property
    def limit(self) -> int:
        """A bound above this, in fixed point, closes a subproblem."""
        return (self._incumbent.cutoff - 1) << self.relaxation.shift

    def raise_lower(self, bound: int) -> None:
        """Note a bound in fixed point."""
        self.lower = max(self.lower, -(-bound >> self.relaxation.shift))

    def note_duals(self) -> None:
        """Put those of the last bound into the certificate."""
        if self._log is not None:
            self._log.note_duals(self.relaxation)

    def cut(self, rounds: int) -> bool:
        """Solve, fix edges and add cuts until that stalls. Return whether it is closed."""
        relaxation, before = self.relaxation, -math.inf
        while True:
            cutoff = self._incumbent.cutoff
            if (value := self._solve()) is None:
                return True
            drop_slack_cuts(relaxation.lp, relaxation.cuts)
            sets, slacks = relaxation.subtours(ELIMINATION.tight if rounds else VIOLATED)
            added = relaxation.add_subtours(sets[slacks < VIOLATED])
            if not added and self._offer_if_whole(cutoff):
                continue
            if added < 3 and rounds:
                stalled = value - before < self.stall * (self._incumbent.cutoff - value)
                rounds, before = 0 if stalled else rounds - 1, value
                added += 0 if stalled else relaxation.add_zero_half(sets, slacks)
            if not added:
                return False
            if self._log is not None:
                self._log.note_cuts(relaxation, added)

    def _solve(self) -> float | None:
        """The LP's value, after fixing edges; None if its bound closes the subproblem."""
        relaxation, cutoff = self.relaxation, self._incumbent.simplex_cutoff
        uppers = relaxation.of_edges(UPPER)
        if np.count_nonzero(uppers) < 0.7 * len(uppers) - 100:
            relaxation.keep_only(uppers > 0, np.empty((0, 2), np.int64))
        for _ in range(2):
            ending, value = self._pivot(cutoff)
            if ending == SOLVED and not self.complete:
                return value
            limit = self.limit
            bound, fixed = relaxation.bound(limit) if self.complete else relaxation.bound()
            if self.complete:
                self.raise_lower(bound)
                if fixed or bound > limit:
                    self.note_duals()
            if bound > limit:
                return None
            if (
                ending == SOLVED
                and value - bound / 2.0**relaxation.shift < 1 + 1e-4 * relaxation.unit
            ):
                return value
            relaxation.forget_basis()  # rounding errors have built up
            cutoff += relaxation.unit
        raise GiveUpError

    def _pivot(self, cutoff: float) -> tuple[int, float]:
        relaxation, at_once = self.relaxation, ELIMINATION.pivots_per_look
        for _ in range(1 + 100 * relaxation.rows // at_once):  # any more would be cycling
            work, relaxation.lp.counts[WORK] = int(relaxation.lp.counts[WORK]), 0
            self._incumbent.spend(work + ELIMINATION.work_per_call)
            if (outcome := relaxation.solve(cutoff, at_once))[0] != UNFINISHED:
                return outcome
        raise GiveUpError

    def _offer_if_whole(self, cutoff: int) -> bool:
        """Offer the LP's solution if it is whole. Return whether it must then be solved again.

        That is so if the `cutoff` has fallen since, by this tour or by another thread's.
        """
        relaxation, incumbent = self.relaxation, self._incumbent
        used = relaxation.of_edges(VALUE) > 1e-6
        if np.count_nonzero(used) != relaxation.n:
            return False
        incumbent.offer(greedy_tour(incumbent.search.instance.space, relaxation.lp.ends[used]))
        return incumbent.cutoff < cutoff

    def branch(self) -> "Subproblem | None":
        """Keep the tours without some edge, and return those with it.

        If one of the two sides closes at once, it keeps the other, and returns None.
        """
        relaxation, cutoff = self.relaxation, self._incumbent.simplex_cutoff
        edges = relaxation.basic[relaxation.basic < len(relaxation.lp.ends)]
        state = relaxation.lp.state
        distance = np.minimum(state[VALUE, edges], 1 - state[VALUE, edges])
        promise = distance**2 * (state[COST, edges] + 0.3)
        count = min(ELIMINATION.strong_edges, np.count_nonzero(distance > 1e-6))
        if not count:
            raise GiveUpError
        promise[distance <= 1e-6] = -1
        saved, now, merits = relaxation.snapshot(), relaxation.solve(math.inf, 0)[1], {}
        for edge in edges[np.argsort(-promise, kind="stable")[:count]].tolist():
            merits[edge] = 1.0
            for value in (0, 1):
                relaxation.fix(edge, value)
                ending, reached = relaxation.solve(cutoff, ELIMINATION.strong_pivots)
                closed = ending == CUT_OFF and relaxation.bound()[0] > self.limit
                if closed and self._log is not None:
                    self._log.side(relaxation.lp.ends[edge], value).note_duals(relaxation)
                relaxation.restore(saved)
                if closed:
                    relaxation.fix(edge, 1 - value)
                    return None
                merits[edge] *= reached - now + 1e-4 * relaxation.unit
        edge, child = max(merits, key=lambda edge: merits[edge]), copy.copy(self)
        child.relaxation = relaxation.copy()
        child._log = self._log and self._log.side(relaxation.lp.ends[edge], 1)
        child.relaxation.fix(edge, 1)
        relaxation.fix(edge, 0)
        return child
