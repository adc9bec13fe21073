"""A tour held as an array of cities and an array of their places, with reversible changes."""

from typing import NamedTuple

import numpy as np

from ..runtime import Array, Int, inlined, routine

JOURNAL = 1024


class Ring(NamedTuple):
    """A tour under local search."""

    city: Array  # the city at each place
    place: Array  # the place of each city
    journal: Array  # (first place, count) of the latest reversals
    queue: Array  # a circular queue of the cities still to be looked at
    queued: Array
    counters: Array  # reversals in the journal, head of the queue, length of the queue


def new_ring(tour: Array) -> Ring:
    """A ring that holds a copy of `tour`, with an empty queue."""
    n = len(tour)
    place = np.empty(n, np.uint32)
    place[tour] = np.arange(n)
    journal, queue = np.empty((JOURNAL, 2), np.int64), np.empty(n, np.uint32)
    return Ring(
        tour.astype(np.uint32), place, journal, queue, np.zeros(n, bool), np.zeros(3, np.int64)
    )


@inlined
def step(ring: Ring, a: Int, direction: Int) -> Int:
    """The city after A (`direction` 1) or before it (-1)."""
    n, place = len(ring.city), ring.place[a] + direction
    return ring.city[np.uint32(0 if place == n else n - 1 if place < 0 else place)]


@inlined
def ahead(ring: Ring, a: Int, b: Int, direction: Int) -> Int:
    """How many steps in `direction` lead from A to B."""
    steps = (np.int64(ring.place[b]) - np.int64(ring.place[a])) * direction
    return steps + (len(ring.city) if steps < 0 else 0)


@routine
def flip(ring: Ring, first: Int, count: Int) -> None:
    """Reverse `count` places from `first` on, around the end of the array if need be."""
    city, place, n = ring.city, ring.place, len(ring.city)
    i, j, swaps = first, (first + count - 1) % n, count // 2
    while swaps:
        run = min(swaps, n - i, j + 1)
        for k in range(run):
            left, right = np.uint32(i + k), np.uint32(j - k)
            a, b = city[left], city[right]
            city[left], city[right], place[a], place[b] = b, a, right, left
        i, j, swaps = (i + run) % n, (j - run + n) % n, swaps - run


@routine
def reverse(ring: Ring, first: Int, count: Int) -> None:
    """`flip`, noted in the journal."""
    entry = min(ring.counters[0], JOURNAL - 1)
    ring.journal[entry, 0], ring.journal[entry, 1] = first, count
    ring.counters[0] += 1
    flip(ring, first, count)


@routine
def exchange(ring: Ring, a: Int, b: Int, c: Int, d: Int) -> None:
    """Replace edges AB and CD, which point the same way round, by AC and BD."""
    n = len(ring.city)
    if step(ring, a, np.int64(1)) != b:
        a, b, c, d = b, a, d, c
    count = ahead(ring, b, c, np.int64(1)) + 1
    if 2 * count <= n:
        reverse(ring, np.int64(ring.place[b]), count)
    else:
        reverse(ring, np.int64(ring.place[d]), n - count)


@inlined
def enqueue(ring: Ring, a: Int) -> None:
    """Have the search look at A again."""
    if not ring.queued[a]:
        end = ring.counters[1] + ring.counters[2]
        ring.queue[end - len(ring.city) if end >= len(ring.city) else end] = a
        ring.queued[a] = True
        ring.counters[2] += 1


@inlined
def dequeue(ring: Ring) -> Int:
    """The city that has waited longest."""
    head = ring.counters[1]
    a = ring.queue[head]
    ring.counters[1] = 0 if head + 1 == len(ring.city) else head + 1
    ring.counters[2] -= 1
    ring.queued[a] = False
    return a
