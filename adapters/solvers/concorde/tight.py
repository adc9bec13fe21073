"""The graph for Concorde: the best tours of independent populations, and the likeliest others.

Concorde gains nothing from three edges per city, and a great deal from about 1.2. A population's
own edges would be a poor choice, since they are all near-ties.
"""

import math

import numpy as np

from sparsify_plugin.graphs import Draft, Graph
from sparsify_plugin.instances import ascending, locate, tour_edges, union
from sparsify_plugin.methods import population_size
from sparsify_plugin.runtime import Array
from sparsify_plugin.steps import alpha_nearness, node_penalties, strides

from ..evolution import Evolution
from ..search import Search

POPULATIONS = 3  # ending at two that agree saves a third of the time, but misses more optima
EXTRA_EDGES = 0.2  # per city, beyond the tours'; a proof on those alone would say little
ASCENT = np.geomspace(0.05, 0.001, 200)
ALPHA_WEIGHT = 80


def tight_graph(search: Search) -> Graph:
    """The option `width` asks for more populations, and its square for more extra edges."""
    width, evolution, n = search.options.get("width", 1.0), Evolution(search), search.instance.n
    size = population_size(n, 1, search.seconds_left / (3 * POPULATIONS), search.workers.threads)
    evolution.breed(size)
    wide = evolution.graph(3.0)
    if wide.tour is None:
        return wide
    while len(evolution.champions) < round(POPULATIONS * width) and not search.workers.hurried:
        evolution.breed(size)
    assert search.best.tour is not None
    toured = _edges_of(search, [*evolution.champions, *evolution.records, search.best.tour])
    ranked = wide.edges[ascending(-_promise(search, wide))]
    wanted = EXTRA_EDGES * width**2 * n
    edges = np.concatenate((toured, ranked[locate(toured, ranked) < 0][: math.ceil(wanted)]))
    rows = locate(wide.edges, edges)
    details = {**wide.details, "populations": len(evolution.champions), "width": width}
    scores = np.where(rows < 0, 0.0, wide.scores[rows])
    draft = Draft(edges, scores, search.best.tour, wide.penalties, wide.cycles, details)
    return search.use_graph(Graph.from_draft(search.instance, draft.tidied(), "tight"), own=True)


def _edges_of(search: Search, tours: list[Array]) -> Array:
    """The edges of the last tour of each length. Ties would only give Concorde more to rule out."""
    by_length = {f"{search.instance.tour_length(tour):.12g}": tour for tour in tours}
    return union(*map(tour_edges, by_length.values()))


def _promise(search: Search, graph: Graph) -> Array:
    """Rank edges by their score and by alpha-nearness after a long ascent, near the LP's view.

    Scores alone find few of the optimal edges that the tours miss, since they come from tours.
    """
    space, edges = search.instance.space, graph.edges
    penalties = node_penalties(space, edges, search.workers, ASCENT, graph.penalties)
    unit = strides(graph.n, edges, graph.weights).mean() or 1.0
    return (
        np.log(graph.scores + 0.01) - ALPHA_WEIGHT * alpha_nearness(space, penalties, edges) / unit
    )
