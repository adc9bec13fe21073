"""The stages of a solve, in order."""

import math
from typing import Any

from sparsify_plugin.problem import reduce_task

from ..solvers.search import Proof
from .assembly import in_users_terms, solution_of
from .options import SolveOptions
from .proofs import complete_proof, prove_searched_tour, prove_without_search, write_certificate
from .request import Request, checked_request, new_search
from .solution import Solution
from .stages import candidate_graph, run_solver, start_tours, wants_solver
from .timekeeping import run_in_time


def run_pipeline(request: Request) -> Solution:
    """Reduce, choose candidate edges, find a tour, eliminate, run the solver, and map back."""
    # 1. One-way roads, paths and fixed edges become one closed, symmetric problem.
    reduction = reduce_task(request.task, narrow=request.certificate is None)
    search = new_search(request, reduction)

    def search_stages() -> Proof:
        # 2. Candidate edges: the user's, or a method's. By default they come with the tour.
        graph = candidate_graph(request, reduction, search)
        # 3. Small instances end here, proved by dynamic programming or by safe elimination.
        proof = prove_without_search(request, reduction, search, graph)
        insisting = wants_solver(request, search)
        if proof.length > -math.inf and not insisting:
            return proof
        # 4. Start tours, by the genetic algorithm: one after each population.
        for start in start_tours(request, search, graph):
            # 5. Those tours are merged; and the elimination goes on, with a good tour to beat.
            if not proof.is_complete:
                proof = prove_searched_tour(request, search, proof, start)
            if proof.is_complete and not insisting:
                break
            # 6. LKH or Concorde goes on from that graph and tour.
            if start.for_solver:
                found = run_solver(request, reduction, search, start)
                proof = proof if proof.is_complete else found._replace(unfinished=proof.unfinished)
        # 7. What the user asked to have proved, if that is still open.
        return complete_proof(request, search, proof)

    with in_users_terms(request, reduction, search):
        ending = run_in_time(request, search, search_stages)
        # 8. The best tour, and what is proved about it, in the user's cities and units.
        solution = solution_of(request, reduction, search, ending)
    request.solver.afterwards(request.options.own, solution.tour, solution.length)
    return write_certificate(request, reduction, search, solution, ending.proof)


def solve_quietly(
    source: Any, graph: Any, options: SolveOptions, *more: Any, **named: Any
) -> Solution:
    """`solve`, with its warnings only stored in the solution. See `checked_request`."""
    return run_pipeline(checked_request(source, graph, options, *more, **named))
