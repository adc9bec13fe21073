"""The two ways into Concorde: the best tour of a graph, and the proof on all edges."""

from sparsify_plugin.problem import Graph, ascending, city_ranks, road_count
from sparsify_plugin.search import TIGHT_GRAPH, Start
from sparsify_plugin.solving.state import Proof, SolverSearch

from .complete import MATRIX_UP_TO, solve_completely
from .sparse import solve_on_graph


def run(search: SolverSearch, start: Start) -> Proof:
    """Solve on the start's graph. The complete one is the baseline: Concorde's own solver."""
    graph, instance = start.graph, search.instance
    with search.warning_on_failure():
        if graph is None:
            return solve_completely(search)
        if len(graph.edges) == road_count(instance) and instance.n <= MATRIX_UP_TO:
            return prove(search, graph)
        return solve_on_graph(search, graph)
    return Proof()


def prove(search: SolverSearch, graph: Graph) -> Proof:
    """The proof on all edges. The first LP has the best edges of `graph`."""
    ranks = city_ranks(graph.n, graph.edges, ascending(-graph.scores))
    return solve_completely(search, graph.edges[ranks < 2 * TIGHT_GRAPH.core_edges_per_node])
