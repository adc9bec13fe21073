"""The graphs for Concorde: the core of a proof's first LP, and the tight graph.

The tight graph has the best tours of independent populations, and the likeliest other edges.
Concorde gains nothing from three edges per city, and a great deal from about 1.2. A population's
own edges would be a poor choice, since they are all near-ties.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._runtime import Array
from ..problem import Graph, ScoredEdges, ascending, edge_keys, locate, tour_edges, union
from ..problem.copies import merged_copies
from .candidates import ASCENT, alpha_nearness, node_penalties, strides
from .eax.allowance import population_size
from .eax.restarts import Restarts
from .eax.steps import Steps
from .parameters import TIGHT_GRAPH
from .search import POPULATION_ENDED, Search, Start


def tight_starts(search: Search, width: float) -> Iterator[Start]:
    """The pauses of the plain search, whose tour may be proved; and then the tight graph.

    `width` asks for more populations, and its square for more extra edges.
    """
    restarts = Restarts(search)
    steps = restarts.steps
    for last in restarts.rounds():
        yield POPULATION_ENDED._replace(elites=steps.elites if last and restarts.unsure else ())
        if search.workers.hurried:
            break
    wanted = round(TIGHT_GRAPH.populations * width)
    while not steps.champions or (len(steps.champions) < wanted and not search.workers.hurried):
        steps.add_populations(population_size(search.instance.n))
    yield Start(_tight_graph(search, steps, width), doubt=0.0)


def _tight_graph(search: Search, steps: Steps, width: float) -> Graph:
    wide = steps.graph(TIGHT_GRAPH.wide_edges_per_node)
    if wide.tour is None:
        return wide
    assert search.best.tour is not None
    toured = _edges_of(search, [*steps.champions, *steps.records, search.best.tour])
    ranked = wide.edges[ascending(-_promise(search, wide))]
    edges = _with_extra_edges(search, toured, ranked, TIGHT_GRAPH.extra_edges * width**2)
    rows = locate(wide.edges, edges)
    scores = np.where(rows < 0, 0.0, wide.scores[rows])
    details = {**wide.details, "populations": len(steps.champions), "width": width}
    scored = ScoredEdges(edges, scores, search.best.tour, wide.penalties, wide.cycles, details)
    return search.use_graph(Graph.from_draft(search.instance, scored.tidied(), "tight"), own=True)


def _with_extra_edges(search: Search, toured: Array, ranked: Array, per_city: float) -> Array:
    """The `toured` edges and the first other `ranked` ones. Cities on one spot count as one."""
    cities = search.instance.n
    if (copies := merged_copies(search.instance)) is not None:
        cities = len(copies.first)
        head = copies.first[copies.place]
        toured = union(head[toured])
        ranked = head[ranked]
        first_mentions = np.unique(edge_keys(ranked), return_index=True)[1]
        ranked = ranked[np.sort(first_mentions)]
        ranked = ranked[ranked[:, 0] != ranked[:, 1]]
    others = ranked[locate(toured, ranked) < 0]
    return np.concatenate((toured, others[: math.ceil(per_city * cities)]))


def _edges_of(search: Search, tours: list[Array]) -> Array:
    """The edges of the last tour of each length. Ties would only give Concorde more to rule out."""
    by_length = {f"{search.instance.tour_length(tour):.12g}": tour for tour in tours}
    return union(*map(tour_edges, by_length.values()))


def _promise(search: Search, graph: Graph) -> Array:
    """Rank edges by their score and by alpha-nearness after a long ascent, near the LP's view.

    Scores alone find few of the optimal edges that the tours miss, since they come from tours.
    """
    space, edges = search.instance.space, graph.edges
    penalties = node_penalties(space, edges, search.workers, ASCENT.long, graph.penalties)
    unit = strides(graph.n, edges, graph.weights).mean() or 1.0
    # NumPy's logarithm differs in its last digit from one processor to another.
    log_scores = np.array([math.log(score + 0.01) for score in graph.scores.tolist()])
    return log_scores - TIGHT_GRAPH.alpha_weight * alpha_nearness(space, penalties, edges) / unit


def core_starts(search: Search) -> Iterator[Start]:
    """The end of each population; and then the edges for Concorde's first LP."""
    restarts = Restarts(search, is_checked=True)
    for last in restarts.rounds():
        if last or search.workers.hurried:
            break
        yield POPULATION_ENDED
    yield Start(restarts.steps.graph(TIGHT_GRAPH.core_edges_per_node), doubt=0.0)


def core_graph(search: Search) -> Graph:
    """Find the best tour that we can, and return the graph of `core_starts`."""
    *_, last = core_starts(search)
    assert last.graph is not None
    return last.graph
