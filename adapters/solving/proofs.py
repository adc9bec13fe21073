"""The stages that prove: how much work the elimination gets, and who finishes a proof."""

import json
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from sparsify_plugin._basics import write_files
from sparsify_plugin._runtime import OutOfTimeError
from sparsify_plugin.elimination import ELIMINATION, eliminate, with_best_tour
from sparsify_plugin.errors import InputError
from sparsify_plugin.heuristics import (
    MOST_FOR_EXACT,
    SPARSIFIER,
    Best,
    NoneFoundError,
    Search,
    Start,
    core_graph,
    exact_tour,
)
from sparsify_plugin.methods import compile_lp_beside
from sparsify_plugin.problem import Graph, Reduction, ScoredEdges, every_edge
from sparsify_plugin.verifier import proved_length, sealed

from ..solvers import SOLVERS
from ..solvers.search import Proof, SolverSearch
from .request import SOLVERS_CHOICE, Request
from .solution import Solution
from .status import OPTIMAL


@dataclass
class ProofParams:
    """Budgets, in the elimination's units of work. They never depend on the clock."""

    first_up_to: int = 130  # nodes; up to here a proof usually takes less time than a population
    first_if_matrix: int = 620  # where the LP is often nearly whole, and populations are slow
    first_work: float = 4e8  # a fifth of a second proves over 99% of random 100-city instances
    second_work: float = 4e8  # once the genetic algorithm has found a better tour
    certifying_up_to: int = 260  # nodes; beyond, Concorde's stronger cuts win
    certifying_work: float = 1e9  # about what Concorde needs at that size
    bound_work: float = 6e9  # for `bound`; enough for the subtour LP of the largest size


PROOFS = ProofParams()
TOO_SMALL_FOR_SOLVERS = 4  # cities


def is_tiny(request: Request, search: Search) -> bool:
    """Whether dynamic programming settles the task. It leaves no certificate."""
    if request.certificate is not None:
        return search.instance.n <= 3
    chosen_by_us = request.graph == SOLVERS_CHOICE and request.task.n <= MOST_FOR_EXACT
    return chosen_by_us or search.instance.n <= TOO_SMALL_FOR_SOLVERS


def solve_exactly(reduction: Reduction, search: SolverSearch, graph: Graph | None) -> Proof:
    """The best tour of `graph`, or of all edges."""
    if certifying := "certify" in search.options:
        graph = None
    tour = exact_tour(
        reduction.original, None if graph is None else reduction.edges_out(graph.edges)[0]
    )
    length = -math.inf if tour is None else search.offer(reduction.tour_in(tour))
    if search.best.tour is None:
        raise NoneFoundError(proved=True)
    return Proof(
        length, 0.0, graph, np.empty((0, 2), np.int32) if certifying else None, True, SPARSIFIER
    )


def prove_without_search(
    request: Request, reduction: Reduction, search: SolverSearch, graph: Graph | None
) -> Proof:
    """Dynamic programming for a dozen cities; or the elimination, where it is usually quick."""
    if is_tiny(request, search):
        proof = solve_exactly(reduction, search, graph)
        if request.graph == SOLVERS_CHOICE:
            _use_as_graph(search, every_edge(search.instance.n), "evolved")
        return proof
    return _eliminated(request, search, _budget(request, search, PROOFS.first_work))


def prove_searched_tour(request: Request, search: SolverSearch, before: Best) -> Proof:
    """The elimination again, unless it would only repeat its first attempt on the tour `before`."""
    work = (
        PROOFS.certifying_work
        if request.certify
        else PROOFS.second_work * (search.best is not before)
    )
    return _eliminated(request, search, _budget(request, search, work, searched=True))


def _budget(request: Request, search: Search, work: float, searched: bool = False) -> float:
    n, wanted = search.instance.n, request.certify or not request.solver.proves
    most = PROOFS.first_up_to if request.task.coordinates is not None else PROOFS.first_if_matrix
    if searched and request.certify:
        most = max(most, PROOFS.certifying_up_to)
    return (
        work
        if wanted and request.graph == SOLVERS_CHOICE and n <= most and not search.on_target
        else 0
    )


