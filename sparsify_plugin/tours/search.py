"""Sequential 3-opt, and kicks that let it leave a local optimum.

Cities are named t1..t6 as Lin and Kernighan do: a move drops (t1, t2), (t3, t4) and (t5, t6),
and adds (t2, t3), (t4, t5) and (t6, t1). The gain so far must stay positive at every added edge.
"""

import numpy as np

from ..instances import Space, is_fixed
from ..runtime import Array, Int, below, inlined, kernel, routine
from .ring import JOURNAL, Ring, ahead, dequeue, enqueue, exchange, flip, reverse, step
from .terrain import Terrain, cost

NOISE = 1e-11  # a gain this small, relative to its terms, may be rounding and could cycle
LONGEST_REVERSAL = 25_000  # keeps the cost of a move bounded on very large instances
KICK_SEGMENT = 30


@inlined
def _worthwhile(terrain: Terrain, t1: Int, t2: Int, gain: float, closing: float) -> bool:
    size = abs(gain) + abs(closing) + abs(terrain.penalty[t1]) + abs(terrain.penalty[t2])
    return gain - closing > NOISE * size


@inlined
def _within_reach(ring: Ring, a: Int, b: Int) -> bool:
    apart = ahead(ring, a, b, np.int64(1))
    return min(apart, len(ring.city) - apart) <= LONGEST_REVERSAL


@inlined
def _third_edge(
    terrain: Terrain, ring: Ring, t1: Int, t2: Int, t3: Int, t4: Int, gain: float, way: Int
) -> float:
    """Try to finish a move whose second dropped edge is (t3, t4); return what it gained."""
    split = t4 == step(ring, t3, way)  # t2..t3 has become a cycle that (t5, t6) must open
    span = ahead(ring, t2, t3, way)
    for slot in range(terrain.start[t4], terrain.start[t4 + 1]):
        t5, rest = terrain.city[slot], gain - terrain.cost[slot]
        if rest <= 0.0:
            break
        inside = ahead(ring, t2, t5, way) <= span
        if t5 == t3 or t5 == t1 or (split and not inside):
            continue
        for turn in range(2 if split else 1):
            forward = inside and turn == 0
            t6 = step(ring, t5, way if forward else -way)
            if t6 == t4 or t6 == t1:
                continue
            total, closing = rest + cost(terrain, t5, t6), cost(terrain, t6, t1)
            if total > closing and _worthwhile(terrain, t1, t2, total, closing):
                if is_fixed(terrain.space, t5, t6) or not _within_reach(ring, t1, t5):
                    continue
                if not split:
                    exchange(ring, t1, t2, t4, t3)
                    exchange(ring, t1, t4, t6, t5)
                elif forward:
                    exchange(ring, t1, t2, t3, t4)
                    exchange(ring, t1, t3, t6, t5)
                    exchange(ring, t3, t5, t2, t4)
                else:
                    exchange(ring, t1, t2, t6, t5)
                    exchange(ring, t2, t5, t3, t4)
                enqueue(ring, t5)
                enqueue(ring, t6)
                return total - closing
    return 0.0


@inlined
def _improve_at(terrain: Terrain, ring: Ring, t1: Int, way: Int) -> float:
    """Make the first improving move that drops t1's edge in direction `way`."""
    t2 = step(ring, t1, way)
    if is_fixed(terrain.space, t1, t2):
        return 0.0
    dropped = cost(terrain, t1, t2)
    for slot in range(terrain.start[t2], terrain.start[t2 + 1]):
        t3, rest = terrain.city[slot], dropped - terrain.cost[slot]
        if rest <= 0.0:
            break
        if t3 == t1 or t3 == step(ring, t2, way) or not _within_reach(ring, t1, t3):
            continue
        for turn in range(2):
            t4 = step(ring, t3, way if turn else -way)
            if is_fixed(terrain.space, t3, t4):
                continue
            total = rest + cost(terrain, t3, t4)
            closing = np.inf if turn else cost(terrain, t4, t1)
            if _worthwhile(terrain, t1, t2, total, closing):
                exchange(ring, t1, t2, t4, t3)
                gained = total - closing
            else:
                gained = _third_edge(terrain, ring, t1, t2, t3, t4, total, way)
            if gained > 0.0:
                for city in (t1, t2, t3, t4):
                    enqueue(ring, city)
                return gained
    return 0.0


@routine
def descend(terrain: Terrain, ring: Ring, looks: Int) -> float:
    """Improve the tour around the queued cities, looking at `looks` at most; return the gain."""
    gained = 0.0
    while ring.counters[2] and looks:
        t1, looks = dequeue(ring), looks - 1
        for way in range(-1, 2, 2):
            gained += _improve_at(terrain, ring, t1, way)
    return gained


@routine
def _to_cut(space: Space, ring: Ring, first: Int, count: Int) -> Int:
    """Lengthen the segment of `count` places from `first`, until the edge after it is not fixed."""
    n, city = len(ring.city), ring.city
    while count < n and is_fixed(space, city[(first + count - 1) % n], city[(first + count) % n]):
        count += 1
    return count


@routine
def _kick(terrain: Terrain, ring: Ring, stream: Array) -> float:
    """Put three consecutive segments in the opposite order (a double bridge); return the cost."""
    n, city = len(ring.city), ring.city
    longest = min(KICK_SEGMENT, (n - 1) // 3)
    first = below(stream, n)
    x, y, z = below(stream, longest) + 1, below(stream, longest) + 1, below(stream, longest) + 1
    first += _to_cut(terrain.space, ring, first, np.int64(0))
    x = _to_cut(terrain.space, ring, first, x)
    y = _to_cut(terrain.space, ring, first + x, y)
    z = _to_cut(terrain.space, ring, first + x + y, z)
    change = 0.0
    if x + y + z >= n:
        return change
    for cut in (0, x, x + y, x + y + z):
        a, b = city[(first + cut - 1) % n], city[(first + cut) % n]
        change -= cost(terrain, a, b)
        enqueue(ring, a)
        enqueue(ring, b)
    for offset, count in ((0, x + y + z), (0, z), (z, y), (z + y, x)):
        reverse(ring, (first + offset) % n, count)
    for cut in (0, z, z + y, x + y + z):
        change += cost(terrain, city[(first + cut - 1) % n], city[(first + cut) % n])
    return change


@kernel
def improve(terrain: Terrain, ring: Ring, first: int, stop: int, kicks: int, stream: Array) -> None:
    """Search from cities `first` to `stop`, then try `kicks` kicks and undo those that lose."""
    for a in range(first, stop):
        enqueue(ring, np.uint32(a))
    descend(terrain, ring, 1000 * (stop - first))
    for _ in range(kicks):
        ring.counters[0] = 0
        # A look makes at most six reversals, so the journal cannot overflow.
        if _kick(terrain, ring, stream) > descend(terrain, ring, np.int64(JOURNAL // 6 - 1)):
            for entry in range(ring.counters[0] - 1, -1, -1):
                flip(ring, ring.journal[entry, 0], ring.journal[entry, 1])
