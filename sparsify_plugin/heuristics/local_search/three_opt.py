"""Sequential 3-opt (Lin and Kernighan, 1973), and double-bridge kicks (Martin et al., 1991).

Cities are named t1..t6 as Lin and Kernighan do: a move drops (t1, t2), (t3, t4) and (t5, t6),
and adds (t2, t3), (t4, t5) and (t6, t1). The gain so far must stay positive at every added edge.
"""

import numpy as np

from ..._runtime import Array, Int, Vector, below, inlined, kernel, routine
from ...problem import Space, is_fixed
from ..parameters import LOCAL_SEARCH
from .array_tour import (
    JOURNAL,
    ArrayTour,
    dequeue,
    enqueue,
    exchange,
    flip,
    reverse,
    step,
    steps_to,
)
from .candidate_lists import CandidateLists, cost

NOISE = 1e-11  # a gain this small, relative to its terms, may be rounding and could cycle


@inlined
def _worthwhile(lists: CandidateLists, t1: Int, t2: Int, gain: float, closing: float) -> bool:
    size = abs(gain) + abs(closing) + abs(lists.penalty[t1]) + abs(lists.penalty[t2])
    return gain - closing > NOISE * size


@inlined
def _within_reach(tour: ArrayTour, a: Int, b: Int) -> bool:
    apart = steps_to(tour, a, b, np.int64(1))
    return min(apart, len(tour.city) - apart) <= LOCAL_SEARCH.longest_reversal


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
    split = t4 == step(tour, t3, way)  # t2..t3 has become a cycle that (t5, t6) must open
    span = steps_to(tour, t2, t3, way)
    for slot in range(lists.start[t4], lists.start[t4 + 1]):
        t5, rest = lists.city[slot], gain - lists.cost[slot]
        if rest <= 0.0:
            break
        inside = steps_to(tour, t2, t5, way) <= span
        if t5 == t3 or t5 == t1 or (split and not inside):
            continue
        for turn in range(2 if split else 1):
            forward = inside and turn == 0
            t6 = step(tour, t5, way if forward else -way)
            if t6 == t4 or t6 == t1:
                continue
            total, closing = rest + cost(lists, t5, t6), cost(lists, t6, t1)
            if total > closing and _worthwhile(lists, t1, t2, total, closing):
                if is_fixed(lists.space, t5, t6) or not _within_reach(tour, t1, t5):
                    continue
                if not split:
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
    """Make the first improving move that drops t1's edge in direction `way`."""
    t2 = step(tour, t1, way)
    if is_fixed(lists.space, t1, t2):
        return 0.0
    dropped = cost(lists, t1, t2)
    for slot in range(lists.start[t2], lists.start[t2 + 1]):
        t3, rest = lists.city[slot], dropped - lists.cost[slot]
        if rest <= 0.0:
            break
        if t3 == t1 or t3 == step(tour, t2, way) or not _within_reach(tour, t1, t3):
            continue
        for turn in range(2):
            t4 = step(tour, t3, way if turn else -way)
            if is_fixed(lists.space, t3, t4):
                continue
            total = rest + cost(lists, t3, t4)
            closing = np.inf if turn else cost(lists, t4, t1)
            if _worthwhile(lists, t1, t2, total, closing):
                exchange(tour, t1, t2, t4, t3)
                gained = total - closing
            else:
                gained = _third_edge(lists, tour, t1, t2, t3, t4, total, way)
            if gained > 0.0:
                for city in (t1, t2, t3, t4):
                    enqueue(tour, city)
                return gained
    return 0.0


@routine
def descend(lists: CandidateLists, tour: ArrayTour, looks: Int) -> float:
    """Improve the tour around the queued cities, looking at `looks` at most; return the gain."""
    gained = 0.0
    while tour.counters[2] and looks:
        t1, looks = dequeue(tour), looks - 1
        for way in range(-1, 2, 2):
            gained += _improve_at(lists, tour, t1, way)
    return gained


@routine
def _to_cut(space: Space, tour: ArrayTour, first: Int, count: Int) -> Int:
    """Lengthen the segment of `count` places from `first`, until the edge after it is not fixed."""
    n, city = len(tour.city), tour.city
    while count < n and is_fixed(space, city[(first + count - 1) % n], city[(first + count) % n]):
        count += 1
    return count


@routine
def _kick(lists: CandidateLists, tour: ArrayTour, stream: Array) -> float:
    """Put three consecutive segments in the opposite order (a double bridge); return the cost."""
    n, city = len(tour.city), tour.city
    longest = min(LOCAL_SEARCH.kick_segment, (n - 1) // 3)
    first = below(stream, n)
    x, y, z = below(stream, longest) + 1, below(stream, longest) + 1, below(stream, longest) + 1
    first += _to_cut(lists.space, tour, first, np.int64(0))
    x = _to_cut(lists.space, tour, first, x)
    y = _to_cut(lists.space, tour, first + x, y)
    z = _to_cut(lists.space, tour, first + x + y, z)
    change = 0.0
    if x + y + z >= n:
        return change
    for cut in (0, x, x + y, x + y + z):
        a, b = city[(first + cut - 1) % n], city[(first + cut) % n]
        change -= cost(lists, a, b)
        enqueue(tour, a)
        enqueue(tour, b)
    for offset, count in ((0, x + y + z), (0, z), (z, y), (z + y, x)):
        reverse(tour, (first + offset) % n, count)
    for cut in (0, z, z + y, x + y + z):
        change += cost(lists, city[(first + cut - 1) % n], city[(first + cut) % n])
    return change


@kernel
def improve(
    lists: CandidateLists,
    tour: ArrayTour,
    first: int,
    stop: int,
    kicks: int,
    stream: Vector[np.int64],
) -> None:
    """Search from cities `first` to `stop`, then try `kicks` kicks and undo those that lose."""
    for a in range(first, stop):
        enqueue(tour, np.uint32(a))
    descend(lists, tour, 1000 * (stop - first))
    for _ in range(kicks):
        tour.counters[0] = 0
        # A look makes at most six reversals, so the journal cannot overflow.
        if _kick(lists, tour, stream) > descend(lists, tour, np.int64(JOURNAL // 6 - 1)):
            for entry in range(tour.counters[0] - 1, -1, -1):
                flip(tour, tour.journal[entry, 0], tour.journal[entry, 1])
