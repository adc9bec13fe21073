"""Sequential 3-opt for symmetric lengths (Lin and Kernighan, 1973).

Cities are named t1..t6 as Lin and Kernighan do: a move drops (t1, t2), (t3, t4) and (t5, t6), and
adds (t2, t3), (t4, t5) and (t6, t1). The gain so far must stay positive at every added edge, so a
candidate list is read only until its edges are too long. The first improving move is made.

`way` is the direction from t1 to t2. If t4 comes before t3 in that direction, adding (t4, t1)
would already give a tour: a 2-opt move. If t4 comes after t3, the path from t2 to t3 has closed
into a subtour, and the third dropped edge must be one of its own.
"""

import numpy as np

from ..._runtime import Int, inlined
from ...problem import is_fixed
from .array_tour import ArrayTour, dequeue, enqueue, exchange, step, steps_to
from .candidate_lists import CandidateLists, cost, shortens

LONGEST_REVERSAL = 25_000  # places; it bounds the cost of a move on very large instances


@inlined
def _within_reach(tour: ArrayTour, a: Int, b: Int) -> bool:
    apart = steps_to(tour, a, b, np.int64(1))
    return min(apart, len(tour.city) - apart) <= LONGEST_REVERSAL


@inlined
def _third_edge(
    lists: CandidateLists,
    tour: ArrayTour,
    t1: Int,
    t2: Int,
    t3: Int,
    t4: Int,
    gain: float,
    way: Int,
) -> float:
    """Try to finish a move whose second dropped edge is (t3, t4); return what it gained."""
    has_subtour = t4 == step(tour, t3, way)
    steps_to_t3 = steps_to(tour, t2, t3, way)
    for slot in range(lists.start[t4], lists.start[t4 + 1]):
        t5 = lists.city[slot]
        rest = gain - lists.cost[slot]
        if rest <= 0.0:
            break
        inside = steps_to(tour, t2, t5, way) <= steps_to_t3
        if t5 == t3 or t5 == t1 or (has_subtour and not inside):
            continue
        # Either edge of t5 opens a subtour. Otherwise only one of the two leaves a tour.
        for turn in range(2 if has_subtour else 1):
            forward = inside and turn == 0
            t6 = step(tour, t5, way if forward else -way)
            if t6 == t4 or t6 == t1:
                continue
            total = rest + cost(lists, t5, t6)
            closing = cost(lists, t6, t1)
            if total <= closing or not shortens(lists, t2, t1, t4, t3, t6, t5):
                continue
            if is_fixed(lists.space, t5, t6) or not _within_reach(tour, t1, t5):
                continue
            if not has_subtour:
                exchange(tour, t1, t2, t4, t3)
                exchange(tour, t1, t4, t6, t5)
            elif forward:
                exchange(tour, t1, t2, t3, t4)
                exchange(tour, t1, t3, t6, t5)
                exchange(tour, t3, t5, t2, t4)
            else:
                exchange(tour, t1, t2, t6, t5)
                exchange(tour, t2, t5, t3, t4)
            enqueue(tour, t5)
            enqueue(tour, t6)
            return total - closing
    return 0.0


@inlined
def _improve_at(lists: CandidateLists, tour: ArrayTour, t1: Int, way: Int) -> float:
    """Make the first improving move that drops t1's edge in direction `way`; return its gain."""
    t2 = step(tour, t1, way)
    if is_fixed(lists.space, t1, t2):
        return 0.0
    dropped = cost(lists, t1, t2)
    for slot in range(lists.start[t2], lists.start[t2 + 1]):
        t3 = lists.city[slot]
        rest = dropped - lists.cost[slot]
        if rest <= 0.0:
            break
        if t3 == t1 or t3 == step(tour, t2, way) or not _within_reach(tour, t1, t3):
            continue
        for turn in range(2):
            can_close = turn == 0
            t4 = step(tour, t3, -way if can_close else way)
            if is_fixed(lists.space, t3, t4):
                continue
            total = rest + cost(lists, t3, t4)
            closing = cost(lists, t4, t1) if can_close else np.inf
            # A 2-opt move is a 3-opt move that adds (t4, t1), drops it, and adds it again.
            if total > closing and shortens(lists, t2, t1, t4, t3, t4, t1):
                exchange(tour, t1, t2, t4, t3)
                gained = total - closing
            else:
                gained = _third_edge(lists, tour, t1, t2, t3, t4, total, way)
            if gained > 0.0:
                for city in (t1, t2, t3, t4):
                    enqueue(tour, city)
                return gained
    return 0.0


@inlined
def three_opt(lists: CandidateLists, tour: ArrayTour, looks: Int) -> float:
    """Improve the tour around the queued cities, looking at `looks` at most; return the gain."""
    gained = 0.0
    while tour.queue.length[0] and looks:
        looks -= 1
        t1 = dequeue(tour)
        for way in range(-1, 2, 2):
            gained += _improve_at(lists, tour, t1, way)
    return gained
