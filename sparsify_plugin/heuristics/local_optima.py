"""Many different local optima: randomised nearest-neighbour tours, improved by 3-opt."""

import numpy as np

from .._runtime import Array, Int, Matrix, Vector, below, kernel, routine
from ..problem import MATRIX, is_enclosed
from .local_search.array_tour import ArrayTour, enqueue
from .local_search.candidate_lists import CandidateLists, cost
from .local_search.three_opt import descend
from .parameters import LOCAL_SEARCH


@routine
def _way_out(lists: CandidateLists, tour: ArrayTour, done: Int) -> Int:
    """At a dead end, look among the neighbours of the last few cities, and only then everywhere."""
    space, a = lists.space, tour.city[done]
    b, least = a, np.inf
    for back in range(min(done + 1, 30)):
        c = tour.city[done - back]
        for slot in range(lists.start[c], lists.start[c + 1]):
            d = lists.city[slot]
            if tour.place[d] > done and cost(lists, a, d) < least:
                b, least = d, cost(lists, a, d)
    if b == a or (space.kind == MATRIX and space.data[a, b] >= space.missing):
        for c in tour.city[done + 1 :]:
            if cost(lists, a, c) < least and not is_enclosed(space, c):
                b, least = c, cost(lists, a, c)
    return b


@routine
def _walk(lists: CandidateLists, tour: ArrayTour, stream: Array) -> None:
    """Rebuild the tour as a nearest-neighbour walk from a random city, along any fixed edges."""
    city, place, n, fixed = tour.city, tour.place, len(tour.city), lists.space.fixed
    first = below(stream, n)
    while is_enclosed(lists.space, city[first]):
        first = (first + 1) % n
    b = city[first]
    for done in range(n):
        a, other = b, city[done]  # places below `done` hold the walk so far
        city[place[a]], place[other] = other, place[a]
        city[done], place[a] = a, done
        for side in range(2 if len(fixed) else 0):
            if fixed[a, side] >= 0 and place[fixed[a, side]] > done:
                b = np.uint32(fixed[a, side])
        if b != a:
            continue
        for slot in range(lists.start[a], lists.start[a + 1]):
            if place[lists.city[slot]] > done:
                b = lists.city[slot]
                if below(stream, 100) >= LOCAL_SEARCH.skip_percent:
                    break
        if b == a:
            b = _way_out(lists, tour, done)


@kernel
def fill_local_optima(
    lists: CandidateLists, tour: ArrayTour, stream: Vector[np.int64], tours: Matrix[np.int32]
) -> None:
    """Fill each row of `tours` with a random walk improved by 3-opt."""
    n = len(tour.city)
    for row in range(len(tours)):
        _walk(lists, tour, stream)
        for a in tour.city:
            enqueue(tour, a)
        descend(lists, tour, 1000 * n)
        for place in range(n):
            tours[row, place] = tour.city[place]
