"""The edges that a better tour than ours could still use."""

import numpy as np

from sparsify_plugin.graphs import Draft, Graph
from sparsify_plugin.instances import locate
from sparsify_plugin.runtime import Array
from sparsify_plugin.tours import MOST_FOR_EXACT

from ..evolution import settled_exactly
from ..search import Search
from .child.files import SAFE_GRAPH
from .complete import run_completely, solve_completely
from .run import evolved_core


def proved_graph(search: Search) -> Graph:
    """See `safe_graph`."""
    instance = search.instance
    if instance.n <= MOST_FOR_EXACT:
        settled_exactly(search)
        return _graph(search, np.empty((0, 2), np.int32), None)
    core = evolved_core(search)
    if search.best.tour is None:
        solve_completely(search)
    outcome = run_completely(search, core.edges, SAFE_GRAPH, sure=True)[1]
    assert outcome.survivors is not None
    return _graph(search, outcome.survivors.reshape(-1, 2), core)


def _graph(search: Search, edges: Array, core: Graph | None) -> Graph:
    scores, penalties = np.zeros(len(edges)), None
    if core is not None:
        rows, penalties = locate(core.edges, edges), core.penalties
        scores[rows >= 0] = core.scores[rows[rows >= 0]]
    draft = Draft(edges, scores, search.best.tour, penalties, details={"seed": search.seed})
    return Graph.from_draft(search.instance, draft.tidied(), "safe")
