"""A search with Concorde: on a sparse graph, on the complete one, or on both in turn."""

from sparsify_plugin.errors import InputError, NoTourError, SolverError
from sparsify_plugin.graphs import Graph

from ..search import Proof, Search
from .solves import solve_completely, solve_on_graph
from .tight import tight_graph


def plain(search: Search) -> Proof:
    """Solve on the tight graph."""
    graph = search.sparsified("auto")
    return on_graph(search, graph, tighten=graph.tour is not None and not graph.is_complete)


def on_graph(search: Search, graph: Graph | None, tighten: bool = False) -> Proof:
    """Solve on `graph`. If Concorde fails, a tour that is known is worth more than the error."""
    try:
        if graph is None:
            return solve_completely(search)
        graph = search.use_graph(tight_graph(search, graph)) if tighten else graph
        proof = solve_on_graph(search, graph)
        if "certify" not in search.options or graph.is_complete:
            return proof
        before, proof = search.best.length, solve_completely(search)
        improved = search.best.length < before
        missing = graph.lost_edges(search.best.tour) if improved else graph.edges[:0]
        return proof._replace(missing_edges=missing)
    except NoTourError:
        raise
    except (SolverError, InputError) as error:
        if search.best.tour is None:
            raise
        search.warnings.append(f"No proof; this is the best tour known. {error}")
        return Proof()
