"""The stages that find graphs and tours. Most small calls end without them."""

from collections.abc import Iterator

from .. import search as heuristics
from ..problem import Graph, Reduction
from ..search import Search, Start
from .plan import Plan, Starts
from .request import COMPLETE, Request
from .state import Proof, SolverSearch


def candidate_graph(request: Request, reduction: Reduction, search: SolverSearch) -> Graph | None:
    """The graph that the user gave or named, which is now in use."""
    if isinstance(request.graph, Graph):
        from ..search.candidates import reduced_graph

        return search.use_graph(reduced_graph(reduction, request.graph, search.workers))
    if request.graph == COMPLETE:
        return None
    search.begin("graph")
    graph = _graph_of(request.graph, search)
    if "lower_bound" in graph.details:  # it is the only detail that is a length
        graph.details["lower_bound"] = reduction.bound_out(graph.details["lower_bound"])
    return graph


def _graph_of(method: str, search: Search) -> Graph:
    from ..graphs.methods import MethodOptions, build_graph

    graph = build_graph(search.instance, MethodOptions(method, search.seed), search.workers)
    return search.use_graph(graph, own=True)


def start_tours(
    request: Request, plan: Plan, search: SolverSearch, graph: Graph | None
) -> Iterator[Start]:
    """Search for good tours, and yield after each population."""
    if search.within_gap():
        return
    match plan.starts:
        case Starts.GIVEN_GRAPH:
            yield Start(graph)
        case Starts.GUIDED_SEARCH:
            yield from heuristics.evolved_starts(search, graph)
        case Starts.FREE_SEARCH:
            yield from _free_search(request, plan, search)
        case Starts.TIGHT_GRAPH:
            yield from heuristics.tight_starts(search, search.options.get("width", 1.0))
        case Starts.CORE_GRAPH:
            yield from heuristics.core_starts(search)


def _free_search(request: Request, plan: Plan, search: SolverSearch) -> Iterator[Start]:
    if search.on_target and search.graph:
        return
    cluster = request.options.cluster
    if not heuristics.wants_decomposition(search, shared=cluster is not None):
        may_end_after_one = request.seeks_proof or request.options.gap is not None
        yield from heuristics.evolved_starts(search, is_checked=may_end_after_one)
        return
    if cluster is None:
        heuristics.Decomposition(search, None).run()
    else:
        with cluster() as remote:
            heuristics.Decomposition(search, remote).run()
    if plan.insists_on_solver:
        yield Start(_graph_of("auto", search))


def run_solver(plan: Plan, reduction: Reduction, search: SolverSearch, start: Start) -> Proof:
    """Hand a start to the plan's solver, if it has one."""
    if plan.solver is None:
        return Proof()
    search.proof_edges = None  # the solver's graph is the one to report
    if plan.solver.proves and start.graph and not reduction.original.closed:
        # The user sees no hub, so a proof on the graph must let a path end anywhere.
        start = start._replace(graph=reduction.graph_in(reduction.graph_out(start.graph)))
    return plan.solver.run(search, start)
