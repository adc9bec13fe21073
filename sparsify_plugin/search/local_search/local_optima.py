"""Many different local optima: randomised nearest-neighbour walks, improved by local search.

A walk rearranges the array tour in place. While it is at place `done`, the places up to there hold
the walk so far, and the later ones hold the cities that it has yet to visit.
"""

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, Workers, below, inlined, kernel
from ...problem import MATRIX, ROADS, is_enclosed
from .array_tour import ArrayTour, array_tour, enqueue, steps_per_piece
from .candidate_lists import CandidateLists, cost, is_one_way, length
from .or_opt import or_opt
from .three_opt import three_opt

SKIP_PERCENT = 15  # of its best choices that a walk passes over, so that tours differ
LOOK_BACK = 30  # cities whose candidates are tried at a dead end
NOWHERE = -1
ROW, PLACE = 0, 1
NO_MODEL = np.empty((0, 2), np.uint32)


@inlined
def _can_arrive(lists: CandidateLists, a: Int) -> bool:
    """Whether a walk may come to A by an edge that is not fixed."""
    return not is_enclosed(lists.space, a + lists.heads)


@inlined
def _along_fixed_edge(lists: CandidateLists, tour: ArrayTour, done: int) -> int:
    """The unvisited city that a fixed edge leads to, if any."""
    fixed = lists.space.fixed
    if len(fixed):
        for side in range(2):
            b = fixed[tour.city[done] + lists.tails, side] - lists.heads
            if b >= 0 and tour.place[b] > done:
                return b
    return NOWHERE


@inlined
def _near_city(lists: CandidateLists, tour: ArrayTour, done: int, stream: Vector[np.int64]) -> int:
    """One of the first unvisited candidates, if any."""
    a = tour.city[done]
    b = NOWHERE
    for slot in range(lists.start[a], lists.start[a + 1]):
        if tour.place[lists.city[slot]] > done:
            b = lists.city[slot]
            if below(stream, 100) >= SKIP_PERCENT:
                break
    return b


@inlined
def _way_out(lists: CandidateLists, tour: ArrayTour, done: int) -> int:
    """At a dead end, look among the neighbours of the last few cities, and only then everywhere."""
    space = lists.space
    a = tour.city[done]
    b = NOWHERE
    least = np.inf
    for back in range(min(done + 1, LOOK_BACK)):
        c = tour.city[done - back]
        for slot in range(lists.start[c], lists.start[c + 1]):
            d = lists.city[slot]
            if tour.place[d] > done and cost(lists, a, d) < least:
                b = d
                least = cost(lists, a, d)
    if b == NOWHERE or (space.kind != ROADS and length(lists, a, b) >= space.missing):
        for d in tour.city[done + 1 :]:
            if cost(lists, a, d) < least and _can_arrive(lists, d):
                b = d
                least = cost(lists, a, d)
    return b


@inlined
def _visit(tour: ArrayTour, done: int, a: Int) -> None:
    """Swap A into place `done`, and queue it for the local search."""
    other = tour.city[done]
    tour.city[tour.place[a]] = other
    tour.place[other] = tour.place[a]
    tour.city[done] = a
    tour.place[a] = done
    enqueue(tour, a)


@inlined
def _walk(
    lists: CandidateLists,
    tour: ArrayTour,
    model: Const[Matrix[np.uint32]],
    inherited_percent: int,
    stream: Vector[np.int64],
    places: tuple[int, int],
) -> None:
    """Fill a span of `places` with the next cities of a walk, which begins at a random city."""
    n = len(tour.city)
    if places[0] == 0:
        first = below(stream, n)
        while not _can_arrive(lists, tour.city[first]):  # fixed edges form no cycle, so this ends
            first = (first + 1) % n
        _visit(tour, 0, tour.city[first])
    for done in range(max(places[0] - 1, 0), places[1] - 1):
        b = _along_fixed_edge(lists, tour, done)
        if b == NOWHERE and inherited_percent and below(stream, 100) < inherited_percent:
            for c in model[tour.city[done]]:
                if tour.place[c] > done and _can_arrive(lists, c):
                    b = c
        if b == NOWHERE:
            b = _near_city(lists, tour, done, stream)
        if b == NOWHERE:
            b = _way_out(lists, tour, done)
        _visit(tour, done + 1, np.uint32(b))


@kernel
def _fill_rows(
    lists: CandidateLists,
    tour: ArrayTour,
    model: Const[Matrix[np.uint32]],
    inherited_percent: int,
    stream: Vector[np.int64],
    tours: Matrix[np.uint32],
    progress: Vector[np.int64],
    steps: int,
) -> None:
    """Pause if a walk or its search takes more than `steps`. `progress` is the row and place."""
    space = lists.space
    if space.kind == MATRIX and not len(space.fixed) and not is_one_way(lists):
        # The compiler makes a second copy for this usual case, without the tests for the others.
        _fill_until_paused(lists, tour, model, inherited_percent, stream, tours, progress, steps)
    else:
        _fill_until_paused(lists, tour, model, inherited_percent, stream, tours, progress, steps)


@inlined
def _fill_until_paused(
    lists: CandidateLists,
    tour: ArrayTour,
    model: Const[Matrix[np.uint32]],
    inherited_percent: int,
    stream: Vector[np.int64],
    tours: Matrix[np.uint32],
    progress: Vector[np.int64],
    steps: int,
) -> None:
    n = len(tour.city)
    while progress[ROW] < len(tours):
        stop = min(progress[PLACE] + steps, n)
        _walk(lists, tour, model, inherited_percent, stream, (progress[PLACE], stop))
        progress[PLACE] = stop
        if stop < n:
            return
        if is_one_way(lists):
            or_opt(lists, tour, steps)
        else:
            three_opt(lists, tour, steps)
        if tour.queue.length[0]:
            return
        for place in range(n):
            tours[progress[ROW], place] = tour.city[place]
        progress[ROW] += 1
        progress[PLACE] = 0


def fill_local_optima(
    lists: CandidateLists,
    tours: Array,
    stream: Array,
    workers: Workers,
    model: Array = NO_MODEL,
    inherited_percent: int = 0,
) -> None:
    """Fill each row of `tours` with a random walk improved by local search.

    At `inherited_percent` of its steps, a walk goes on to a city in its row of `model` if it can.
    Tours of several thousand cities come in pieces, between which the deadline may end the work.
    """
    n = tours.shape[1]
    tour = array_tour(np.arange(n))
    progress = np.zeros(2, np.int64)
    steps = steps_per_piece(n)
    while True:
        _fill_rows(lists, tour, model, inherited_percent, stream, tours, progress, steps)
        if progress[ROW] == len(tours):
            return
        workers.check()
