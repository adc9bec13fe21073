"""The stages of a solve: get a graph, then run the solver on it."""

from itertools import permutations

import numpy as np

from sparsify_plugin.arrays import Array
from sparsify_plugin.connectivity import require_enough_roads, require_possible_tour, roads
from sparsify_plugin.errors import InputError, NoTourError, SolverError
from sparsify_plugin.graph import Graph
from sparsify_plugin.sparsifier import Options, build_graph

from .concorde import solve_completely, solve_on_graph
from .lkh import solve_with_lkh
from .search import Search
from .solution import HEURISTIC, OPTIMAL, OPTIMAL_ON_GRAPH, TIME_LIMIT
from .tight import tight_graph

TOO_SMALL_FOR_SOLVERS = 4


def run_stages(search: Search, request: Graph | str, initial_tour: Array | None) -> None:
    """Fill in `search`. `request` is a graph, a method's name or "full"."""
    graph = _graph(search, request)
    if search.instance.n <= TOO_SMALL_FOR_SOLVERS:
        _try_every_tour(search, graph)
    elif search.options.solver == "lkh":
        solve_with_lkh(search, graph, search.tour if initial_tour is None else initial_tour)
    else:
        _with_concorde(search, graph, tighten=request == "auto")
    if search.tour is None and search.status != TIME_LIMIT:
        raise NoTourError(
            "Found no tour over the roads of this matrix, and there may be none. Add roads, or "
            'let solver="concorde" decide.'
        )


def _graph(search: Search, request: Graph | str) -> Graph | None:
    instance = search.instance
    if isinstance(request, Graph):
        graph = request
    elif request == "full":
        require_enough_roads(instance)
        return None
    else:
        graph = build_graph(instance, Options(request, search.options.seed), search.workers)
        if graph.tour is None:  # roads are so scarce that none can be spared
            graph = Graph.from_edges(instance, roads(instance))
    if graph.holds(graph.tour):
        search.offer(graph.tour)
    else:
        require_possible_tour(graph.n, graph.edges, "The graph")
    search.use_graph(graph)
    return graph


def _try_every_tour(search: Search, graph: Graph | None) -> None:
    restricted = graph is not None and not graph.is_complete and not search.options.certify
    for rest in permutations(range(1, search.instance.n)):
        tour = np.array([0, *rest])
        if graph is None or not restricted or graph.holds(tour):
            search.offer(tour)
    if search.tour is None:
        raise NoTourError("The graph holds no tour. Add edges (or roads).")
    search.status = OPTIMAL_ON_GRAPH if restricted else OPTIMAL


def _with_concorde(search: Search, graph: Graph | None, tighten: bool) -> None:
    try:
        if graph is not None:
            if tighten and graph.tour is not None and not graph.is_complete:
                search.use_graph(graph := tight_graph(search, graph))
            solve_on_graph(search, graph)
        if graph is None or (search.options.certify and search.status != OPTIMAL):
            _prove(search, graph)
    except NoTourError:
        raise
    except (SolverError, InputError) as error:
        if search.tour is None:
            raise
        search.status, search.tolerance = HEURISTIC, 0.0
        search.warnings.append(f"No proof; this is the best tour known. {error}")


def _prove(search: Search, graph: Graph | None) -> None:
    """Solve on the complete graph, and note what `graph` lacked if that gives a better tour."""
    before, search.status, search.tolerance = search.length, TIME_LIMIT, 0.0
    solve_completely(search)
    if graph is not None:
        improved = search.length < before
        search.missing_edges = graph.lost_edges(search.tour) if improved else graph.edges[:0]
