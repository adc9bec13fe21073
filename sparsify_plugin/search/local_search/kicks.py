"""Iterated local search with double-bridge kicks (Martin, Otto and Felten, 1991).

A kick puts three short, consecutive segments in the opposite order. No 3-opt move undoes that, so
the local search that follows may end at a better tour. If it does not, all is taken back.
"""

import numpy as np

from ..._runtime import Array, Int, Vector, Workers, below, inlined, kernel, spans
from ...problem import is_fixed
from .array_tour import MOST_REVERSALS, ArrayTour, enqueue, reverse, steps_per_piece, take_back
from .candidate_lists import CandidateLists, cost
from .three_opt import three_opt

LONGEST_SEGMENT = 30  # cities; 3-opt mends a local double bridge quickly
LOOKS_PER_KICK = MOST_REVERSALS // 6 - 1  # a look makes at most six reversals
CITIES_AT_ONCE = 20_000  # in the queue, so that their surroundings stay in the cache


@inlined
def _up_to_free_edge(lists: CandidateLists, tour: ArrayTour, first: Int, size: int) -> int:
    """Lengthen the segment of `size` places from `first`, until the edge after it is not fixed."""
    n = len(tour.city)
    while size < n:
        end = first + size
        if not is_fixed(lists.space, tour.city[(end - 1) % n], tour.city[end % n]):
            break
        size += 1
    return size


@inlined
def _kick(lists: CandidateLists, tour: ArrayTour, stream: Vector[np.int64]) -> float:
    """Turn the segments X, Y, Z at a random place into Z, Y, X; return what that costs."""
    n = len(tour.city)
    longest = min(LONGEST_SEGMENT, (n - 1) // 3)
    first = below(stream, n)
    first += _up_to_free_edge(lists, tour, first, 0)
    x = _up_to_free_edge(lists, tour, first, below(stream, longest) + 1)
    y = _up_to_free_edge(lists, tour, first + x, below(stream, longest) + 1)
    z = _up_to_free_edge(lists, tour, first + x + y, below(stream, longest) + 1)
    if x + y + z >= n:
        return 0.0
    change = 0.0
    for cut in (0, x, x + y, x + y + z):
        a = tour.city[(first + cut - 1) % n]
        b = tour.city[(first + cut) % n]
        change -= cost(lists, a, b)
        enqueue(tour, a)
        enqueue(tour, b)
    for offset, size in ((0, x + y + z), (0, z), (z, y), (z + y, x)):
        reverse(tour, (first + offset) % n, size)
    for cut in (0, z, z + y, x + y + z):
        change += cost(lists, tour.city[(first + cut - 1) % n], tour.city[(first + cut) % n])
    return change


@kernel
def _search(
    lists: CandidateLists,
    tour: ArrayTour,
    cities: tuple[int, int],
    looks: int,
    kicks: int,
    stream: Vector[np.int64],
) -> None:
    """Queue a span of `cities`, take `looks` looks, then try `kicks` and undo those that lose."""
    for a in range(cities[0], cities[1]):
        enqueue(tour, np.uint32(a))
    three_opt(lists, tour, looks)
    for _ in range(kicks):
        tour.reversals.length[0] = 0
        if _kick(lists, tour, stream) > three_opt(lists, tour, np.int64(LOOKS_PER_KICK)):
            take_back(tour)


def improve(
    lists: CandidateLists, tour: ArrayTour, kicks: int, stream: Array, workers: Workers
) -> None:
    """Make the tour 3-optimal, and then try `kicks` kicks; or as much as the time allows."""
    n = len(tour.city)
    looks = steps_per_piece(n)
    no_cities = (0, 0)
    for cities in spans(n, CITIES_AT_ONCE):
        _search(lists, tour, cities, looks, 0, stream)
        while tour.queue.length[0] and not workers.late:
            _search(lists, tour, no_cities, looks, 0, stream)
        if workers.late:
            return
    for first, stop in spans(kicks, 1 + looks // LOOKS_PER_KICK):
        if workers.late or workers.hurried:
            return
        _search(lists, tour, no_cities, 0, stop - first, stream)
