"""What each stage of the pipeline does, for this solver and this request."""

from collections.abc import Iterator
from importlib import import_module

from sparsify_plugin.candidates import reduced_graph
from sparsify_plugin.heuristics import (
    Decomposition,
    Search,
    Start,
    core_starts,
    evolved_starts,
    tight_starts,
    wants_decomposition,
)
from sparsify_plugin.methods import MethodOptions, build_graph
from sparsify_plugin.problem import Graph, Reduction

from .._process.parallel import cluster_map
from ..solvers.search import Proof, SolverSearch
from .proofs import TOO_SMALL_FOR_SOLVERS
from .request import COMPLETE, SOLVERS_CHOICE, Request


def candidate_graph(request: Request, reduction: Reduction, search: Search) -> Graph | None:
    """The graph that the user gave or named, which is now in use."""
    if isinstance(request.graph, Graph):
        return search.use_graph(reduced_graph(reduction, request.graph, search.workers))
    return None if request.graph in (SOLVERS_CHOICE, COMPLETE) else _graph_of(request.graph, search)


def _graph_of(method: str, search: Search) -> Graph:
    graph = build_graph(search.instance, MethodOptions(method, search.seed), search.workers)
    return search.use_graph(graph, own=True)


def wants_solver(request: Request, search: SolverSearch) -> bool:
    """Whether the user gave options that only a run of the solver can honour."""
    insisting = search.options.keys() & request.solver.insisting
    return bool(insisting) and search.instance.n > TOO_SMALL_FOR_SOLVERS


def start_tours(request: Request, search: SolverSearch, graph: Graph | None) -> Iterator[Start]:
    """Search for good tours, unless the user wants the solver on a given graph."""
    solver = request.solver
    if request.graph != SOLVERS_CHOICE:
        yield from [Start(graph)] if solver.module else evolved_starts(search, graph)
        return
    if search.on_target and search.graph:
        return
    if solver.proves and request.certify:
        yield from core_starts(search)
    elif solver.proves:
        yield from tight_starts(search, search.options.get("width", 1.0))
    elif wants_decomposition(search, shared=request.scheduler is not None):
        with cluster_map(request.scheduler) as remote:
            Decomposition(search, remote).run()
        if wants_solver(request, search):
            yield Start(_graph_of("auto", search))
    else:
        yield from evolved_starts(search)


def run_solver(request: Request, reduction: Reduction, search: SolverSearch, start: Start) -> Proof:
    """The built-in solver has nothing to add, and a full proof of our own tour comes later."""
    solver, graph = request.solver, start.graph
    if solver.module is None or (
        solver.proves and request.certify and not request.concorde_certifies
    ):
        return Proof()
    if solver.proves and graph and not (request.task.closed or request.certify):
        # The user sees no hub, so a proof on the graph must let a path end anywhere.
        start = start._replace(graph=reduction.graph_in(reduction.graph_out(graph)))
    proof: Proof = import_module(solver.module).run(search, start)
    return proof
