"""A child of tour A: A with the edges of some AB-cycles swapped.

Dropping k edges cuts A into k segments, and B's edges link those into subtours. Only the ends of
the segments are touched, so a child costs its own size and not n. Each change of a link goes into
a journal, from which `restore` makes the child A again.

Example: in a tour of eight cities, a cycle drops (1, 2) and (5, 6), and adds (2, 5) and (6, 1).
Segment 0 has the places 6, 7, 0, 1, and segment 1 has 2, 3, 4, 5. Each added edge links a segment
to itself, so there are two subtours.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Int, Matrix, Paired, Vector, find_root, inlined
from .ab_cycles import Cycles
from .parents import Neighbours, Parent, length_of

BEFORE, AFTER = 0, 1  # with one-way roads the two links of a place keep these meanings


class Journal(NamedTuple):
    """The changes of the links, the earliest first. Each edge appears at both of its ends."""

    place: Vector[np.uint32]
    side: Vector[np.uint32]
    old: Vector[np.uint32]
    new: Vector[np.uint32]
    saving: Vector[np.float64]  # of the old link
    length: Vector[np.int64]  # one number


class Segments(NamedTuple):
    """The pieces of A, in its order, and the subtours that they form."""

    last: Vector[np.uint32]  # the last place of each; the first segment wraps around
    of_end: Vector[np.uint32]  # by place: the segment that begins or ends there
    root: Vector[np.uint32]  # a union-find forest, whose roots stand for the subtours
    ring: Vector[np.uint32]  # another segment of the same subtour; these links pass through all
    size: Vector[np.int64]  # at a root: the cities of its subtour


class Child(NamedTuple):
    """Between crossings the journal is empty, and `link` is the cycle 0, 1, 2, ..."""

    link: Paired[Matrix[np.uint32]]  # the two neighbours of each place
    saving: Paired[Matrix[np.float64]]  # what dropping each of those links saves; see `saving_of`
    journal: Journal
    segments: Segments


def new_child(n: int) -> Child:
    """Room for tours of `n` cities."""
    places = np.arange(n, dtype=np.uint32)
    room = 6 * n + 8  # two entries per dropped edge, and four per join
    journal = Journal(
        place=np.empty(room, np.uint32),
        side=np.empty(room, np.uint32),
        old=np.empty(room, np.uint32),
        new=np.empty(room, np.uint32),
        saving=np.empty(room),
        length=np.zeros(1, np.int64),
    )
    segments = Segments(
        last=np.empty(n, np.uint32),
        of_end=np.empty(n, np.uint32),
        root=np.empty(n, np.uint32),
        ring=np.empty(n, np.uint32),
        size=np.empty(n, np.int64),
    )
    link = np.column_stack(((places + n - 1) % n, (places + 1) % n))
    return Child(link, np.empty((n, 2)), journal, segments)


@inlined
def take_savings(child: Child, savings: Vector[np.float64]) -> None:
    """Fill `saving` for a new tour A, from the `savings` of the edges after its places."""
    before = savings[len(savings) - 1]
    for p in range(len(savings)):
        child.saving[p, BEFORE] = before
        before = savings[p]
        child.saving[p, AFTER] = before


@inlined
def relink(child: Child, p: Int, side: Int, new: Int, length: float) -> None:
    """Make `new`, which is `length` away, the neighbour of p on this side."""
    journal = child.journal
    entry = np.uint32(journal.length[0])
    journal.place[entry] = p
    journal.side[entry] = side
    journal.old[entry] = child.link[p, side]
    journal.new[entry] = new
    journal.saving[entry] = child.saving[p, side]
    journal.length[0] += 1
    child.link[p, side] = new
    child.saving[p, side] = length


@inlined
def side_of(child: Child, p: Int, neighbour: Int) -> np.uint32:
    """On which side p links to this neighbour."""
    return np.uint32(child.link[p, 0] != neighbour)


@inlined
def restore(child: Child) -> None:
    """Make the child equal to A again."""
    journal = child.journal
    for i in range(journal.length[0] - 1, -1, -1):
        entry = np.uint32(i)
        child.link[journal.place[entry], journal.side[entry]] = journal.old[entry]
        child.saving[journal.place[entry], journal.side[entry]] = journal.saving[entry]
    journal.length[0] = 0


@inlined
def _sort(values: Vector[np.uint32], count: int) -> None:
    """Shell's sort, which is a plain insertion sort on the usual handful."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            value = values[np.uint32(i)]
            j = i
            while j >= gap and values[np.uint32(j - gap)] > value:
                values[np.uint32(j)] = values[np.uint32(j - gap)]
                j -= gap
            values[np.uint32(j)] = value
        gap //= 3


