"""What the near-linear methods have in common. Each works on at least four distinct cities."""

from collections.abc import Callable
from dataclasses import replace

from ..._runtime import Array, Workers
from ...problem import Instance, ScoredEdges, Space, ascending, every_edge
from ...search import candidate_lists, greedy_tour, polished, rerouted, threads_for
from ...search.candidates import (
    Neighbourhood,
    node_penalties,
    penalised_lengths,
    places_in_tree_order,
)
from .options import MethodOptions

PointMethod = Callable[[Space, int, int, Workers], ScoredEdges]  # with an edge budget and a seed


def finished(
    instance: Instance, scored: ScoredEdges, options: MethodOptions, budget: int | None
) -> ScoredEdges:
    """The edges tidied, and cut to the budget."""
    scored = (scored if options.connect else replace(scored, tour=None)).tidied()
    return scored if budget is None else scored.trimmed(instance.n, budget)


def capped_edges(
    method: PointMethod, instance: Instance, options: MethodOptions, workers: Workers
) -> ScoredEdges:
    """The finished edges of a method that needs a budget."""
    budget = options.budget(instance.n)
    scored = without_duplicates(instance, method, budget or instance.n, int(options.seed), workers)
    return finished(instance, scored, options, budget)


def without_duplicates(
    instance: Instance, method: PointMethod, budget: int, seed: int, workers: Workers
) -> ScoredEdges:
    """Run `method` on the distinct cities, and spread its edges over all."""
    space, places = places_in_tree_order(instance.space)
    workers = threads_for(instance.n, workers)
    count = len(places.first)
    if count < 4:
        return places.spread(every_edge(count))
    scored = method(space, max(count, budget * count // instance.n), seed, workers)
    return rerouted(instance, places.spread(scored), seed, workers)


def tour_and_penalties(
    space: Space, near: Neighbourhood, seed: int, workers: Workers
) -> tuple[Array, Array]:
    """A good tour, found without the tour union, and the node penalties that guided it."""
    penalties = node_penalties(space, near.core, workers)
    costs = penalised_lengths(space, penalties, near.edges)
    tour = greedy_tour(space, near.edges[ascending(costs)])
    lists = candidate_lists(space, penalties, near.edges)
    return polished(lists, tour, kick_count(len(tour)), seed, workers), penalties


def kick_count(n: int) -> int:
    """The kicks that polish a graph's tour."""
    return min(max(n // 2, 50), 20_000)
