"""The stages of a solve, in order. `plan` says what each of them does for a given request."""

from typing import Any

from .. import search as heuristics
from ..problem import Graph
from .assembly import in_users_terms, solution_of
from .bounding import Bounder
from .options import SolveOptions
from .plan import Finisher, plan_for, reduction_of
from .prover import Prover
from .request import Request, checked_request, require_prover
from .solution import Solution
from .stages import candidate_graph, new_search, run_solver, start_tours
from .state import Proof
from .timekeeping import Ending, run_in_time


class Pipeline:
    """Reduce, choose candidate edges, find a tour, prove what was asked for, and map back."""

    def __init__(self, request: Request, merge_copies: bool = True) -> None:
        self.request = request
        # 1. One-way roads, paths and fixed edges become one closed, symmetric problem.
        self.reduction = reduction_of(request, merge_copies)
        if merge_copies:  # a second run already has a tour, which an error would lose
            copies = self.reduction.copies
            require_prover(request.goal, request.solver, copies.merged if copies else request.task)
        self.plan = plan_for(request, self.reduction.reduced)
        self.search = new_search(request, self.reduction)
        self.prover = Prover(request, self.plan, self.reduction, self.search)
        self.bounder = Bounder(request, self.reduction, self.search)

    def run(self) -> Ending:
        """Run the stages until they end, or a stop rule ends them."""
        with in_users_terms(self.request, self.reduction, self.search):
            ending = run_in_time(self.request, self.plan, self.search, self._stages)
            return self.bounder.concluded(ending)

    def _stages(self) -> Proof:
        plan, search, prover, bounder = self.plan, self.search, self.prover, self.bounder
        # 2. Candidate edges: the user's, or a method's. By default they come with the tour.
        graph = candidate_graph(self.request, self.reduction, search)
        if plan.starts_with_quick_tour:
            heuristics.offer_quick_tour(search)

        # 3. Small instances end here, proved by dynamic programming or by safe elimination.
        prover.before_search(graph)
        if prover.proof.exists and not plan.insists_on_solver:
            return prover.proof

        bounder.before_search()  # a loose `gap` is reached here, by a quick tour and a rough bound
        with bounder.time_set_aside():
            self._search(graph)

        # 7. The bound and the proof that were asked for. Meeting a target does not end these.
        search.target = None
        bounder.after_search(prover.proof)
        if self.request.seeks_proof:
            prover.finish()
        elif plan.finisher is Finisher.ELIMINATION and not bounder.is_met:
            prover.raise_bound()
        return prover.proof

    def _search(self, graph: Graph | None) -> None:
        plan, search, prover = self.plan, self.search, self.prover
        # 4. Start tours, by the genetic algorithm: one after each population.
        for start in start_tours(self.request, plan, search, graph):
            # 5. Those tours are merged; and the proving goes on, with a good tour to beat.
            self.bounder.after_population()
            prover.after_population(start)
            if search.within_gap() or (prover.proof.is_complete and not plan.insists_on_solver):
                return
            # 6. LKH or Concorde goes on from that graph and tour.
            if start.for_solver:
                prover.accept(run_solver(plan, self.reduction, search, start))

    def solution(self, ending: Ending) -> Solution:
        """8. The best tour, and what is proved about it, in the user's cities and units."""
        request = self.request
        solution = solution_of(request, self.reduction, self.search, ending)
        if request.certificate is None and not request.options.own:  # so no file was asked for
            return solution
        from .outputs import write_outputs

        return write_outputs(request, self.reduction, ending, self.bounder, solution)


def run_pipeline(request: Request) -> Solution:
    """Solve a checked request."""
    pipeline, ending = _ended(request)
    return pipeline.solution(ending)


def solve_quietly(
    source: Any, graph: Any, options: SolveOptions, *more: Any, **named: Any
) -> Solution:
    """`solve`, with its warnings only stored in the solution. See `checked_request`."""
    return run_pipeline(checked_request(source, graph, options, *more, **named))


def _ended(request: Request) -> tuple[Pipeline, Ending]:
    """Run the pipeline; and once more, in the rare case that merging copies of a city misled it.

    That is when the best tour passes a place more often than the place has copies.
    """
    pipeline = Pipeline(request)
    ending = pipeline.run()
    reduction, tour = pipeline.reduction, ending.best.tour
    if ending.proof is None or tour is None or not reduction.lacks_copies(tour):
        return pipeline, ending
    request = request._replace(initial_tour=reduction.tour_out(tour))
    pipeline = Pipeline(request, merge_copies=False)
    return pipeline, pipeline.run()
