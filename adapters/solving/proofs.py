"""The stages that prove: how much work the elimination gets, and who finishes a proof."""

import json
import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from sparsify_plugin._basics import write_files
from sparsify_plugin._runtime import OutOfTimeError
from sparsify_plugin.elimination import ELIMINATION, eliminate, merge_tours, with_best_tour
from sparsify_plugin.errors import InputError
from sparsify_plugin.heuristics import (
    MOST_FOR_EXACT,
    SPARSIFIER,
    NoneFoundError,
    Search,
    Start,
    core_graph,
    exact_tour,
)
from sparsify_plugin.problem import Graph, Reduction, ScoredEdges, every_edge
from sparsify_plugin.verifier import proved_length, sealed

from ..solvers import SOLVERS
from ..solvers.search import Proof, SolverSearch
from .request import SOLVERS_CHOICE, Request
from .solution import Solution
from .status import OPTIMAL


@dataclass
class ProofParams:
    """Budgets, in the elimination's units of work. `early_within` and `tried_for` are times."""

    first_up_to: int = 130  # nodes; up to here a proof usually takes less time than a population
    first_work: float = 4e8  # it proves over 99% of random 100-city instances
    first_scaled_from: int = 350  # nodes of a matrix, whose LP is often nearly whole at any size
    widest_gap: float = 2.5  # mean edges above the LP; a larger instance then rarely closes
    interim_work: float = 6e8  # about what a further population takes, which a proof would spare
    last_work: float = 2e9  # it proves most random instances of 300 cities
    patient_up_to: int = 240  # nodes; up to here even a wide gap often closes
    early_within: float = 30  # times the time so far; under a shorter limit, good tours come first
    proving_branches: int = 250  # before Concorde; a larger tree means ties, which its cuts break
    proving_work: float = 2e11  # a minute on one core; only from 700 cities does this come first
    bound_work: float = 6e9  # for `bound`; enough for the subtour LP of the largest size
    tried_up_to: int = 1500  # nodes; beyond, the drop-in's budget would hardly ever give a proof
    tried_for: float = 40  # times what the tight graph took; the early eliminations add up to 10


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
        if request.reports_own_graph:
            _use_as_graph(search, every_edge(search.instance.n), "evolved")
        return proof
    return _within_budget(request, search, PROOFS.first_work)


def prove_searched_tour(
    request: Request, search: SolverSearch, before: Proof, start: Start
) -> Proof:
    """More elimination: after the last population, and after any that has beaten its tour.

    Where a proof is sought, the first population's tour is usually good enough for it.
    """
    if start.elites:
        _merge(request, search, start)
    earlier = before.unfinished
    improved = earlier is not None and search.best.length < earlier.length
    if request.seeks_proof:
        unhurried = search.seconds_left > PROOFS.early_within * (time.monotonic() - request.began)
        work = PROOFS.last_work * (unhurried and (improved or earlier is None))
    else:
        work = PROOFS.last_work if start.last else PROOFS.interim_work * improved
    return _within_budget(request, search, work, before)


def _merge(request: Request, search: SolverSearch, start: Start) -> None:
    """A graph of our own gains the edges of a better tour."""
    before, graph = search.best, search.graph
    merge_tours(search, start.elites)
    if search.best is not before and graph and request.reports_own_graph:
        scored = ScoredEdges(
            graph.edges,
            graph.scores,
            search.best.tour,
            graph.penalties,
            graph.cycles,
            graph.details,
        )
        search.use_graph(Graph.from_draft(search.instance, scored.tidied(), graph.method))


def _within_budget(
    request: Request, search: SolverSearch, work: float, before: Proof | None = None
) -> Proof:
    """`before` is None until there has been a search.

    On points, Concorde's tight graph is left alone unless a proof is wanted.
    """
    on_map, proving = request.task.coordinates is not None, request.seeks_proof
    n, earnest = search.instance.n, proving and before is not None
    most = PROOFS.first_up_to if on_map and not earnest else ELIMINATION.most_nodes
    wanted = proving or not (request.solver.proves and (on_map or "width" in search.options))
    if not (work and wanted and request.graph == SOLVERS_CHOICE and n <= most) or search.on_target:
        return before or Proof()
    return _eliminated(
        request,
        search,
        work * max(1, n / PROOFS.first_scaled_from) ** (1 if before else 2),
        widest_gap=math.inf if earnest or n <= PROOFS.patient_up_to else PROOFS.widest_gap,
        earlier=before and before.unfinished,
    )


