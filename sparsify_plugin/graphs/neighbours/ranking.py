"""The candidate lists of one instance: a method's best edges, and then the nearest cities."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Workers
from ...problem import ROADS, Instance, edge_keys, listed_roads, reduce_task
from ...search import GeneticAlgorithm, threads_for
from ...search.candidates import listed_edges, nearest_neighbours
from ..methods import MethodOptions, build_graph

DEFAULT_METHOD = "evolved"

# The tours in the population, at 100 cities or fewer and at 1,000 or more. This is far fewer than
# a search for the optimum needs, since a list may also hold the edges that lost narrowly.
POPULATION_CITIES = (100, 1000)
POPULATION_TOURS = (28, 100)


class RankingOptions(NamedTuple):
    """The checked options of `ranked_neighbours`."""

    k: int
    method: str
    seed: int


class _Arcs(NamedTuple):
    """Row i of `ends` offers city `ends[i, 1]` to the list of city `ends[i, 0]`."""

    ends: Array
    scores: Array

    def rows(self, chosen: Array) -> "_Arcs":
        return _Arcs(self.ends[chosen], self.scores[chosen])


def ranked_lists(
    instance: Instance, options: RankingOptions, workers: Workers
) -> tuple[Array, Array]:
    """The (n, k) neighbours and their scores."""
    n, k = instance.n, options.k
    listed = _first_of_each_city(_scored_arcs(instance, options, workers), k)
    if len(listed.ends) < n * k:
        nearest = _nearest_arcs(instance, k, workers)
        ends = np.concatenate((listed.ends, nearest.ends))
        scores = np.concatenate((listed.scores, nearest.scores + listed.scores.min(initial=0)))
        first_mentions = np.unique(edge_keys(ends, directed=True), return_index=True)[1]
        listed = _first_of_each_city(_Arcs(ends, scores).rows(np.sort(first_mentions)), k)
    neighbours = listed.ends[:, 1].astype(np.int32)
    return neighbours.reshape(n, k), listed.scores.astype(np.float32).reshape(n, k)


def _first_of_each_city(arcs: _Arcs, k: int) -> _Arcs:
    """Each city's first `k` arcs, in their order, city by city."""
    by_city = np.argsort(arcs.ends[:, 0], kind="stable")
    return arcs.rows(by_city[_places(arcs.ends[by_city, 0]) < k])


def _places(cities: Array) -> Array:
    """For sorted `cities`, how often each has occurred before."""
    counts = np.bincount(cities)
    return np.arange(len(cities)) - (np.cumsum(counts) - counts)[cities]


def _scored_arcs(instance: Instance, options: RankingOptions, workers: Workers) -> _Arcs:
    """The method's edges, best first, and both ways unless roads are one-way."""
    edges, scores = _scored_edges(instance, options, workers)
    lengths = instance.lengths(edges)
    best_first = np.lexsort((lengths, -scores))
    arcs = _Arcs(edges, scores).rows(best_first[np.isfinite(lengths[best_first])])
    if instance.directed:
        return arcs
    both_ways = np.hstack((arcs.ends, arcs.ends[:, ::-1])).reshape(-1, 2)
    return _Arcs(both_ways, np.repeat(arcs.scores, 2))


def _scored_edges(
    instance: Instance, options: RankingOptions, workers: Workers
) -> tuple[Array, Array]:
    if options.method == "knn":  # the nearest cities fill the whole lists
        return np.empty((0, 2), np.int32), np.empty(0)
    if options.method == "evolved":
        return _evolved_edges(instance, options, workers)
    # These two cut down to any size, and k edges per node leave most cities with k or more.
    cap = options.k if options.method in ("frequency", "local") else None
    connect = options.method == "safe"
    graph = build_graph(
        instance, MethodOptions(options.method, options.seed, cap, connect=connect), workers
    )
    return graph.edges, graph.scores


def _evolved_edges(
    instance: Instance, options: RankingOptions, workers: Workers
) -> tuple[Array, Array]:
    """Edges by how long they last in a population, and then by alpha-nearness."""
    reduction = reduce_task(instance)
    nodes = reduction.reduced.n
    genetic = GeneticAlgorithm(reduction.reduced.space, options.seed, threads_for(nodes, workers))
    population = genetic.evolved(int(np.interp(nodes, POPULATION_CITIES, POPULATION_TOURS)))
    scored = genetic.edges_of(population, edges_per_node=2 * options.k).tidied()
    edges, own = reduction.edges_out(scored.edges)
    return edges, scored.scores[own]


def _nearest_arcs(instance: Instance, k: int, workers: Workers) -> _Arcs:
    """At least `k` different arcs from each city, nearest first. Scores fall from 0 by 1/k."""
    n, space = instance.n, instance.space
    if space.kind == ROADS:
        following = (np.arange(n)[:, None] + np.arange(1, k + 1)) % n
        ends = np.concatenate((listed_roads(space.roads, np.arange(n))[0], listed_edges(following)))
    else:
        ends = listed_edges(nearest_neighbours(space, k, workers))
    lengths = instance.lengths(ends)
    order = np.lexsort((lengths, ends[:, 0]))
    scores = -_places(ends[order, 0]) / k
    scores[np.isinf(lengths[order])] = -np.inf
    return _Arcs(ends[order], scores)
