"""The default method of `sparsify`: rank the neighbourhood, then unite many local optima.

In `solve`, graph="auto" is something else: the graph that the pipeline makes for its solver.
"""

from dataclasses import replace

import numpy as np

from ..._runtime import Array, Workers
from ...problem import (
    Instance,
    ScoredEdges,
    Space,
    all_roads,
    ascending,
    city_ranks,
    locate,
    tour_edges,
    union,
)
from ...search import TOUR_UNION, candidate_lists, edge_shares, greedy_tour, polished
from ...search.candidates import ASCENT, alpha_nearness, node_penalties, ranked_edges
from ...search.sizes import SMALL, TINY
from .options import MethodOptions
from .shared import finished, kick_count, without_duplicates


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "auto")`."""
    budget = options.budget(instance.n)
    found = without_duplicates(instance, union_edges, instance.n, int(options.seed), workers)
    if instance.n <= TINY:  # nothing is gained by dropping edges
        found = _completed(instance, found)
    return finished(instance, found, options, budget)


def union_edges(space: Space, budget: int, seed: int, workers: Workers) -> ScoredEdges:
    """A score is the share of the local optima that use the edge, and a little for its rank."""
    n = len(space.data)
    ranking = ranked_edges(space, workers, frequency=True)
    assert ranking.penalties is not None
    best_first = ascending(-ranking.scores)
    searched = ranking.edges[city_ranks(n, ranking.edges, best_first) < TOUR_UNION.search_width]
    lists = candidate_lists(space, ranking.penalties, searched)
    tours = _tour_count(n)
    united = edge_shares(lists, tours, seed, workers)

    rows = locate(ranking.edges, united.edges)
    edges = np.concatenate((ranking.edges, united.edges[rows < 0]))
    scores = np.append(TOUR_UNION.rank_weight * ranking.scores, united.shares[rows < 0])
    scores[rows[rows >= 0]] += united.shares[rows >= 0]
    best_first = ascending(-scores)
    count = int(np.clip(len(united.edges), TOUR_UNION.filled_to * n, TOUR_UNION.capped_at * n))
    kept, rest = best_first[:count], best_first[count:]
    start, penalties = greedy_tour(space, edges[best_first]), ranking.penalties

    def refined() -> tuple[Array, Array]:
        """Penalties fitted to the kept edges make the edges that are missed look cheap."""
        own = union(edges[kept], tour_edges(start))
        fitted = node_penalties(space, own, workers, ASCENT.refinement, penalties)
        alpha = alpha_nearness(space, fitted, edges)
        return fitted, rest[ascending(alpha[rest])[: int(TOUR_UNION.priced_in * n)]]

    tour, pricing = workers.both(
        lambda: polished(lists, start, kick_count(n), seed, workers), refined
    )
    final, priced = pricing
    kept = np.append(kept, priced)
    return ScoredEdges(
        edges[kept], scores[kept], tour, final, ranking.cycles, {"voting_tours": tours}
    )


def _tour_count(n: int) -> int:
    return 48 if n <= SMALL else 96


def _completed(instance: Instance, scored: ScoredEdges) -> ScoredEdges:
    edges = all_roads(instance)
    scores = np.append(scored.scores, np.zeros(len(edges)))
    return replace(scored, edges=np.concatenate((scored.edges, edges)), scores=scores)
