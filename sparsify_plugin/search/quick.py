"""A first tour within milliseconds: greedy matching on the nearest neighbours, then 3-opt."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import TypeVar

import numpy as np

from .._runtime import Array, Workers
from ..problem import (
    MATRIX,
    NO_FIXED,
    ROADS,
    Instance,
    Space,
    all_roads,
    ascending,
    edge_lengths,
    is_split,
)
from .candidates import merge_duplicates, nearest_only
from .construction import greedy_tour, polished
from .local_search.candidate_lists import candidate_lists
from .parameters import DECOMPOSITION, PACING, QUICK_TOUR
from .search import Search

Result = TypeVar("Result")


def gets_quick_tour(instance: Instance) -> bool:
    """Whether the quick tour is worth making, and takes about as long as reading the instance.

    Many points are left to the decomposition, which begins likewise. In a large network, the tour
    would nearly always use roads that do not exist.
    """
    return instance.n >= 4 and (instance.n < DECOMPOSITION.cities or instance.space.kind == MATRIX)


def offer_quick_tour(search: Search) -> None:
    """Give the search a locally optimal tour, even after the deadline; see `gets_quick_tour`."""
    instance = search.instance
    search.had_quick_tour = True
    if not gets_quick_tour(instance):
        return
    workers = replace(search.workers, hurry_at=inf, deadline=inf, quiet=True)
    if instance.space.kind == ROADS:
        search.offer(_local_optimum(search, instance.space, all_roads(instance), workers))
        return
    duplicates = merge_duplicates(instance.space)
    space = duplicates.space
    nearest = QUICK_TOUR.nearest_if_split if is_split(space) else QUICK_TOUR.nearest
    tour = _local_optimum(search, space, nearest_only(space, nearest, workers), workers)
    search.offer(duplicates.cities_along(tour))


def with_quick_tour_if_slow(search: Search, task: Callable[[], Result]) -> Result:
    """Run `task`. If that takes much of the time that is left, make the quick tour meanwhile.

    Otherwise better tours follow at once, and the task should not have to share its threads.
    """
    if search.had_quick_tour or search.workers.deadline == inf:
        return task()
    slow_at = time.monotonic() + PACING.quick_tour_after * search.seconds_left
    ended = threading.Event()

    def stand_by() -> None:
        in_time = ended.wait(min(slow_at - time.monotonic(), threading.TIMEOUT_MAX))
        if not in_time or time.monotonic() >= slow_at:
            offer_quick_tour(search)

    helper = search.workers.pool.submit(stand_by)
    try:
        result = task()
    finally:
        ended.set()
        helper.exception()  # this waits, and leaves an error of the task in front
    helper.result()
    return result


def _local_optimum(search: Search, space: Space, near: Array, workers: Workers) -> Array:
    tour = greedy_on(space, near, workers)
    lists = candidate_lists(space, np.zeros(len(tour)), near)
    return polished(lists, tour, min(len(tour), QUICK_TOUR.kicks), search.seed, workers)


def greedy_on(space: Space, near: Array, workers: Workers) -> Array:
    """The greedy tour of the `near` edges. Its paths are joined by their ends' nearest ends."""

    def shortest_first(edges: Array) -> Array:
        return edges[ascending(edge_lengths(space, edges))]

    def between(ends: Array) -> Array:
        plain = space.take(ends)._replace(fixed=NO_FIXED)
        return shortest_first(ends[nearest_only(plain, QUICK_TOUR.nearest, workers)])

    return greedy_tour(space, shortest_first(near), None if space.kind == ROADS else between)
