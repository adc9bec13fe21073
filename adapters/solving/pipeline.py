"""The stages of a solve, in order."""

from typing import Any

from sparsify_plugin.problem import reduce_task

from ..solvers.search import Proof
from .assembly import in_users_terms, solution_of
from .options import SolveOptions
from .request import SOLVERS_CHOICE, Request, checked_request, new_search
from .solution import Solution
from .stages import (
    candidate_graph,
    is_tiny,
    run_solver,
    solve_exactly,
    start_tours,
    use_every_edge,
    wants_solver,
)
from .timekeeping import run_in_time


def run_pipeline(request: Request) -> Solution:
    """Reduce, choose candidate edges, find a tour, run the solver, and map the result back."""
    # 1. One-way roads, paths and fixed edges become one closed, symmetric problem.
    reduction = reduce_task(request.task)
    search = new_search(request, reduction)

    def search_stages() -> Proof:
        # 2. Candidate edges: the user's, or a method's. By default they come with the tour.
        graph = candidate_graph(request, reduction, search)
        proof = Proof()
        if is_tiny(request, search):
            proof = solve_exactly(reduction, search, graph)
            if request.graph == SOLVERS_CHOICE:
                use_every_edge(search)
            if not wants_solver(request, search):
                return proof
        # 3. A start tour, by the genetic algorithm. There are several only if a target is chased.
        for start in start_tours(request, search, graph):
            # 4. LKH or Concorde goes on from that graph and tour.
            proof = max(
                proof, run_solver(request, reduction, search, start), key=lambda p: p.length
            )
        return proof

    with in_users_terms(request, reduction, search):
        ending = run_in_time(request, search, search_stages)
        # 5. The best tour, and what is proved about it, in the user's cities and units.
        solution = solution_of(request, reduction, search, ending)
    request.solver.afterwards(request.options.own, solution.tour, solution.length)
    return solution


def solve_quietly(
    source: Any, graph: Any, options: SolveOptions, *more: Any, **named: Any
) -> Solution:
    """`solve`, with its warnings only stored in the solution. See `checked_request`."""
    return run_pipeline(checked_request(source, graph, options, *more, **named))
