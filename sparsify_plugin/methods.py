"""The near-linear methods. Each takes distinct cities and an edge budget, and returns a `Draft`."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .distances import Space, edge_lengths
from .draft import Draft
from .edges import ascending, city_ranks, locate, tour_edges, union
from .frequency.local import QUICK, THOROUGH, local_cycles
from .neighbours.neighbourhood import Neighbourhood, listed_edges, nearest_neighbours, neighbourhood
from .tours.build import greedy_tour, polished
from .tours.terrain import new_terrain, penalised_lengths
from .voting.election import hold_election
from .voting.penalties import node_penalties
from .voting.trees import alpha_nearness, nearness
from .workers import Workers

FREQUENCY_WEIGHT = 0.25  # in the ranking, against alpha-nearness; at a half, more edges are lost
SEARCH_WIDTH = 14  # the tours search among the edges that are this good at either end
FILLED_TO = 2.5  # edges per node; the best-ranked edges without a vote fill up to here
CAPPED_AT = 4.9  # where ties scatter the votes
PRICED_IN = 0.1  # further edges per node, chosen by the final penalties
REFINEMENT = np.geomspace(0.1, 0.005, 70)  # sizes of further ascent steps, on the voted graph
UNVOTED = 0.001  # the weight of the ranking in a score: less than half a vote


@dataclass(frozen=True)
class Steps:
    """The steps of the default method; the benchmark turns them off one at a time."""

    frequency: bool = True
    penalties: bool = True
    voting: bool = True


def nearest_edges(space: Space, budget: int, seed: int, workers: Workers) -> Draft:
    """Nearest neighbours. An edge scores minus its better rank at either end."""
    n = len(space.data)
    edges = union(listed_edges(nearest_neighbours(space, math.ceil(2 * budget / n), workers)))
    shortest_first = ascending(edge_lengths(space, edges))
    scores = -city_ranks(n, edges, shortest_first).astype(float)
    scores[shortest_first] -= np.arange(len(edges)) / len(edges)
    return Draft(edges, scores, *plain_tour(space, neighbourhood(space, workers), seed, workers))


def local_edges(space: Space, budget: int, seed: int, workers: Workers) -> Draft:
    """Frequency cycles on the neighbourhood graph."""
    near = neighbourhood(space, workers)
    scores, cycles = local_cycles(space, near.edges, budget, THOROUGH, workers)
    return Draft(near.edges, scores, *plain_tour(space, near, seed, workers), cycles)


def plain_tour(
    space: Space, near: Neighbourhood, seed: int, workers: Workers
) -> tuple[Array, Array]:
    """A good tour, found without voting, and the node penalties that guided it."""
    penalties = node_penalties(space, near.core, workers)
    costs = penalised_lengths(space, penalties, near.edges)
    tour = greedy_tour(space, near.edges[ascending(costs)])
    terrain = new_terrain(space, penalties, near.edges)
    return polished(terrain, tour, _kicks(len(tour)), seed, workers), penalties


def voted_edges(
    space: Space, budget: int, seed: int, workers: Workers, steps: Steps | None = None
) -> Draft:
    """Rank the neighbourhood, then let tours vote. A score is the share of tours using the edge."""
    n, steps = len(space.data), steps or Steps()
    ranking = _ranking(space, neighbourhood(space, workers), steps, workers)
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
        lambda: polished(terrain, start, _kicks(n), seed, workers), refined
    )
    final, priced = pricing
    kept = np.append(kept, priced)
    return Draft(edges[kept], scores[kept], tour, final, ranking.cycles, {"voting_tours": tours})


def _ranking(space: Space, near: Neighbourhood, steps: Steps, workers: Workers) -> Draft:
    """Score edges in (0, 1] by a blend of their ranks by alpha-nearness and by frequency."""
    n, edges = len(space.data), near.edges

    def by_nearness() -> tuple[Array, Array]:
        penalties = node_penalties(space, near.core, workers) if steps.penalties else np.zeros(n)
        costs = penalised_lengths(space, penalties, edges)
        cheapest_first = ascending(costs)
        alpha = nearness(n, edges, costs, cheapest_first)
        return penalties, city_ranks(n, edges, cheapest_first[ascending(alpha[cheapest_first])])

    if not steps.frequency:
        penalties, ranks = by_nearness()
        return Draft(edges, 1 / (1 + ranks), None, penalties)
    (penalties, ranks), local = workers.both(
        by_nearness, lambda: local_cycles(space, edges, len(edges) // 2, QUICK, workers)
    )
    ranks = ranks + FREQUENCY_WEIGHT * (city_ranks(n, edges, ascending(-local.scores)) - ranks)
    return Draft(edges, 1 / (1 + ranks), None, penalties, local.cycles)


def _voters(n: int) -> int:
    return 48 if n <= 250 else 96


def _kicks(n: int) -> int:
    return min(max(n // 2, 50), 20_000)