def complete_proof(request: Request, search: SolverSearch, proof: Proof) -> Proof:
    """Honour `certify` and `bound`, where the solver has not."""
    by_concorde = request.solver.proves and request.certificate is None
    if not (proof.is_complete or by_concorde):
        if request.certify:
            return _finished(request, search)
        if request.options.bound:
            _raise_bound(search)
    return proof


def _finished(request: Request, search: SolverSearch) -> Proof:
    """For `certify`: Concorde gets what is left, unless it is absent or not wanted."""
    concorde = SOLVERS["concorde"]
    if request.solver.module and concorde.installed and request.certificate is None:
        graph = (
            search.graph if search.graph and search.graph.tour is not None else core_graph(search)
        )
        proof: Proof = import_module(str(concorde.module)).run(search, Start(graph, doubt=0.0))
        return proof
    search.target = None
    proof = _eliminated(request, search, math.inf)
    if not proof.is_complete:
        search.warnings.append(
            "No proof; this is the best tour known. Too many edges tie for the elimination, or its "
            'arithmetic was too coarse. solver="concorde" (--solver concorde) may succeed.'
        )
    return proof


def _raise_bound(search: SolverSearch) -> None:
    """For `bound`: the LP's, which on clusters is far better than a spanning tree's."""
    if 3 < search.instance.n <= ELIMINATION.most_nodes and search.best.tour is not None:
        aside = Search(search.instance, search.seed, search.workers, best=search.best)
        with suppress(OutOfTimeError):
            eliminate(aside, PROOFS.bound_work, branching=False)
        search.lower_bound = max(search.lower_bound, aside.lower_bound)


def _eliminated(request: Request, search: SolverSearch, work: float) -> Proof:
    if not work:
        return Proof()
    if search.workers.threads > 1:
        compile_lp_beside()
    before, graph = search.best, search.graph
    attempt = eliminate(search, work, logged=request.certificate is not None)
    if attempt.survivors and request.graph == SOLVERS_CHOICE and attempt.tolerance is not None:
        _use_as_graph(search, attempt.survivors, "safe")
    elif search.on_target and graph is None:
        _use_as_graph(search, every_edge(search.instance.n), "given")
    if attempt.tolerance is None:
        return Proof()
    search.echo(f"Proved by safe elimination: {search.best.value}")
    missing = np.empty((0, 2), np.int32) if request.certify else None
    if request.certify and graph and search.best is not before:
        missing = graph.lost_edges(search.best.tour)
    return Proof(
        search.best.length,
        attempt.tolerance,
        None,
        missing,
        by=SPARSIFIER,
        certificate=attempt.certificate,
    )


def _use_as_graph(search: Search, edges: ScoredEdges, method: str) -> None:
    search.use_graph(
        Graph.from_draft(search.instance, with_best_tour(search, edges), method), own=True
    )


def write_certificate(
    request: Request, reduction: Reduction, search: Search, solution: Solution, proof: Proof | None
) -> Solution:
    """Write the file only if the verifier accepts it; and else add a warning."""
    if request.certificate is None:
        return solution
    try:
        if proof is None or solution.status != OPTIMAL:
            raise InputError("The tour was not proved.")
        content = proof.certificate(reduction) if proof.certificate else {}
        tour = reduction.tour_out(search.best.tour).tolist() if search.best.tour is not None else []
        certificate = sealed(content | {"instance": request.task.fingerprint, "tour": tour})
        proved_length(request.task, certificate)
    except InputError as error:
        cause = "The lengths span too wide a range." if solution.tolerance else error
        return replace(
            solution, warnings=(*solution.warnings, f"No certificate was written. {cause}")
        )
    write_files({request.certificate: json.dumps(certificate, separators=(",", ":")) + "\n"})
    return solution
