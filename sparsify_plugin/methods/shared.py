"""What the near-linear methods have in common. Each works on at least four distinct cities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..graphs import Draft
from ..instances import Instance, Space, all_roads, ascending, city_ranks, edge_lengths
from ..runtime import Array, Workers
from ..steps import Neighbourhood, find_spots, node_penalties
from ..tours import greedy_tour, new_terrain, penalised_lengths, polished
from .options import MethodOptions

SpotMethod = Callable[[Space, int, int, Workers], Draft]  # with an edge budget and a seed

THREADED_FROM = 150
MOST_KICKS = 200_000


def finished(instance: Instance, draft: Draft, options: MethodOptions, budget: int | None) -> Draft:
    """The draft tidied, and cut to the budget."""
    draft = (draft if options.connect else replace(draft, tour=None)).tidied()
    return draft if budget is None else draft.trimmed(instance.n, budget)


def capped_draft(
    method: SpotMethod, instance: Instance, options: MethodOptions, workers: Workers
) -> Draft:
    """The finished draft of a method that needs a budget."""
    budget = options.budget(instance.n)
    draft = on_spots(instance, method, budget or instance.n, int(options.seed), workers)
    return finished(instance, draft, options, budget)


def on_spots(
    instance: Instance, method: SpotMethod, budget: int, seed: int, workers: Workers
) -> Draft:
    """Run `method` on the distinct cities, and spread its draft over all."""
    spots, workers = find_spots(instance.space), threads_for(instance.n, workers)
    count = len(spots.first)
    if count < 4:
        return spots.spread(trivial_draft(count))
    draft = method(spots.space, max(count, budget * count // instance.n), seed, workers)
    return rerouted(instance, spots.spread(draft), seed, workers)


def threads_for(n: int, workers: Workers) -> Workers:
    """On a small instance, handing work to a thread takes longer than doing it."""
    return workers if n >= THREADED_FROM else replace(workers, threads=1)


def trivial_draft(n: int) -> Draft:
    """Every edge, and the cities in their own order."""
    edges = np.argwhere(~np.tri(n, dtype=bool)).astype(np.int32)
    return Draft(edges, np.ones(len(edges)), np.arange(n), np.zeros(n))


def rerouted(instance: Instance, draft: Draft, seed: int, workers: Workers) -> Draft:
    """Search on, with ever more kicks, while the tour uses a road that does not exist."""
    n, tour = instance.n, draft.tour
    assert tour is not None
    if instance.missing_length == np.inf or np.isfinite(instance.tour_length(tour)):
        return draft
    edges = all_roads(instance)
    edges = edges[city_ranks(n, edges, ascending(edge_lengths(instance.space, edges))) < 30]
    terrain = new_terrain(instance.space, np.zeros(n), edges)
    for kicks in sorted({min(rounds * n, MOST_KICKS) for rounds in (1, 4, 16, 64)}):
        tour = polished(terrain, tour, kicks, seed, workers)
        if np.isfinite(instance.tour_length(tour)):
            break
    return replace(draft, tour=tour)


def plain_tour(
    space: Space, near: Neighbourhood, seed: int, workers: Workers
) -> tuple[Array, Array]:
    """A good tour, found without voting, and the node penalties that guided it."""
    penalties = node_penalties(space, near.core, workers)
    costs = penalised_lengths(space, penalties, near.edges)
    tour = greedy_tour(space, near.edges[ascending(costs)])
    terrain = new_terrain(space, penalties, near.edges)
    return polished(terrain, tour, kick_count(len(tour)), seed, workers), penalties


def kick_count(n: int) -> int:
    """The kicks that polish a graph's tour."""
    return min(max(n // 2, 50), 20_000)
