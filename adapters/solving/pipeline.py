"""The stages of a solve, in order. `plan` says what each of them does for a given request."""

import math
from typing import Any

from sparsify_plugin import heuristics
from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Graph, Instance, Reduction, reduce_task

from ..solvers.search import Proof, SolverSearch
from .assembly import in_users_terms, solution_of
from .bounding import Bounder
from .options import SolveOptions, checked_options
from .plan import Plan, plan_for
from .prover import Prover
from .request import SOLVERS_CHOICE, Request, checked_request
from .solution import Solution
from .stages import candidate_graph, new_search, run_solver, start_tours
from .timekeeping import run_in_time


def run_pipeline(request: Request) -> Solution:
    """Reduce, choose candidate edges, find a tour, prove what was asked for, and map back."""
    # 1. One-way roads, paths and fixed edges become one closed, symmetric problem.
    reduction = reduce_task(request.task, narrow=request.certificate is None)
    plan = plan_for(request, reduction.reduced)
    search = new_search(request, reduction)
    prover = Prover(request, plan, reduction, search)
    bounder = Bounder(request, plan, reduction, search)

    def stages() -> Proof:
        # 2. Candidate edges: the user's, or a method's. By default they come with the tour.
        graph = candidate_graph(request, reduction, search)
        if plan.starts_with_quick_tour:
            heuristics.offer_quick_tour(search)
        # 3. Small instances end here, proved by dynamic programming or by safe elimination.
        prover.before_search(graph)
        if prover.proof.length > -math.inf and not plan.insists_on_solver:
            return prover.proof
        # A loose `gap` ends the call here, with a quick tour and a rough bound.
        bounder.before_search()
        with bounder.time_set_aside():
            _search(request, plan, reduction, search, prover, graph)
        # 7. The bound and the proof that were asked for. Meeting a target does not end these.
        search.target = None
        bounder.after_search(prover.proof)
        prover.raise_bound()
        prover.finish()
        return prover.proof

    with in_users_terms(request, reduction, search):
        ending = bounder.concluded(run_in_time(request, search, stages))
        # 8. The best tour, and what is proved about it, in the user's cities and units.
        solution = solution_of(request, reduction, search, ending)
    if request.certificate is None and not request.options.own:  # so no file was asked for
        return solution
    from .outputs import write_outputs

    return write_outputs(request, reduction, ending, bounder, solution)


def _search(
    request: Request,
    plan: Plan,
    reduction: Reduction,
    search: SolverSearch,
    prover: Prover,
    graph: Graph | None,
) -> None:
    # 4. Start tours, by the genetic algorithm: one after each population.
    for start in start_tours(request, plan, search, graph):
        # 5. Those tours are merged; and the elimination goes on, with a good tour to beat.
        prover.after_population(start)
        if search.within_gap() or (prover.proof.is_complete and not plan.insists_on_solver):
            return
        # 6. LKH or Concorde goes on from that graph and tour.
        if start.for_solver:
            prover.accept(run_solver(plan, reduction, search, start))


def solve_quietly(
    source: Any, graph: Any, options: SolveOptions, *more: Any, **named: Any
) -> Solution:
    """`solve`, with its warnings only stored in the solution. See `checked_request`."""
    return run_pipeline(checked_request(source, graph, options, *more, **named))


def tour_quietly(instance: Instance, most_runs: int) -> Array:
    """The tour of the default call, from any city, for a caller who needs nothing else.

    For a dozen cities, setting up the stages would take longer than dynamic programming does.
    """
    if instance.n <= heuristics.MOST_FOR_EXACT:
        tour = heuristics.exact_tour(instance)
        if tour is not None:
            return tour
    options = checked_options()
    request = checked_request(
        instance, SOLVERS_CHOICE, options, most_runs=most_runs, tour_only=True
    )
    return run_pipeline(request).tour
