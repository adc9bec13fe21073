"""Eliminate, cut and branch, until no tour that is shorter than the best can remain.

A large instance gets its first LP and duals from the first-order method, and a small one begins
with each city's nearest edges. At the root, the LP has only a few edges per city, and all other
pairs are priced now and then: they get a reduced cost from the LP's duals, which makes its bound
hold for the complete graph. An edge whose reduced cost exceeds the gap between that bound and the
best tour is eliminated. Once few edges survive, or cuts no longer help, the LP gets all survivors,
and the tree needs no pricing.
"""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..._runtime import Array
from ...problem import ScoredEdges, city_ranks, fixed_pairs
from ...search import Search, greedy_tour
from ...search.sizes import MEDIUM
from .bounds import NO_BOUND
from .costs import whole_costs
from .first_edges import first_lp_edges, nearest_edges
from .incumbent import GiveUpError, Incumbent
from .parameters import ELIMINATION
from .relaxation import Priced, Relaxation
from .subproblem import Subproblem
from .tree import Tree

if TYPE_CHECKING:
    from .proof_log import ProofLog

_PRICED_ENOUGH = 0.02  # of the gap; edges outside the LP may take so much off its bound


class BranchAndCut:
    """The root, where edges are priced and eliminated, and then the tree on the survivors."""

    def __init__(
        self, search: Search, log: "ProofLog | None", keep_ties: bool, first_order: bool
    ) -> None:
        """With `keep_ties`, an edge stays if rounding could hide a shorter tour with it.

        With `first_order`, the root starts from the first-order LP. That needs a tour.
        """
        self._search = search
        self.log, self.first_order = log, first_order
        instance, rough, order = search.instance, None, search.best.tour
        if first_order:
            from .first_order_root import rough_root

            rough = rough_root(search)
            order, edges = rough.city, rough.city[rough.edges]
        else:
            edges = nearest_edges(instance)
        if order is None:
            # This one may use roads that do not exist. It still makes the first LP feasible.
            order = greedy_tour(instance.space, edges)
            search.offer(order)
        self.costs = whole_costs(instance, order, search.best.tour, keep_ties)
        self.incumbent = Incumbent(search, self.costs)
        place = self.costs.place
        edges = first_lp_edges(edges, place)
        self.relaxation = Relaxation(self.costs, edges, place.take(fixed_pairs(instance.space)))
        if rough is not None:
            rough.hand_to(self.relaxation)
        self._root = Subproblem(self.relaxation, self.incumbent, log)
        if first_order:
            self._root.separator.make_hard()
        self.tree = Tree(self._root, self.incumbent)
        self.survivors: ScoredEdges | None = None  # at the root; scored by their reduced costs
        self._most_edges = max(ELIMINATION.most_edges, ELIMINATION.most_edges_per_node * instance.n)
        self._next_tour_at = 0  # the node whose LP gives the next tour

    def run(
        self,
        work: float,
        branches: float = math.inf,
        widest_gap: float = math.inf,
        threads: int = 1,
    ) -> bool:
        """Whether the best tour has been proved; or, if there is none, that none exists.

        It may run again, and then goes on where it stopped. On one thread it is repeatable.
        It gives up once the tree needs more nodes than it may have `branches`; or if the LP is more
        than `widest_gap` mean edges below the tour, and many edges survive. The gap alone misleads
        where the mean edge is tiny, as after an assignment's duals.
        """
        self.incumbent.work_left = work
        self.incumbent.stopped = False
        try:
            if not self._root.has_all_edges and self._close_root_or_eliminate(widest_gap):
                self._root.note_duals()
            else:
                self.tree.close(threads, partial(self._visit, branches))
        except GiveUpError:
            if self._search.lp_ranking is None:  # even an unfinished LP has priced in good edges
                from .lp_tours import lp_ranking

                self._search.lp_ranking = lp_ranking(self.relaxation)
            return False
        self.incumbent.raise_lower(self.incumbent.cutoff)
        return True

    @property
    def is_promising(self) -> bool:
        """Whether it stopped only for want of work, and its tree should stay of a fair size.

        A wide gap or flat branches come from ties, as among rows of holes. They need other cuts.
        Concorde then gets the best tour alone; the surviving edges do not make it reliably faster.
        """
        incumbent, relaxation = self.incumbent, self.relaxation
        gap = (incumbent.cutoff - incumbent.lower) / relaxation.unit
        widest = ELIMINATION.promising_gap * max(1, relaxation.n / MEDIUM)
        is_flat = self.tree.flat_branches > ELIMINATION.most_flat_branches
        return incumbent.work_left < 0 and gap <= widest and not is_flat

    def _close_root_or_eliminate(self, widest_gap: float) -> bool:
        """Return True if the root's bound is a proof. If not, its LP now has all survivors."""
        root, step = self._root, ELIMINATION.priced_every
        scale = 2.0**self.relaxation.shift
        rounds_done = 0
        before = -math.inf
        while True:
            bound = self._priced_bound(step if rounds_done else 0)
            if bound > root.limit:
                return True
            gain_per_round = (bound - before) / step
            stalled = root.has_stalled(gain_per_round / scale, bound / scale)
            last = stalled or rounds_done + step > ELIMINATION.root_rounds
            # Cuts usually find a better tour by themselves. But judging the gap needs one at once.
            if last or (widest_gap < math.inf and not rounds_done):
                self._offer_lp_tour(self.relaxation, 0)
            gap = root.limit - bound
            if gap < 0:
                return True
            if self._keep_only_survivors(gap, widest_gap, last):
                return False
            rounds_done += step
            before = bound

    def _priced_bound(self, rounds: int) -> int:
        """The bound over all edges, after some `rounds` of cuts and the edges that they call for.

        Many rounds without pricing would be wasted, since new edges get round most of their cuts.
        """
        root, relaxation, workers = self._root, self.relaxation, self._search.workers
        if rounds or not self.first_order:  # or else the first-order duals have the first try
            root.cut(rounds, workers)
        while True:
            own_bound, _ = relaxation.bound()
            if own_bound == NO_BOUND:
                raise GiveUpError
            outside = relaxation.priced(0, relaxation.n * min(relaxation.n // 4, 500))
            bound = own_bound + outside.total
            root.raise_lower(bound)
            self.incumbent.raise_lower(root.lower)
            limit = root.limit
            if bound > limit or len(relaxation.ends) > self._most_edges:
                return bound
            if -outside.total <= _PRICED_ENOUGH * max(limit - own_bound, 0):
                return bound
            relaxation.add_edges(self._cheapest_of_each_city(outside))
            root.cut(0, workers)

    def _cheapest_of_each_city(self, outside: Priced) -> Array:
        """The cheapest pairs of all would often all join the same two clusters."""
        order = np.argsort(outside.reduced, kind="stable")
        return outside.pairs[city_ranks(self.relaxation.n, outside.pairs, order) == 0]

    def _keep_only_survivors(self, gap: int, widest_gap: float, last_chance: bool) -> bool:
        """If few enough edges have a reduced cost within the gap, give the LP just those."""
        relaxation, n = self.relaxation, self.relaxation.n
        room = self._most_edges if last_chance else int(ELIMINATION.tree_edges_per_node * n)
        wanted = (relaxation.reduced <= gap) | (relaxation.lower > 0)
        outside = relaxation.priced(gap, room)
        surviving = np.count_nonzero(wanted) + outside.number
        is_wide = gap >> relaxation.shift > widest_gap * relaxation.unit
        if is_wide and surviving > ELIMINATION.few_per_node * n:
            raise GiveUpError
        if surviving <= room:
            self._root.note_duals()
            relaxation.keep_only(wanted, outside.pairs)
            self._root.has_all_edges = True
            return True
        if last_chance:
            outside = relaxation.priced(gap, outside.number)
            self._note_survivors(
                np.concatenate((relaxation.ends[wanted], outside.pairs)),
                np.concatenate((relaxation.reduced[wanted], outside.reduced)),
            )
            raise GiveUpError
        return False

    def _visit(self, branches: float, node: Subproblem) -> None:
        """Before a branch: keep the root's survivors, and now and then make a tour from the LP."""
        relaxation, number = node.relaxation, self.tree.nodes
        self._search.nodes = number
        if number == 1:
            alive = relaxation.upper > 0
            reduced = relaxation.lp.variables.reduced[: len(alive)][alive]
            in_fixed_point = reduced * (relaxation.unit * 2.0**relaxation.shift)
            self._note_survivors(relaxation.ends[alive], in_fixed_point)
        if number >= self._next_tour_at:
            self._next_tour_at = number + ELIMINATION.tour_every
            self._offer_lp_tour(relaxation, number)
        if number > branches:
            raise GiveUpError

    def _offer_lp_tour(self, relaxation: Relaxation, node_number: int) -> None:
        from .lp_tours import offer_lp_tour

        offer_lp_tour(self._search, relaxation, node_number)

    def _note_survivors(self, edges: Array, reduced: Array) -> None:
        self.survivors = ScoredEdges(
            self.costs.edges_of(edges), -self.relaxation.in_lengths(reduced)
        )
