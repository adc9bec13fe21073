"""What the near-linear methods have in common. Each works on at least four distinct cities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..graphs import Draft, roads
from ..instances import Instance, Space, ascending, city_ranks, edge_lengths
from ..runtime import Array, Workers
from ..steps import Neighbourhood, find_spots, node_penalties
from ..tours import greedy_tour, new_terrain, penalised_lengths, polished
from .options import MethodOptions

SpotMethod = Callable[[Space, int, int, Workers], Draft]  # with an edge budget and a seed

DEFAULT_EDGES_PER_NODE = 5  # for methods that have no natural size
THREADED_FROM = 250


def finished(instance: Instance, draft: Draft, options: MethodOptions, budget: int | None) -> Draft:
    """The draft tidied, and cut to the budget."""
    draft = (draft if options.connect else replace(draft, tour=None)).tidied()
    return draft if budget is None else draft.trimmed(instance.n, budget)


def capped_draft(
    method: SpotMethod, instance: Instance, options: MethodOptions, workers: Workers
) -> Draft:
    """The finished draft of a method that needs a budget."""
    budget = options.budget(instance.n, DEFAULT_EDGES_PER_NODE)
    draft = on_spots(instance, method, budget or instance.n, int(options.seed), workers)
    return finished(instance, draft, options, budget)


def on_spots(
    instance: Instance, method: SpotMethod, budget: int, seed: int, workers: Workers
) -> Draft:
    """Run `method` on the distinct cities, and spread its draft over all."""
    if instance.n < THREADED_FROM:
        workers = replace(workers, threads=1)
    spots = find_spots(instance.space)
    count = len(spots.first)
    if count < 4:
        edges = np.column_stack(np.triu_indices(count, 1))
        return spots.spread(Draft(edges, np.ones(len(edges)), np.arange(count), np.zeros(count)))
    draft = spots.spread(
        method(spots.space, max(count, budget * count // instance.n), seed, workers)
    )
    return draft if instance.missing_length == np.inf else _rerouted(instance, draft, seed, workers)


def _rerouted(instance: Instance, draft: Draft, seed: int, workers: Workers) -> Draft:
    """Search on, with ever more kicks, while the tour uses a road that does not exist."""
    n, tour = instance.n, draft.tour
    assert tour is not None
    if np.isfinite(instance.tour_length(tour)):
        return draft
    edges = roads(instance)
    edges = edges[city_ranks(n, edges, ascending(edge_lengths(instance.space, edges))) < 30]
    terrain = new_terrain(instance.space, np.zeros(n), edges)
    for kicks in (n, 4 * n, 16 * n, 64 * n):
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
