"""The prover: everything that a call proves about its tour, and the state that this needs."""

import math
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime import Array, OutOfTimeError
from ..problem import ROADS, Graph, Reduction, ScoredEdges, every_edge
from ..search import SPARSIFIER, Best, NoneFoundError, Start
from .budgets import BUDGETS
from .plan import Finisher, FirstTry, Plan
from .request import Goal, Request
from .state import Proof, SolverSearch

if TYPE_CHECKING:
    from ..proof.exact import Attempt

_NO_PROOF_BY_ELIMINATION = (
    "No proof; this is the best tour known. Too many edges tie for the elimination, or its "
    'arithmetic was too coarse. solver="concorde" (--solver concorde) may succeed.'
)


class Prover:
    """Follows the `Plan`, and keeps the best `proof` so far.

    The elimination runs several times in a call, each time within a budget. Its LP and its tree
    are kept, so each run goes on where the last one stopped, with a better tour to beat.
    """

    def __init__(
        self, request: Request, plan: Plan, reduction: Reduction, search: SolverSearch
    ) -> None:
        self.proof = Proof()
        self._request = request
        self._plan = plan
        self._reduction = reduction
        self._search = search
        self._unfinished: Attempt | None = None

    def accept(self, proof: Proof) -> None:
        """Take what a solver has proved, unless more is known already."""
        if not self.proof.is_complete:
            self.proof = proof

    def before_search(self, graph: Graph | None) -> None:
        """Dynamic programming for a dozen cities; or the elimination, where it is usually quick."""
        if self._plan.first_try is FirstTry.DYNAMIC_PROGRAMMING:
            self._solve_exactly(graph)
        elif self._plan.first_try is FirstTry.BEFORE_SEARCH and not self._is_futile:
            self._first_attempt()

    def after_population(self, start: Start) -> None:
        """Merge tours that disagree, and go on with the elimination if there is reason to."""
        if self._is_done:
            return
        if start.elites:
            self._merge_tours(start)
        if self._plan.first_try not in (FirstTry.BEFORE_SEARCH, FirstTry.DURING_SEARCH):
            return
        if self._request.seeks_proof or self._plan.first_try is FirstTry.DURING_SEARCH:
            self._go_on_with_asked_proof()
        elif not self._is_futile:
            self._go_on_with_unasked_proof(start.last)
        elif not start.last and self._search.lp_ranking is None:
            self._first_attempt()  # for its ranking, since the search is in doubt

    def raise_bound(self) -> None:
        """For `bound` and `gap`: the elimination's root, and for a gap its tree as well."""
        work = self._search.work
        if self._request.options.gap is None:
            with suppress(OutOfTimeError):  # the call still has all that it was asked for
                self._eliminate(BUDGETS.for_bound.after(work), branches=0)
        else:
            self._eliminate(BUDGETS.for_gap.after(work))

    def finish(self) -> None:
        """Complete the proof that the user asked for. `plan` has a table of who does that."""
        if self._is_done:
            return
        match self._plan.finisher:
            case Finisher.ELIMINATION:
                self._eliminate(math.inf, thorough=True, threads=self._search.workers.threads)
                if not self._is_done:
                    self._search.warnings.append(_NO_PROOF_BY_ELIMINATION)
            case Finisher.CONCORDE:
                # With graph="full", Concorde's run as the solver was already its try at the proof.
                if self._search.graph is not None:
                    self._finish_by_concorde()
            case Finisher.ELIMINATION_THEN_CONCORDE:
                self._eliminate_before_concorde()
                self._finish_by_concorde()

    @property
    def _is_done(self) -> bool:
        return self.proof.is_complete or self._search.on_target

    # Dynamic programming

    def _solve_exactly(self, graph: Graph | None) -> None:
        """The best tour of `graph`, or of all edges."""
        from ..search import exact_tour

        search, reduction = self._search, self._reduction
        if self._request.seeks_proof:
            graph = None
        edges = None if graph is None else reduction.edges_out(graph.edges)[0]
        tour = exact_tour(reduction.original, edges)
        length = -math.inf if tour is None else search.offer(reduction.tour_in(tour))
        if search.best.tour is None:
            raise NoneFoundError(proved=True)
        missing = self._missing_edges(None, search.best)
        self.proof = Proof(length, graph=graph, missing_edges=missing, exact=True, by=SPARSIFIER)
        if self._request.chooses_graph:
            self._report_graph(every_edge(search.instance.n), "evolved")

    # Safe elimination

    @property
    def _widest_gap(self) -> float:
        return math.inf if self._is_small else BUDGETS.widest_gap

    @property
    def _is_small(self) -> bool:
        return self._search.instance.n <= BUDGETS.patient_up_to

    @property
    def _is_futile(self) -> bool:
        """Whether nobody asked for a proof, none is likely, and no LP is needed to find a tour."""
        request = self._request
        if request.goal is not Goal.TOUR or request.solver.proves or self._is_small:
            return False
        is_sure_of_a_tour = (
            self._search.best.tour is not None or request.task.missing_length == math.inf
        )
        return is_sure_of_a_tour and self._reduction.paired > BUDGETS.most_paired

    @property
    def _has_better_tour(self) -> bool:
        """Whether the search has beaten the tour that the elimination had when it stopped."""
        return self._unfinished is not None and self._search.best.length < self._unfinished.length

    def _first_attempt(self) -> None:
        instance = self._search.instance
        is_network = instance.space.kind == ROADS
        growth = 1 if is_network else max(1, instance.n / BUDGETS.grows_from) ** 2
        affordable = BUDGETS.before_search_per_second * max(self._search.seconds_left, 0)
        work = min(BUDGETS.before_search * growth, affordable)
        self._eliminate(work, widest_gap=self._widest_gap)

    def _go_on_with_asked_proof(self) -> None:
        """The first population's tour is usually good enough, which spares the others."""
        search = self._search
        so_far = time.monotonic() - self._request.began
        unhurried = search.seconds_left > BUDGETS.unhurried_from * so_far
        if unhurried and (self._unfinished is None or self._has_better_tour):
            self._eliminate(BUDGETS.asked.after(search.work), thorough=True)

    def _go_on_with_unasked_proof(self, last: bool) -> None:
        """After any population that has found a better tour; and briefly after the last."""
        search_work = self._search.work
        if last and self._is_small:  # it gets as much as if the user had asked
            work = BUDGETS.asked.after(search_work)
        elif self._has_better_tour:
            work = BUDGETS.unasked.after(search_work)
        else:
            work = BUDGETS.unasked.least if last else 0
        self._eliminate(work, widest_gap=self._widest_gap)

    def _eliminate_before_concorde(self) -> None:
        """On all threads, for as long as that looks quicker than Concorde.

        A stop loses the work on the nodes at hand. So each run is twice as long as the last, which
        soon outlasts any node.
        """
        threads = self._search.workers.threads
        work = BUDGETS.first_look * threads
        while work:
            self._eliminate(work, thorough=True, threads=threads)
            tree = self._unfinished and self._unfinished.tree
            if self._is_done or tree is None or not tree.is_promising:
                return
            work *= 2

    def _eliminate(self, work: float, **limits: Any) -> None:
        """Go on for this much `work`, and within the other `limits` that `eliminate` takes."""
        from ..proof.exact import ELIMINATION, eliminate

        search = self._search
        most = ELIMINATION.most_nodes
        if not limits.get("thorough"):
            most = min(most, ELIMINATION.most_quick_nodes)
        if self._is_done or not work or search.instance.n > most:
            return
        graph, before = search.graph, search.best
        logged = self._request.certificate is not None
        attempt = eliminate(search, work, logged=logged, earlier=self._unfinished, **limits)
        if attempt.tolerance is None:  # only a finished proof has one
            self._unfinished = attempt
            if search.meets_target and graph is None:  # the call ends here, without a search
                self._report_graph(every_edge(search.instance.n), "given")
            return

        self._unfinished = None
        if self._request.chooses_graph and attempt.survivors:
            self._report_graph(attempt.survivors, "safe")
        search.echo(f"Proved by safe elimination: {search.best.value}")
        self.proof = Proof(
            search.best.length,
            attempt.tolerance,
            missing_edges=self._missing_edges(graph, before),
            by=SPARSIFIER,
            certificate=attempt.certificate,
        )

    def _merge_tours(self, start: Start) -> None:
        """Tour merging. If it finds a better tour, a graph of our own gains that tour's edges."""
        from ..proof.exact import merge_tours

        search = self._search
        graph, before = search.graph, search.best
        merge_tours(search, start.elites)
        if search.best is before or graph is None or not self._request.chooses_graph:
            return
        tour = search.best.tour
        scored = ScoredEdges(
            graph.edges, graph.scores, tour, graph.penalties, graph.cycles, graph.details
        )
        search.use_graph(Graph.from_draft(search.instance, scored.tidied(), graph.method))

    # Concorde

    def _finish_by_concorde(self) -> None:
        if self._is_done:
            return
        with self._search.warning_on_failure():
            self._prove_by_concorde()

    def _prove_by_concorde(self) -> None:
        """On all edges, with a first LP from the graph in use."""
        from ..search import core_graph

        search, graph = self._search, self._search.graph
        if graph is None or search.best.tour is None:
            graph = core_graph(search)
        before = search.best
        concorde = self._request.solver.exact_solver()
        assert concorde is not None
        proof = concorde.prove(search, graph)
        self.proof = proof._replace(missing_edges=self._missing_edges(graph, before))

    # What the solution reports

    def _missing_edges(self, graph: Graph | None, before: Best) -> Array | None:
        """For a proof that was asked for: what `graph` lacks of a tour better than `before`."""
        if not self._request.seeks_proof:
            return None
        best = self._search.best
        if graph is None or best.length >= before.length:
            return np.empty((0, 2), np.int32)
        return graph.lost_edges(best.tour)

    def _report_graph(self, edges: ScoredEdges, method: str) -> None:
        """These edges and the best tour become the solution's graph."""
        self._search.proof_edges = (edges, method)
        self._search.graph_ready_at = time.monotonic()
