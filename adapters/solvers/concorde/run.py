"""A search with Concorde: on a sparse graph, on the complete one, or on both in turn."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sparsify_plugin._runtime import OutOfTimeError
from sparsify_plugin.candidates import chain_heads
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.heuristics import TIGHT_GRAPH, Start
from sparsify_plugin.problem import Graph, ascending, city_ranks, road_count

from ..search import Proof, SolverSearch
from .child.files import BOUND
from .complete import MATRIX_UP_TO, run_completely, solve_completely
from .merged import solve_on_points
from .sparse import solve_on_graph


def run(search: SolverSearch, start: Start) -> Proof:
    """Solve on the graph. The complete one is the baseline: Concorde's own solver."""
    graph, ours = start.graph, start.doubt is not None
    if graph is None:
        return _or_best_known(search, partial(solve_completely, search))
    if ours and "certify" in search.options:
        return _or_best_known(search, partial(_certified, search, graph))
    return _or_best_known(search, partial(_on_sparse_graph, search, graph, ours))


def _on_sparse_graph(search: SolverSearch, graph: Graph, ours: bool) -> Proof:
    if len(graph.edges) == road_count(search.instance) and search.instance.n <= MATRIX_UP_TO:
        proof = _certified(search, graph)
        return proof if "certify" in search.options else proof._replace(missing_edges=None)
    head = chain_heads(search.instance) if ours else None
    solve = (
        partial(solve_on_graph, search, graph)
        if head is None
        else partial(solve_on_points, search, graph, head)
    )
    if search.wants_bound and "certify" not in search.options and search.best.tour is not None:
        return search.workers.both(solve, partial(_bound, search, graph))[0]
    proof = solve()
    return _certified(search, graph) if "certify" in search.options else proof


def _bound(search: SolverSearch, graph: Graph) -> None:
    """If the LP's bound cannot be had, the spanning tree's remains."""
    with suppress(SolverError, InputError, OutOfTimeError):
        run_completely(search, graph.edges, BOUND)


def _certified(search: SolverSearch, graph: Graph) -> Proof:
    """The proof on all edges, with what `graph` lacked if that gives a better tour."""
    before, n, core = search.best.length, graph.n, graph.edges
    core = core[city_ranks(n, core, ascending(-graph.scores)) < 2 * TIGHT_GRAPH.core_edges_per_node]
    proof = solve_completely(search, core)
    improved = search.best.length < before
    return proof._replace(
        missing_edges=graph.lost_edges(search.best.tour) if improved else core[:0]
    )


def _or_best_known(search: SolverSearch, attempt: Callable[[], Proof]) -> Proof:
    """If Concorde fails, a tour that is known is worth more than the error."""
    try:
        return attempt()
    except (SolverError, InputError) as error:
        if search.best.tour is None:
            raise
        search.warnings.append(f"No proof; this is the best tour known. {error}")
        return Proof()
