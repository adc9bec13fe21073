"""Eliminate, cut and branch, until no tour that is shorter than the best can remain."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from .._runtime import Array
from ..heuristics import Search, greedy_tour
from ..problem import ScoredEdges, city_ranks, fixed_pairs, tour_edges, union
from .bounds import NO_BOUND
from .certificate import ProofLog
from .costs import SLACK, whole_costs
from .lp import COST, LOWER, REDUCED, UPPER, VALUE, WORK
from .lp_tours import core_edges, lp_ranking, offer_lp_tour
from .parameters import ELIMINATION
from .relaxation import Relaxation
from .rows import drop_slack_cuts
from .simplex import CUT_OFF, SOLVED, UNFINISHED
from .subtours import VIOLATED


class _GiveUpError(Exception):
    """The work has run out, a table is full, or the simplex is in trouble."""


class BranchAndCut:
    """One LP and its tree. Tours and bounds go to `search`, so that a stop loses nothing."""

    def __init__(
        self, search: Search, log: ProofLog | None = None, keep_ties: bool = False
    ) -> None:
        """With `keep_ties`, an edge stays if rounding could hide a shorter tour with it."""
        self._search, self._most_work, self.log = search, 0.0, log
        instance, core = search.instance, core_edges(search.instance)
        if (tour := search.best.tour) is None:  # it may use roads that do not exist
            search.offer(tour := greedy_tour(instance.space, core))
        self.costs = costs = whole_costs(instance, search.best.tour)
        self._margin = 0 if costs.exact else instance.n + 1 if keep_ties else -SLACK
        self._upper, self._cost_unit = costs.upper, float(1 / costs.scale)
        self._known: Array | None = None
        self._known_cost = math.inf
        fixed = fixed_pairs(instance.space)
        self.relaxation = Relaxation(costs, union(core, tour_edges(tour), fixed), fixed)
        self.survivors: ScoredEdges | None = None  # at the root; scored by their reduced costs
        self.nodes, self.lower = 0, 0  # no tour costs less than `lower`
        self._stall = ELIMINATION.stall * min(1, ELIMINATION.patient_from / instance.n) ** 2
        self._saved_bytes, self._may_fix, self._next_tour = 0, False, 0

    @property
    def work(self) -> int:
        """Done so far."""
        return int(self.relaxation.lp.counts[WORK])

    @property
    def cutoff(self) -> int:
        """Only tours that cost less are sought."""
        if (tour := self._search.best.tour) is not self._known and tour is not None:
            self._known, self._known_cost = tour, self.costs.of(tour)
            self._upper = min(self._upper, self._known_cost)
        return self._upper + self._margin * (tour is not None)

    @property
    def _limit(self) -> int:
        """A bound above this, in fixed point, closes a node."""
        return (self.cutoff - 1) << self.relaxation.shift

    @property
    def gap(self) -> float:
        """The most by which a tour can be shorter than the best."""
        lower, rounding = (
            min(self.lower, self.cutoff),
            0 if self.costs.exact else self.relaxation.n + 1,
        )
        return max(self._known_cost + rounding - lower, 0) * self._cost_unit

    def run(self, work: float, branching: bool = True, widest_gap: float = math.inf) -> bool:
        """Whether the best tour has been proved; or, if there is none, that none exists.

        Without a log it may run again, and then goes on from the top of the tree, with its cuts.
        It gives up if the LP is more than `widest_gap` mean edges below the tour, and many edges
        survive. The gap alone misleads where the mean edge is tiny, as after an assignment's duals.
        """
        self._most_work = self.work + work
        try:
            if self._may_fix or not self._root(widest_gap):
                self._explore(0, branching)
        except _GiveUpError:
            if self._search.lp_ranking is None:  # even an unfinished LP has priced in good edges
                self._search.lp_ranking = lp_ranking(self.relaxation)
            return False
        self._raise_lower(self._limit + 1)
        return True

    def _root(self, widest_gap: float) -> bool:
        """Solve on a few edges, and price all. Short of a proof, the LP gets the survivors."""
        relaxation, n, before = self.relaxation, self.relaxation.n, -math.inf
        step = ELIMINATION.priced_every
        for done in range(0, ELIMINATION.root_rounds + 1, step):
            if (bound := self._priced_bound(step if done else 0)) > self._limit:
                return self._noted(True)
            stalled = bound - before < step * self._stall * (self._limit - bound)
            last, before = stalled or done + step > ELIMINATION.root_rounds, bound
            if last or not done:
                self._offer_lp_tour()
            if (gap := self._limit - bound) < 0:
                return self._noted(True)
            wanted = (relaxation.reduced <= gap) | (relaxation.of_edges(LOWER) > 0)
            room = int(ELIMINATION.most_edges if last else ELIMINATION.tree_edges_per_node * n)
            found, count, _ = relaxation.priced(gap, room)
            surviving, wide = count + wanted.sum(), gap >> relaxation.shift
            if wide > widest_gap * relaxation.unit and surviving > ELIMINATION.few_per_node * n:
                raise _GiveUpError
            if surviving <= room:
                self._noted(False)
                relaxation.keep_only(wanted, found[:, :2])
                self._may_fix = True
                return False
            if last:
                break
        found = relaxation.priced(gap, count)[0]
        edges = np.concatenate((relaxation.lp.ends[wanted], found[:, :2]))
        self._keep_survivors(edges, np.append(relaxation.reduced[wanted], found[:, 2]))
        raise _GiveUpError

    def _priced_bound(self, rounds: int) -> int:
        """The bound over all edges, after some `rounds` of cuts and the edges that they call for.

        Many rounds without pricing would be wasted, since new edges get round most of their cuts.
        """
        relaxation, n = self.relaxation, self.relaxation.n
        while True:
            self._cut(rounds)
            inner, _ = relaxation.bound()
            if inner == NO_BOUND:
                raise _GiveUpError
            found, _, outside = relaxation.priced(0, n * n // 4)
            self._raise_lower(bound := inner + outside)
            small = 0.02 * (self._limit - inner) if inner <= self._limit else 0
            full = len(relaxation.lp.ends) > ELIMINATION.most_edges
            if bound > self._limit or -outside <= small or full:
                return bound
            ranks = city_ranks(n, found[:, :2], np.argsort(found[:, 2], kind="stable"))
            cheapest, rounds = found[ranks < ELIMINATION.priced_per_node, :2], 0
            relaxation.change_edges(np.arange(len(relaxation.lp.ends)), cheapest)

    def _explore(self, depth: int, branching: bool = True) -> None:
        """Close this node: one side of a branch by recursion, and the other in its place."""
        relaxation, first = self.relaxation, depth == 0
        while True:
            self.nodes += 1
            if self._cut(ELIMINATION.root_rounds if first else ELIMINATION.node_rounds, depth == 0):
                return
            if first:
                alive = relaxation.of_edges(UPPER) > 0
                reduced = (
                    relaxation.of_edges(REDUCED)[alive] * relaxation.unit * 2.0**relaxation.shift
                )
                self._keep_survivors(relaxation.lp.ends[alive], reduced)
            if self.nodes >= self._next_tour:
                self._offer_lp_tour()
                self._next_tour = self.nodes + ELIMINATION.tour_every
            if not branching or depth > ELIMINATION.deepest:
                raise _GiveUpError
            edge, value, first = *self._strong_branch(), False
            if value is None:
                size = 9 * relaxation.rows**2
                saved = relaxation.snapshot(
                    True, self._saved_bytes + size <= ELIMINATION.saved_bytes
                )
                self._saved_bytes += size
                try:
                    with self._side(edge, 1):
                        self._explore(depth + 1)
                finally:
                    self._saved_bytes -= size
                    relaxation.restore(saved)
            relaxation.fix(edge, value or 0)

    def _cut(self, rounds: int, at_top: bool = False) -> bool:
        """Solve, fix edges and add cuts until that stalls. Return whether the node is closed.

        At the top of the tree, bounds hold for all tours, and edges that go never come back.
        """
        relaxation, before = self.relaxation, -math.inf
        while True:
            if (value := self._solve(at_top)) is None:
                return True
            drop_slack_cuts(relaxation.lp, relaxation.cuts)
            sets, slacks = relaxation.subtours(ELIMINATION.tight if rounds else VIOLATED)
            added = relaxation.add_subtours(sets[slacks < VIOLATED])
            if not added and self._is_new_tour():
                continue
            if added < 3 and rounds:
                stalled = value - before < self._stall * (self.cutoff - value)
                rounds, before = 0 if stalled else rounds - 1, value
                added += 0 if stalled else relaxation.add_zero_half(sets, slacks)
            if not added:
                return False
            if self.log is not None:
                self.log.note_cuts(relaxation, added)

    def _solve(self, at_top: bool) -> float | None:
        """The LP's value, after fixing edges; None if its bound closes the node."""
        relaxation, cutoff = self.relaxation, self._simplex_cutoff
        uppers = relaxation.of_edges(UPPER)
        if at_top and np.count_nonzero(uppers) < 0.7 * len(uppers) - 100:
            relaxation.keep_only(uppers > 0, np.empty((0, 2), np.int64))
        for _ in range(2):
            ending, value = self._pivot(cutoff)
            if ending == SOLVED and not self._may_fix:
                return value
            bound, fixed = relaxation.bound(self._limit) if self._may_fix else relaxation.bound()
            if at_top:
                self._raise_lower(bound)
            if self._may_fix and (fixed or bound > self._limit):
                self._noted(False)
            if bound > self._limit:
                return None
            if (
                ending == SOLVED
                and value - bound / 2.0**relaxation.shift < 1 + 1e-4 * relaxation.unit
            ):
                return value
            relaxation.forget_basis()  # rounding errors have built up
            cutoff += relaxation.unit
        raise _GiveUpError

    @property
    def _simplex_cutoff(self) -> float:
        """So far beyond the limit that noise and rounding leave the exact bound beyond it too."""
        return self.cutoff - 1 + (0.3 if self.costs.exact else SLACK / 2)

    def _pivot(self, cutoff: float) -> tuple[int, float]:
        relaxation = self.relaxation
        at_once = 10 + ELIMINATION.work_per_look // (
            relaxation.rows**2 + 50 * len(relaxation.lp.ends)
        )
        at_once = min(at_once, 5 * relaxation.rows)
        for _ in range(100 * relaxation.rows // at_once):  # any more would be cycling
            self._search.workers.check()
            relaxation.lp.counts[WORK] += ELIMINATION.work_per_call
            if self.work > self._most_work or self._search.on_target:
                break
            if (outcome := relaxation.solve(cutoff, at_once))[0] != UNFINISHED:
                return outcome
        raise _GiveUpError

    def _is_new_tour(self) -> bool:
        """Offer the LP's solution if it is whole; return whether that lowered the cutoff."""
        relaxation, before = self.relaxation, self.cutoff
        if np.count_nonzero(used := relaxation.of_edges(VALUE) > 1e-6) == relaxation.n:
            tour = greedy_tour(self._search.instance.space, relaxation.lp.ends[used])
            if self._search.offer(tour) < math.inf:
                self._upper = min(self._upper, self.costs.of(tour))
        return self.cutoff < before

    def _strong_branch(self) -> tuple[int, int | None]:
        """The edge whose two sides gain most; and its value, if the other side has been closed."""
        relaxation, cutoff = self.relaxation, self._simplex_cutoff
        places = np.flatnonzero(relaxation.lp.basic[: relaxation.rows] < len(relaxation.lp.ends))
        edges, state = relaxation.lp.basic[places], relaxation.lp.state
        distance = np.minimum(state[VALUE, edges], 1 - state[VALUE, edges])
        promise = distance**2 * (state[COST, edges] + 0.3)
        count = min(ELIMINATION.strong_edges, np.count_nonzero(distance > 1e-6))
        if not count:
            raise _GiveUpError
        promise[distance <= 1e-6] = -1
        saved, now, merits = relaxation.snapshot(False), relaxation.solve(math.inf, 0)[1], {}
        for edge in edges[np.argsort(-promise, kind="stable")[:count]].tolist():
            merits[edge] = 1.0
            for value in (0, 1):
                relaxation.fix(edge, value)
                ending, reached = relaxation.solve(cutoff, ELIMINATION.strong_pivots)
                if closed := ending == CUT_OFF and relaxation.bound()[0] > self._limit:
                    with self._side(edge, value):
                        self._noted(True)
                relaxation.restore(saved)
                if closed:
                    return edge, 1 - value
                merits[edge] *= reached - now + 1e-4 * relaxation.unit
        return max(merits, key=lambda edge: merits[edge]), None

    @contextmanager
    def _side(self, edge: int, value: int) -> Iterator[None]:
        """One side of a branch, which the block closes."""
        self.relaxation.fix(edge, value)
        with (
            nullcontext()
            if self.log is None
            else self.log.side(self.relaxation.lp.ends[edge], value)
        ):
            yield

    def _noted(self, result: bool) -> bool:
        """Put the last duals into the certificate."""
        if self.log is not None:
            self.log.note_duals(self.relaxation)
        return result

    def _offer_lp_tour(self) -> None:
        offer_lp_tour(self._search, self.relaxation, self.nodes)

    def _raise_lower(self, bound: int) -> None:
        """`bound` holds for the tours that are still sought; all others cost the cutoff or more."""
        self.lower = max(self.lower, min(-(-bound >> self.relaxation.shift), self.cutoff))
        gap, search = self.gap, self._search
        if self._known is (best := search.best).tour is not None:
            search.lower_bound = max(search.lower_bound, best.length - gap)

    def _keep_survivors(self, edges: Array, reduced: Array) -> None:
        scale = 2.0**self.relaxation.shift * float(self.costs.scale)
        self.survivors = ScoredEdges(edges.astype(np.int32), -reduced / scale)