def complete_proof(request: Request, search: SolverSearch, proof: Proof) -> Proof:
    """Honour `certify` and `bound`, where the solver has not."""
    if proof.is_complete or request.concorde_certifies:
        return proof
    if request.certify:
        return _finished(request, search, proof)
    if request.try_proof:
        return _tried(request, search, proof)
    if request.options.bound and not request.solver.proves:
        _raise_bound(search)
    return proof


def _finished(request: Request, search: SolverSearch, before: Proof) -> Proof:
    """For `certify`: Concorde gets what is left, unless it is absent or not wanted."""
    search.target = None
    if request.solver.module and SOLVERS["concorde"].installed and request.certificate is None:
        return _with_concorde(request, search, before)
    proof = _eliminated(request, search, math.inf, earlier=before.unfinished)
    if not proof.is_complete:
        search.warnings.append(
            "No proof; this is the best tour known. Too many edges tie for the elimination, or its "
            'arithmetic was too coarse. solver="concorde" (--solver concorde) may succeed.'
        )
    return proof


def _tried(request: Request, search: SolverSearch, on_graph: Proof) -> Proof:
    """A full proof if that ends within the budget; or else the one `on_graph`, and a warning."""
    workers, warned, spent = search.workers, len(search.warnings), time.monotonic() - request.began
    spent -= on_graph.unfinished.seconds if on_graph.unfinished else 0
    if search.instance.n <= PROOFS.tried_up_to and not warned:
        search.options = {**search.options, "certify": True}
        search.workers = replace(
            workers, deadline=min(workers.deadline, time.monotonic() + PROOFS.tried_for * spent)
        )
        try:
            if (proof := _with_concorde(request, search, on_graph)).is_complete:
                return proof
        except OutOfTimeError:
            workers.check()
        finally:
            search.workers = workers
    del search.warnings[warned:]
    search.warnings += [
        "This tour is probably optimal, but a proof would take too long to try unasked. Pass "
        "certify=True to wait for one, or certify=False to accept this without a warning."
    ] * (not warned)
    return on_graph


def _with_concorde(request: Request, search: SolverSearch, before: Proof) -> Proof:
    """Concorde gets what the elimination, on all threads, cannot finish with a small tree."""
    graph = search.graph if search.graph and search.graph.tour is not None else core_graph(search)
    length = search.best.length
    if search.instance.n <= ELIMINATION.most_nodes:
        proof = _eliminated(
            request,
            search,
            PROOFS.proving_work,
            branches=PROOFS.proving_branches,
            earlier=before.unfinished,
            threads=search.workers.threads,
        )
        if proof.is_complete:
            return proof
    concorde = import_module(str(SOLVERS["concorde"].module))
    proof = Proof(*concorde.run(search, Start(graph, doubt=0.0)))
    improved = proof.is_complete and search.best.length < length  # by either of the two
    return proof._replace(missing_edges=graph.lost_edges(search.best.tour)) if improved else proof


def _raise_bound(search: SolverSearch) -> None:
    """For `bound`: the LP's, which on clusters is far better than a spanning tree's."""
    if 3 < search.instance.n <= ELIMINATION.most_nodes and search.best.tour is not None:
        aside = Search(search.instance, search.seed, search.workers, best=search.best)
        with suppress(OutOfTimeError):
            eliminate(aside, PROOFS.bound_work, branches=0)
        search.lower_bound = max(search.lower_bound, aside.lower_bound)


def _eliminated(request: Request, search: SolverSearch, work: float, **options: Any) -> Proof:
    """The `options` are those of `eliminate`."""
    before, graph = search.best, search.graph
    attempt = eliminate(search, work, logged=request.certificate is not None, **options)
    if attempt.survivors and request.reports_own_graph and attempt.tolerance is not None:
        _use_as_graph(search, attempt.survivors, "safe")
    elif search.on_target and graph is None:
        _use_as_graph(search, every_edge(search.instance.n), "given")
    if attempt.tolerance is None:
        return Proof(unfinished=attempt)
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
