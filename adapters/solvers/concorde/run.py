"""A search with Concorde: on a sparse graph, on the complete one, or on both in turn."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.graphs import Graph
from sparsify_plugin.instances import ascending, city_ranks, road_count
from sparsify_plugin.methods import compile_crossing_beside
from sparsify_plugin.runtime import OutOfTimeError

from ..evolution import Evolution
from ..search import Proof, Search
from .child.files import BOUND
from .complete import MATRIX_UP_TO, run_completely, solve_completely
from .sparse import solve_on_graph
from .tight import tight_graph

WHOLE_UP_TO = 10  # cities; there is nothing to gain from dropping edges
CORE_EDGES_PER_NODE = 2.0


def plain(search: Search) -> Proof:
    """Solve on the tight graph; or, with `certify`, on all edges from the populations' tour."""
    if search.instance.n <= WHOLE_UP_TO:
        return on_graph(search, search.sparsified("auto"))
    if search.workers.threads > 1:
        compile_crossing_beside()
    if "certify" not in search.options:
        return on_graph(search, tight_graph(search))
    graph = evolved_core(search)
    return _or_best_known(search, partial(_certified, search, graph))


def evolved_core(search: Search) -> Graph:
    """Breed the best tour that we can, and return the edges for Concorde's first LP."""
    evolution = Evolution(search)
    for _ in evolution.rounds():
        if search.workers.hurried:
            break
    return evolution.graph(CORE_EDGES_PER_NODE)


def on_graph(search: Search, graph: Graph | None) -> Proof:
    """Solve on `graph`. The complete one, None, is the baseline: Concorde's own solver."""
    if graph is None:
        return _or_best_known(search, partial(solve_completely, search))
    return _or_best_known(search, partial(_on_sparse_graph, search, graph))


def _on_sparse_graph(search: Search, graph: Graph) -> Proof:
    if len(graph.edges) == road_count(search.instance) and search.instance.n <= MATRIX_UP_TO:
        proof = _certified(search, graph)
        return proof if "certify" in search.options else proof._replace(missing_edges=None)
    if search.wants_bound and "certify" not in search.options and search.best.tour is not None:
        return search.workers.both(
            partial(solve_on_graph, search, graph), partial(_bound, search, graph)
        )[0]
    proof = solve_on_graph(search, graph)
    return _certified(search, graph) if "certify" in search.options else proof


def _bound(search: Search, graph: Graph) -> None:
    """If the LP's bound cannot be had, the spanning tree's remains."""
    with suppress(SolverError, InputError, OutOfTimeError):
        run_completely(search, graph.edges, BOUND)


def _certified(search: Search, graph: Graph) -> Proof:
    """The proof on all edges, with what `graph` lacked if that gives a better tour."""
    before, n, core = search.best.length, graph.n, graph.edges
    core = core[city_ranks(n, core, ascending(-graph.scores)) < 2 * CORE_EDGES_PER_NODE]
    proof = solve_completely(search, core)
    improved = search.best.length < before
    return proof._replace(
        missing_edges=graph.lost_edges(search.best.tour) if improved else core[:0]
    )


def _or_best_known(search: Search, attempt: Callable[[], Proof]) -> Proof:
    """If Concorde fails, a tour that is known is worth more than the error."""
    try:
        return attempt()
    except (SolverError, InputError) as error:
        if search.best.tour is None:
            raise
        search.warnings.append(f"No proof; this is the best tour known. {error}")
        return Proof()
