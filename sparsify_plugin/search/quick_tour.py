"""A first tour within milliseconds: greedy matching on the nearest neighbours, then 3-opt."""

import time
from dataclasses import replace
from math import inf

import numpy as np

from .._runtime import Array, Workers, stream_seed
from ..problem import NO_FIXED, ROADS, Instance, Space, all_roads, ascending, edge_lengths, is_split
from .candidates import nearest_only, places_in_tree_order
from .construction import greedy_tour
from .local_search.candidate_lists import candidate_lists
from .one_way import head_offset
from .parameters import QUICK_TOUR
from .polishing import over_roads, polished
from .search import Search
from .sizes import HUGE


def gets_quick_tour(instance: Instance) -> bool:
    """Whether the quick tour is worth making, and takes about as long as reading the instance.

    Many points are left to the decomposition, which begins likewise.
    """
    space = instance.space
    return instance.n >= 4 and (instance.n <= HUGE or space.is_matrix or space.kind == ROADS)


def offer_quick_tour(search: Search) -> None:
    """Give the search a locally optimal tour, even after the deadline; see `gets_quick_tour`."""
    instance = search.instance
    if not gets_quick_tour(instance):
        return
    workers = replace(search.workers, hurry_at=inf, deadline=inf, quiet=True)
    if instance.space.kind == ROADS:
        search.offer(_local_optimum(search, instance.space, all_roads(instance), workers))
        return
    space, places = places_in_tree_order(instance.space)
    nearest = QUICK_TOUR.nearest_if_split if is_split(space) else QUICK_TOUR.nearest
    tour = _local_optimum(search, space, nearest_only(space, nearest, workers), workers)
    search.offer(places.cities_along(tour))


def quick_tour_among(search: Search, edges: Array) -> Array:
    """A tour of these edges alone, which include any fixed ones; if none is found, any tour."""
    from ..problem.networks import network_space

    space, n = search.instance.space, search.instance.n
    network = network_space(n, edges, edge_lengths(space, edges), False, np.zeros((n, 3)))
    return _local_optimum(search, network._replace(fixed=space.fixed), edges, search.workers)


def _local_optimum(search: Search, space: Space, near: Array, workers: Workers) -> Array:
    tour = greedy_on(space, near, workers)
    lists = candidate_lists(space, np.zeros(len(tour)), near)
    if space.missing < inf:
        tour = polished(lists, tour, 0, search.seed, workers)
        deadline = max(search.workers.deadline, time.monotonic() + QUICK_TOUR.patching_seconds)
        stream = np.array([stream_seed(search.seed, 5), 0])
        tour = over_roads(lists, tour, stream, replace(workers, deadline=deadline))
    return polished(lists, tour, min(len(tour), QUICK_TOUR.kicks), search.seed, workers)


def greedy_on(space: Space, near: Array, workers: Workers) -> Array:
    """The greedy tour of the `near` edges. Its paths are joined by their ends' nearest ends."""

    def shortest_first(edges: Array) -> Array:
        return edges[ascending(edge_lengths(space, edges))]

    def between(ends: Array) -> Array:
        plain = space.take(ends)._replace(fixed=NO_FIXED)
        return shortest_first(ends[nearest_only(plain, QUICK_TOUR.nearest, workers)])

    is_joined_in_rounds = space.kind != ROADS and not head_offset(space)
    return greedy_tour(space, shortest_first(near), between if is_joined_in_rounds else None)
