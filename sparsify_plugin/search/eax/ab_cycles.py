"""EAX's AB-cycles: the edges in which two tours differ, taking A's and B's in turn.

Every city has as many edges that only A uses as edges that only B uses. So those edges split into
closed walks that alternate between the two tours. Swapping the edges of such a walk in A leaves
each city with two edges, but may leave subtours.

With one-way roads a cycle follows A's arcs forwards and B's backwards, so there is just one way to
split them. With symmetric lengths there is a choice wherever both of a city's edges differ, and it
is made at random.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import (
    Cube,
    Int,
    Matrix,
    Paired,
    Vector,
    below,
    inlined,
    lowest_bit,
    without_lowest_bit,
)
from .parents import Neighbours, Parent, length_of

OF_A, OF_B = 0, 1
UNSEEN = -1


class Cycles(NamedTuple):
    """Cycle i is `places[start[i]:start[i + 1]]`. Its first two places are an edge of A."""

    places: Vector[np.uint32]
    start: Vector[np.int64]


class Differences(NamedTuple):
    """Scratch space: the edges that no cycle has taken yet, and the walk that takes them."""

    ends: Paired[Cube[np.uint32]]  # [p, OF_A or OF_B]: the other ends of up to two edges at place p
    left: Paired[Matrix[np.uint32]]  # [p, OF_A or OF_B]: how many of those two are valid
    places: Vector[np.uint32]  # at which the tours differ
    walk: Vector[np.uint32]  # the place after each step
    seen_at: Paired[Matrix[np.int32]]  # [p]: the even and the odd step of the walk that ended at p
    source: Vector[np.uint32]  # one-way roads only: the place from which B arrives at each


def new_cycles(n: int) -> Cycles:
    """Room for tours of `n` cities."""
    return Cycles(places=np.empty(2 * n + 2, np.uint32), start=np.zeros(n + 2, np.int64))


def new_differences(n: int) -> Differences:
    """Room for tours of `n` cities. Between crossings, `seen_at` is all `UNSEEN`."""
    return Differences(
        ends=np.empty((n, 2, 2), np.uint32),
        left=np.empty((n, 2), np.uint32),
        places=np.empty(n, np.uint32),
        walk=np.empty(2 * n + 2, np.uint32),
        seen_at=np.full((n, 2), UNSEEN, np.int32),
        source=np.empty(n, np.uint32),
    )


@inlined
def _note_differences(differences: Differences, p: Int, u: Int, v: Int) -> int:
    """B links place p to u and v. Note the edges there that only one tour has; return how many.

    Each first end is overwritten by the second if both tours have its edge. That avoids branches
    which the processor could not predict.
    """
    n = len(differences.places)
    x = p - 1 if p > 0 else n - 1
    y = p + 1 if p + 1 < n else 0
    only_a_has_x = np.uint32((x != u) & (x != v))
    only_a_has_y = np.uint32((y != u) & (y != v))
    only_b_has_u = np.uint32((u != x) & (u != y))
    here = np.uint32(p)
    differences.ends[here, OF_A, 0] = x
    differences.ends[here, OF_A, only_a_has_x] = y
    differences.ends[here, OF_B, 0] = u
    differences.ends[here, OF_B, only_b_has_u] = v
    count = np.int64(only_a_has_x + only_a_has_y)
    differences.left[here, OF_A] = count
    differences.left[here, OF_B] = count
    return int(count)


@inlined
def _list_differences(parent: Parent, other: Vector[np.uint32], differences: Differences) -> int:
    """Compare A with the `other` tour, B. Return the number of places at which they differ."""
    n = len(other)
    along = differences.walk  # B's places, between its last and its first again
    for i in range(n):
        along[i + 1] = parent.place[other[i]]
    along[0] = along[n]
    along[n + 1] = along[1]
    count = 0
    for first in range(0, n, 64):
        # The processor cannot predict where the tours differ, so that is first noted in bits.
        differing = np.uint64(0)
        for bit in range(min(64, n - first)):
            u, p, v = _three_from(along, first + bit)
            differing |= np.uint64(abs(u - p) + abs(v - p) != 2) << np.uint64(bit)
        while differing:
            u, p, v = _three_from(along, first + lowest_bit(differing))
            differing = without_lowest_bit(differing)
            if _note_differences(differences, p, u, v):
                differences.places[np.uint32(count)] = p
                count += 1
    return count


@inlined
def _three_from(places: Vector[np.uint32], i: int) -> tuple[np.int64, np.int64, np.int64]:
    first, second, third = np.uint64(i), np.uint64(i + 1), np.uint64(i + 2)
    return np.int64(places[first]), np.int64(places[second]), np.int64(places[third])


@inlined
def _use_up(differences: Differences, p: Int, tour: Int, q: Int) -> None:
    """Take the edge to q off the list at p, by moving the other edge to the front."""
    kept = np.uint32(differences.ends[p, tour, 0] == q)
    differences.ends[p, tour, 0] = differences.ends[p, tour, kept]
    differences.left[p, tour] -= 1


@inlined
def _cut_off(differences: Differences, first: int, last: int, cycles: Cycles, number: int) -> None:
    """The walk is at the same place after steps `first` and `last`. Make that loop a cycle."""
    begin = first + (first & 1)  # an even step is followed by an edge of A
    start = cycles.start[number]
    for j in range(last - first):
        cycles.places[np.uint32(start + j)] = differences.walk[np.uint32(begin + j)]
    cycles.start[number + 1] = start + last - first
    for j in range(first + 1, last):
        differences.seen_at[differences.walk[np.uint32(j)], j & 1] = UNSEEN


@inlined
def edge_cycles(
    parent: Parent,
    other: Vector[np.uint32],
    differences: Differences,
    cycles: Cycles,
    stream: Vector[np.int64],
) -> int:
    """Fill `cycles` for symmetric lengths, and return their number.

    A random walk follows A and B in turn. Whenever it meets itself in step, that loop is cut off.
    """
    walk, seen_at = differences.walk, differences.seen_at
    count = 0
    for i in range(_list_differences(parent, other, differences)):
        origin = differences.places[i]
        steps = 0
        walk[0] = origin
        seen_at[origin, 0] = 0
        while steps or differences.left[origin, OF_A]:
            p = walk[np.uint32(steps)]
            tour = steps & 1
            choice = below(stream, 2) & (
                np.int64(differences.left[p, tour]) >> 1
            )  # 0 if one is left
            q = differences.ends[p, tour, np.uint32(choice)]
            _use_up(differences, p, tour, q)
            _use_up(differences, q, tour, p)
            steps += 1
            walk[np.uint32(steps)] = q
            earlier = np.int64(seen_at[q, steps & 1])
            if earlier == UNSEEN:
                seen_at[q, steps & 1] = steps
            else:
                _cut_off(differences, int(earlier), steps, cycles, count)
                count += 1
                steps = int(earlier)
        seen_at[origin, 0] = UNSEEN
    return count


@inlined
def arc_cycles(
    parent: Parent, other: Vector[np.uint32], differences: Differences, cycles: Cycles
) -> int:
    """Fill `cycles` for one-way roads, and return their number. Tails and heads alternate."""
    n = len(other)
    source = differences.source
    before = parent.place[other[n - 1]]
    for i in range(n):
        here = parent.place[other[i]]
        source[here] = before
        before = here
    count = 0
    filled = 0
    for origin in range(n):
        tail = origin
        head = tail + 1 if tail + 1 < n else 0
        while source[head] != tail:
            cycles.places[filled] = tail
            cycles.places[filled + 1] = head
            filled += 2
            following = source[head]
            source[head] = tail  # as if B had A's arc, so that it is not taken again
            tail = following
            head = tail + 1 if tail + 1 < n else 0
        if filled > cycles.start[count]:
            count += 1
            cycles.start[count] = filled
    return count


@inlined
def cycle_gain(near: Neighbours, parent: Parent, cycles: Cycles, cycle: Int) -> float:
    """How much shorter B's edges in a cycle are than A's."""
    first, stop = cycles.start[cycle], cycles.start[cycle + 1]
    gain = 0.0
    earlier_head = parent.city[cycles.places[np.uint32(stop - 1)]]
    for j in range(first, stop, 2):
        tail = parent.city[cycles.places[np.uint32(j)]]
        head = parent.city[cycles.places[np.uint32(j + 1)]]
        gain += length_of(near, tail, head) - length_of(near, tail, earlier_head)
        earlier_head = head
    return gain
