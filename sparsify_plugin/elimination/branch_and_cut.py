"""Eliminate, cut and branch, until no tour that is shorter than the best can remain."""

import math
from functools import partial

import numpy as np

from .._runtime import Array
from ..heuristics import Search, greedy_tour
from ..problem import ScoredEdges, city_ranks, fixed_pairs, tour_edges, union
from .bounds import NO_BOUND
from .certificate import ProofLog
from .costs import whole_costs
from .incumbent import GiveUpError, Incumbent
from .lp import LOWER, REDUCED, UPPER
from .lp_tours import core_edges, lp_ranking, offer_lp_tour
from .parameters import ELIMINATION
from .relaxation import Relaxation
from .subproblem import Subproblem
from .tree import Tree


class BranchAndCut:
    """The root, where edges are priced and eliminated, and then the tree on the survivors."""

    def __init__(
        self, search: Search, log: ProofLog | None = None, keep_ties: bool = False
    ) -> None:
        """See `Incumbent`."""
        self._search, self.log = search, log
        instance, core = search.instance, core_edges(search.instance)
        if (tour := search.best.tour) is None:  # it may use roads that do not exist
            search.offer(tour := greedy_tour(instance.space, core))
        self.costs = costs = whole_costs(instance, search.best.tour)
        self.incumbent, fixed = Incumbent(search, costs, keep_ties), fixed_pairs(instance.space)
        self.relaxation = Relaxation(costs, union(core, tour_edges(tour), fixed), fixed)
        self._root = Subproblem(self.relaxation, self.incumbent, log)
        self.tree = Tree(self._root, self.incumbent)
        self.survivors: ScoredEdges | None = None  # at the root; scored by their reduced costs
        self._next_tour = 0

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
        self.incumbent.work_left, self.incumbent.stopped = work, False
        try:
            if self._root.complete or not self._eliminate(widest_gap):
                self.tree.close(threads if self.log is None else 1, partial(self._visit, branches))
            else:
                self._root.note_duals()
        except GiveUpError:
            if self._search.lp_ranking is None:  # even an unfinished LP has priced in good edges
                self._search.lp_ranking = lp_ranking(self.relaxation)
            return False
        self.incumbent.raise_lower(self.incumbent.cutoff)
        return True

    def _eliminate(self, widest_gap: float) -> bool:
        """Solve on a few edges, and price all. Short of a proof, the LP gets the survivors."""
        root, relaxation, n, before = self._root, self.relaxation, self.relaxation.n, -math.inf
        step = ELIMINATION.priced_every
        for done in range(0, ELIMINATION.root_rounds + 1, step):
            if (bound := self._priced_bound(step if done else 0)) > root.limit:
                return True
            stalled = bound - before < step * root.stall * (root.limit - bound)
            last, before = stalled or done + step > ELIMINATION.root_rounds, bound
            if last or not done:
                offer_lp_tour(self._search, relaxation, 0)
            if (gap := root.limit - bound) < 0:
                return True
            wanted = (relaxation.reduced <= gap) | (relaxation.of_edges(LOWER) > 0)
            room = int(ELIMINATION.most_edges if last else ELIMINATION.tree_edges_per_node * n)
            found, count, _ = relaxation.priced(gap, room)
            surviving, wide = count + wanted.sum(), gap >> relaxation.shift
            if wide > widest_gap * relaxation.unit and surviving > ELIMINATION.few_per_node * n:
                raise GiveUpError
            if surviving <= room:
                root.note_duals()
                relaxation.keep_only(wanted, found[:, :2])
                root.complete = True
                return False
            if last:
                break
        found = relaxation.priced(gap, count)[0]
        edges = np.concatenate((relaxation.lp.ends[wanted], found[:, :2]))
        self._keep_survivors(edges, np.append(relaxation.reduced[wanted], found[:, 2]))
        raise GiveUpError

    def _priced_bound(self, rounds: int) -> int:
        """The bound over all edges, after some `rounds` of cuts and the edges that they call for.

        Many rounds without pricing would be wasted, since new edges get round most of their cuts.
        """
        root, relaxation, n = self._root, self.relaxation, self.relaxation.n
        while True:
            root.cut(rounds)
            inner, _ = relaxation.bound()
            if inner == NO_BOUND:
                raise GiveUpError
            found, _, outside = relaxation.priced(0, n * n // 4)
            root.raise_lower(bound := inner + outside)
            self.incumbent.raise_lower(root.lower)
            small = 0.02 * (root.limit - inner) if inner <= root.limit else 0
            full = len(relaxation.lp.ends) > ELIMINATION.most_edges
            if bound > root.limit or -outside <= small or full:
                return bound
            ranks = city_ranks(n, found[:, :2], np.argsort(found[:, 2], kind="stable"))
            cheapest, rounds = found[ranks < ELIMINATION.priced_per_node, :2], 0
            relaxation.change_edges(np.arange(len(relaxation.lp.ends)), cheapest)

    def _visit(self, branches: float, node: Subproblem) -> None:
        """Keep the root's survivors, and now and then make a tour from an LP."""
        relaxation, number = node.relaxation, self.tree.nodes
        if number == 1:
            alive, unit = relaxation.of_edges(UPPER) > 0, relaxation.unit * 2.0**relaxation.shift
            self._keep_survivors(
                relaxation.lp.ends[alive], relaxation.of_edges(REDUCED)[alive] * unit
            )
        if number >= self._next_tour:
            self._next_tour = number + ELIMINATION.tour_every
            offer_lp_tour(self._search, relaxation, number)
        if number > branches:
            raise GiveUpError

    def _keep_survivors(self, edges: Array, reduced: Array) -> None:
        scale = 2.0**self.relaxation.shift * float(self.costs.scale)
        self.survivors = ScoredEdges(edges.astype(np.int32), -reduced / scale)
