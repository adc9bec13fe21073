"""Or-3opt for one-way roads: the only 3-opt move that reverses no part of the tour.

The tour runs a, a'...b, b'...c, c', where a prime marks the next city. The move drops the three
arcs to those, and adds a to b', b to c' and c to a'. Two neighbouring segments thus change places.
As in `three_opt`, the gain so far must stay positive at every added arc.
"""

import numpy as np

from ..._runtime import Int, inlined
from .array_tour import ArrayTour, dequeue, enqueue, reverse, step, steps_to
from .candidate_lists import CandidateLists, cost, must_stay, shortens


@inlined
def _swap_segments(tour: ArrayTour, a_next: Int, b_next: Int, c_next: Int) -> None:
    """These cities begin the three segments. Swapping any two gives the same cycle."""
    n = len(tour.city)
    x = steps_to(tour, a_next, b_next, np.int64(1))
    y = steps_to(tour, b_next, c_next, np.int64(1))
    z = n - x - y
    if z >= x and z >= y:
        first, front, back = tour.place[a_next], x, y
    elif x >= y:
        first, front, back = tour.place[b_next], y, z
    else:
        first, front, back = tour.place[c_next], z, x
    reverse(tour, first, front + back)
    reverse(tour, first, back)
    reverse(tour, (first + back) % n, front)


@inlined
def _improve_at(lists: CandidateLists, tour: ArrayTour, a: Int) -> None:
    """Make the first improving move that drops the arc out of A."""
    forwards, backwards = np.int64(1), np.int64(-1)
    a_next = step(tour, a, forwards)
    if must_stay(lists, a, a_next):
        return
    dropped = cost(lists, a, a_next)
    for slot in range(lists.start[a], lists.start[a + 1]):
        b_next = lists.city[slot]
        gain = dropped - lists.cost[slot]
        if gain <= 0.0:
            break
        if b_next == a_next:
            continue
        b = step(tour, b_next, backwards)
        gain += cost(lists, b, b_next)
        steps_to_a = steps_to(tour, b_next, a, forwards)
        for other_slot in range(lists.start[b], lists.start[b + 1]):
            c_next = lists.city[other_slot]
            rest = gain - lists.cost[other_slot]
            if rest <= 0.0:
                break
            if not 0 < steps_to(tour, b_next, c_next, forwards) <= steps_to_a:
                continue
            c = step(tour, c_next, backwards)
            total = rest + cost(lists, c, c_next)
            closing = cost(lists, c, a_next)
            if total > closing and shortens(lists, a, a_next, b, b_next, c, c_next):
                _swap_segments(tour, a_next, b_next, c_next)
                for city in (a, a_next, b, b_next, c, c_next):
                    enqueue(tour, city)
                return


@inlined
def or_opt(lists: CandidateLists, tour: ArrayTour, looks: int) -> None:
    """Improve the tour around the queued cities, looking at `looks` at most.

    No candidate arrives at a city that a fixed arc arrives at, so only A's arc needs that test.
    """
    while tour.queue.length[0] and looks:
        looks -= 1
        _improve_at(lists, tour, dequeue(tour))
