"""The edges that a better tour than ours could still use."""

from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Graph
from sparsify_plugin.solving.state import SolverSearch

from .child.files import SAFE_GRAPH
from .complete import run_completely, solve_completely


def surviving_edges(search: SolverSearch, core: Graph) -> Array:
    """What Concorde's elimination leaves at the root. Its first LP has the edges of `core`."""
    if search.best.tour is None:
        solve_completely(search)
    outcome = run_completely(search, core.edges, SAFE_GRAPH, sure=True)[1]
    assert outcome.survivors is not None
    return outcome.survivors.reshape(-1, 2)
