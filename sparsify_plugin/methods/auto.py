"""The quick method: rank the neighbourhood, then let many quick tours vote."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..graphs import Draft
from ..instances import Instance, Space, all_roads, ascending, city_ranks, locate, tour_edges, union
from ..runtime import Array, Workers
from ..steps import alpha_nearness, hold_election, node_penalties
from ..tours import greedy_tour, new_terrain, polished
from .options import MethodOptions
from .ranking import REFINEMENT, Steps, ranked_edges
from .shared import finished, kick_count, on_spots

SEARCH_WIDTH = 14  # the tours search among the edges that are this good at either end
FILLED_TO = 2.5  # edges per node; the best-ranked edges without a vote fill up to here
CAPPED_AT = 4.9  # where ties scatter the votes
PRICED_IN = 0.1  # further edges per node, chosen by the final penalties
UNVOTED = 0.001  # the weight of the ranking in a score: less than half a vote
KEPT_WHOLE = 10  # up to this many cities, "auto" has nothing to gain and keeps every edge


def voted_draft(
    steps: Steps, instance: Instance, options: MethodOptions, workers: Workers
) -> Draft:
    """The graph that these `steps` make."""
    budget, method = options.budget(instance.n), partial(voted_edges, steps=steps)
    found = on_spots(instance, method, instance.n, int(options.seed), workers)
    if instance.n <= KEPT_WHOLE:
        found = _completed(instance, found)
    return finished(instance, found, options, budget)


draft = partial(voted_draft, Steps())


def voted_edges(space: Space, budget: int, seed: int, workers: Workers, steps: Steps) -> Draft:
    """Rank the neighbourhood, then let tours vote. A score is the share of tours using the edge."""
    n = len(space.data)
    ranking = ranked_edges(space, steps, workers)
    assert ranking.penalties is not None
    best_first = ascending(-ranking.scores)
    searched = ranking.edges[city_ranks(n, ranking.edges, best_first) < SEARCH_WIDTH]
    terrain = new_terrain(space, ranking.penalties, searched)
    tours = _voters(n) if steps.voting else 0
    votes = hold_election(terrain, tours, seed, workers)

    rows = locate(ranking.edges, votes.edges)
    edges = np.concatenate((ranking.edges, votes.edges[rows < 0]))
    scores = np.append(UNVOTED * ranking.scores, votes.shares[rows < 0])
    scores[rows[rows >= 0]] += votes.shares[rows >= 0]
    best_first = ascending(-scores)
    count = int(np.clip(len(votes.edges), FILLED_TO * n, CAPPED_AT * n))
    kept, rest = best_first[:count], best_first[count:]
    start, penalties = greedy_tour(space, edges[best_first]), ranking.penalties

    def refined() -> tuple[Array, Array]:
        """Penalties fitted to the kept edges make the edges that are missed look cheap."""
        own, fitted = union(edges[kept], tour_edges(start)), penalties
        if steps.penalties:
            fitted = node_penalties(space, own, workers, REFINEMENT, penalties)
        alpha = alpha_nearness(space, fitted, edges)
        return fitted, rest[ascending(alpha[rest])[: int(PRICED_IN * n)]]

    tour, pricing = workers.both(
        lambda: polished(terrain, start, kick_count(n), seed, workers), refined
    )
    final, priced = pricing
    kept = np.append(kept, priced)
    return Draft(edges[kept], scores[kept], tour, final, ranking.cycles, {"voting_tours": tours})


def _voters(n: int) -> int:
    return 48 if n <= 250 else 96


def _completed(instance: Instance, draft: Draft) -> Draft:
    edges = all_roads(instance)
    scores = np.append(draft.scores, np.zeros(len(edges)))
    return replace(draft, edges=np.concatenate((draft.edges, edges)), scores=scores)
