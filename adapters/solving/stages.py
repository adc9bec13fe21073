"""What each stage of the pipeline does, for this solver and this request."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from sparsify_plugin.candidates import reduced_graph
from sparsify_plugin.heuristics import (
    MOST_FOR_EXACT,
    TOUR_UNION,
    Decomposition,
    NoneFoundError,
    Search,
    Start,
    core_graph,
    evolved_starts,
    exact_tour,
    tight_graph,
    wants_decomposition,
)
from sparsify_plugin.methods import MethodOptions, build_graph, compile_eax_beside
from sparsify_plugin.problem import Graph, Reduction, every_edge

from .._process.parallel import cluster_map
from ..solvers.description import Solver
from ..solvers.search import Proof, SolverSearch
from .request import COMPLETE, SOLVERS_CHOICE, Request

TOO_SMALL_FOR_SOLVERS = 4  # cities


def candidate_graph(request: Request, reduction: Reduction, search: Search) -> Graph | None:
    """The graph that the user gave or named, which is now in use."""
    if isinstance(request.graph, Graph):
        return search.use_graph(reduced_graph(reduction, request.graph, search.workers))
    return None if request.graph in (SOLVERS_CHOICE, COMPLETE) else _graph_of(request.graph, search)


def _graph_of(method: str, search: Search) -> Graph:
    graph = build_graph(search.instance, MethodOptions(method, search.seed), search.workers)
    return search.use_graph(graph, own=True)


def is_tiny(request: Request, search: SolverSearch) -> bool:
    """Whether dynamic programming takes the place of all later stages."""
    solver, n = request.solver, search.instance.n
    asked_for = solver.module and search.options.keys() & {"runs", *solver.insisting}
    free = request.graph == SOLVERS_CHOICE and not (solver.proves or asked_for)
    return n <= (MOST_FOR_EXACT if free else TOO_SMALL_FOR_SOLVERS)


def solve_exactly(search: SolverSearch, graph: Graph | None, own: bool) -> Proof:
    """The best tour of `graph`, or of all edges; those are the graph if it is our `own` choice."""
    instance, graph = search.instance, None if "certify" in search.options else graph
    tour = exact_tour(instance.space, None if graph is None else graph.edges)
    if own:
        scored = replace(every_edge(instance.n), tour=tour)
        search.use_graph(Graph.from_draft(instance, scored, "evolved"), own=True)
    length = search.offer(tour) if graph is None or graph.holds(tour) else -math.inf
    if search.best.tour is None:
        raise NoneFoundError(proved=True)
    return Proof(length, 0.0, graph)


def start_tours(request: Request, search: SolverSearch, graph: Graph | None) -> Iterator[Start]:
    """Search for good tours, unless the user wants the solver on a given graph."""
    solver = request.solver
    if request.graph != SOLVERS_CHOICE:
        yield from [Start(graph)] if solver.module else evolved_starts(search, graph)
        return
    if search.workers.threads > 1:
        compile_eax_beside()
    if solver.proves:
        yield _start_of_proof(search)
    elif wants_decomposition(search, shared=request.scheduler is not None):
        with cluster_map(request.scheduler) as remote:
            Decomposition(search, remote).run()
        if search.options.keys() & solver.insisting:
            yield Start(_graph_of("auto", search))
    else:
        yield from evolved_starts(search)


def _start_of_proof(search: SolverSearch) -> Start:
    if search.instance.n <= TOUR_UNION.kept_whole:
        return Start(_graph_of("auto", search))
    if "certify" in search.options:
        return Start(core_graph(search), doubt=0.0)
    return Start(tight_graph(search, search.options.get("width", 1.0)))


def run_solver(solver: Solver, search: SolverSearch, start: Start) -> Proof:
    """The built-in solver has nothing to add to the heuristics."""
    return import_module(solver.module).run(search, start) if solver.module else Proof()