@inlined
def cut(segments: Segments, cycles: Cycles, chosen: Vector[np.uint32]) -> int:
    """Cut A at its edges in the chosen cycles. Return the number of segments."""
    n = len(segments.last)
    count = 0
    for cycle in chosen:
        for j in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
            p = np.int64(cycles.places[np.uint32(j)])
            q = np.int64(cycles.places[np.uint32(j + 1)])
            segments.last[np.uint32(count)] = min(p, q) if abs(p - q) == 1 else n - 1
            count += 1
    _sort(segments.last, count)
    before = np.int64(segments.last[count - 1]) - n
    for s in range(count):
        first = before + 1 if before >= -1 else before + 1 + n
        segments.of_end[np.uint32(first)] = s
        segments.of_end[segments.last[s]] = s
        segments.root[s] = s
        segments.ring[s] = s
        segments.size[s] = segments.last[s] - before
        before = segments.last[s]
    return count


@inlined
def unite(segments: Segments, one: Int, other: Int) -> None:
    """Make the subtour with the root `one` a part of that with the root `other`."""
    segments.root[one] = other
    segments.size[other] += segments.size[one]
    segments.ring[one], segments.ring[other] = segments.ring[other], segments.ring[one]


@inlined
def swap_edges(
    near: Neighbours, parent: Parent, child: Child, cycles: Cycles, chosen: Vector[np.uint32]
) -> int:
    """After `cut`, put in B's edges. Return how many of them linked two different subtours."""
    segments = child.segments
    one_way = near.heads > 0
    links = 0
    for cycle in chosen:
        first, stop = cycles.start[cycle], cycles.start[cycle + 1]
        p = cycles.places[np.uint32(stop - 2)]
        q = cycles.places[np.uint32(stop - 1)]
        for j in range(first, stop, 2):
            # A has the edges from p to q and from r to s, and B has the one from r to q.
            r = cycles.places[np.uint32(j)]
            s = cycles.places[np.uint32(j + 1)]
            length = length_of(near, parent.city[r], parent.city[q])
            relink(child, q, np.uint32(BEFORE) if one_way else side_of(child, q, p), r, length)
            relink(child, r, np.uint32(AFTER) if one_way else side_of(child, r, s), q, length)
            one = find_root(segments.root, segments.of_end[q])
            other = find_root(segments.root, segments.of_end[r])
            if one != other:
                unite(segments, one, other)
                links += 1
            p, q = r, s
    return links


@inlined
def subtour_at(segments: Segments, count: int, p: Int) -> Int:
    """The root of the subtour that holds place p, among `count` segments."""
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if segments.last[middle] < p:
            low = middle + 1
        else:
            high = middle
    return find_root(segments.root, np.uint32(low if low < count else 0))


@inlined
def write_tour(
    child: Child, city: Vector[np.uint32], tour: Vector[np.uint32], savings: Vector[np.float64]
) -> None:
    """List the cities of a child without subtours, and the saving after each. `city` is A."""
    link = child.link
    p = np.uint32(0)
    side = np.uint32(AFTER)  # on which the tour leaves p
    done = 0
    while done < len(tour):
        # Most links are A's. Counting along them is quicker than waiting for each to be read.
        step = 1 if side == AFTER else -1
        while True:
            tour[np.uint32(done)] = city[p]
            savings[np.uint32(done)] = child.saving[p, side]
            done += 1
            following = np.uint32(p + step)
            if link[p, side] != following or link[following, side ^ 1] != p or done == len(tour):
                break
            p = following
        before, p = p, link[p, side]
        side = np.uint32(link[p, BEFORE] == before)
