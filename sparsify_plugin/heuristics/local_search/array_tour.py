"""A tour held as an array of cities and an array of their places, with reversible changes."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Int, Matrix, Vector, inlined, routine

JOURNAL = 1024


class ArrayTour(NamedTuple):
    """A tour under local search."""

    city: Vector[np.uint32]  # the city at each place
    place: Vector[np.uint32]  # the place of each city
    journal: Matrix[np.int64]  # (first place, count) of the latest reversals
    queue: Vector[np.uint32]  # a circular queue of the cities still to be looked at
    queued: Vector[np.bool_]
    counters: Vector[np.int64]  # reversals in the journal, head of the queue, length of the queue


def array_tour(tour: Array) -> ArrayTour:
    """An array tour that holds a copy of `tour`, with an empty queue."""
    n = len(tour)
    place = np.empty(n, np.uint32)
    place[tour] = np.arange(n)
    journal, queue = np.empty((JOURNAL, 2), np.int64), np.empty(n, np.uint32)
    return ArrayTour(
        tour.astype(np.uint32), place, journal, queue, np.zeros(n, bool), np.zeros(3, np.int64)
    )


@inlined
def step(tour: ArrayTour, a: Int, direction: Int) -> Int:
    """The city after A (`direction` 1) or before it (-1)."""
    n, place = len(tour.city), tour.place[a] + direction
    return tour.city[np.uint32(0 if place == n else n - 1 if place < 0 else place)]


@inlined
def steps_to(tour: ArrayTour, a: Int, b: Int, direction: Int) -> Int:
    """How many steps in `direction` lead from A to B."""
    steps = (np.int64(tour.place[b]) - np.int64(tour.place[a])) * direction
    return steps + (len(tour.city) if steps < 0 else 0)


@routine
def flip(tour: ArrayTour, first: Int, count: Int) -> None:
    """Reverse `count` places from `first` on, around the end of the array if need be."""
    city, place, n = tour.city, tour.place, len(tour.city)
    i, j, swaps = first, (first + count - 1) % n, count // 2
    while swaps:
        run = min(swaps, n - i, j + 1)
        for k in range(run):
            left, right = np.uint32(i + k), np.uint32(j - k)
            a, b = city[left], city[right]
            city[left], city[right], place[a], place[b] = b, a, right, left
        i, j, swaps = (i + run) % n, (j - run + n) % n, swaps - run


@routine
def reverse(tour: ArrayTour, first: Int, count: Int) -> None:
    """`flip`, noted in the journal."""
    entry = min(tour.counters[0], JOURNAL - 1)
    tour.journal[entry, 0], tour.journal[entry, 1] = first, count
    tour.counters[0] += 1
    flip(tour, first, count)


@routine
def exchange(tour: ArrayTour, a: Int, b: Int, c: Int, d: Int) -> None:
    """Replace edges AB and CD, which point the same way round, by AC and BD."""
    n = len(tour.city)
    if step(tour, a, np.int64(1)) != b:
        a, b, c, d = b, a, d, c
    count = steps_to(tour, b, c, np.int64(1)) + 1
    if 2 * count <= n:
        reverse(tour, np.int64(tour.place[b]), count)
    else:
        reverse(tour, np.int64(tour.place[d]), n - count)


@inlined
def enqueue(tour: ArrayTour, a: Int) -> None:
    """Have the search look at A again."""
    if not tour.queued[a]:
        end = tour.counters[1] + tour.counters[2]
        tour.queue[end - len(tour.city) if end >= len(tour.city) else end] = a
        tour.queued[a] = True
        tour.counters[2] += 1


@inlined
def dequeue(tour: ArrayTour) -> Int:
    """The city that has waited longest."""
    head = tour.counters[1]
    a = tour.queue[head]
    tour.counters[1] = 0 if head + 1 == len(tour.city) else head + 1
    tour.counters[2] -= 1
    tour.queued[a] = False
    return a
