"""Improving one tour by local search, and leading it off roads that do not exist."""

import math
from dataclasses import replace

import numpy as np

from .._runtime import Array, Workers, stream_seed
from ..problem import Instance, ScoredEdges, all_roads, ascending, city_ranks, edge_lengths
from ..problem.distances import leg_lengths
from .construction import Paths, greedy_tour
from .local_search.array_tour import array_tour
from .local_search.candidate_lists import CandidateLists, candidate_lists
from .local_search.kicks import improve

SKIP_PERCENT = 7  # for first tours; with fewer they are too alike, with more too long
ROADS_PER_CITY = 30  # the shortest, in the search for a tour over scarce roads
MOST_KICKS = 200_000  # in that search; a few seconds


def greedy_local_optimum(
    lists: CandidateLists, edges: Array, stream: Array, workers: Workers
) -> Array:
    """A greedy tour that puts off a few of its `edges` at random, improved by 3-opt."""
    paths = Paths(lists.space)
    paths.join(edges, SKIP_PERCENT, stream)
    paths.join(edges)
    tour = array_tour(paths.chained())
    improve(lists, tour, 0, stream, workers)
    return tour.city


def polished(lists: CandidateLists, tour: Array, kicks: int, seed: int, workers: Workers) -> Array:
    """`tour` after 3-opt and `kicks` kicks. It is never longer than before."""
    n = len(tour)
    if n < 4:
        return tour
    state = array_tour(tour)
    stream = np.array([stream_seed(seed, n, kicks, 1), 0])
    improve(lists, state, kicks, stream, workers)
    return state.city.astype(np.int64)


def over_roads(lists: CandidateLists, tour: Array, stream: Array, workers: Workers) -> Array:
    """A tour of nodes like `tour` that uses no missing road, if one is found; or else `tour`."""
    if leg_lengths(lists.space, tour.astype(np.int64), closed=True).max() < lists.space.missing:
        return tour
    from .patching import patched_edges

    edges = patched_edges(lists, tour, stream, workers)
    return tour if edges is None else greedy_tour(lists.space, edges)


def rerouted(instance: Instance, scored: ScoredEdges, seed: int, workers: Workers) -> ScoredEdges:
    """Search on, with ever more kicks, while the tour uses a road that does not exist."""
    n, tour = instance.n, scored.tour
    assert tour is not None
    if instance.missing_length == np.inf or math.isfinite(instance.tour_length(tour)):
        return scored
    roads = all_roads(instance)
    ranks = city_ranks(n, roads, ascending(edge_lengths(instance.space, roads)))
    lists = candidate_lists(instance.space, np.zeros(n), roads[ranks < ROADS_PER_CITY])
    tour = over_roads(lists, tour, np.array([stream_seed(seed, n), 0]), workers)
    for kicks in sorted({min(rounds * n, MOST_KICKS) for rounds in (1, 4, 16, 64)}):
        tour = polished(lists, tour, kicks, seed, workers)
        if math.isfinite(instance.tour_length(tour)):
            break
    return replace(scored, tour=tour)
