"""A tour held as an array of cities and an array of their places.

Every change is a reversal of some consecutive places. The latest reversals are noted, so that a
kick that did not pay can be taken back. A queue holds the cities near which an improving move may
exist; the others are not looked at (Bentley's don't-look bits).

Cities and places are unsigned, which spares each array access the test for a negative index.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Int, Vector, inlined, routine

MOST_REVERSALS = 1024  # that can be taken back


class Reversals(NamedTuple):
    """The latest reversals, the earliest first."""

    first: Vector[np.int64]  # the first place of each
    size: Vector[np.int64]  # how many places it covered
    length: Vector[np.int64]  # one number


class Queue(NamedTuple):
    """A circular queue that holds each city at most once."""

    city: Vector[np.uint32]
    holds: Vector[np.bool_]  # by city
    head: Vector[np.int64]  # one number
    length: Vector[np.int64]  # one number


class ArrayTour(NamedTuple):
    """A tour under local search."""

    city: Vector[np.uint32]  # the city at each place
    place: Vector[np.uint32]  # the place of each city
    reversals: Reversals
    queue: Queue


def array_tour(tour: Array) -> ArrayTour:
    """An array tour that holds a copy of `tour`, with an empty queue."""
    n = len(tour)
    place = np.empty(n, np.uint32)
    place[tour] = np.arange(n)
    reversals = Reversals(
        first=np.empty(MOST_REVERSALS, np.int64),
        size=np.empty(MOST_REVERSALS, np.int64),
        length=np.zeros(1, np.int64),
    )
    queue = Queue(
        city=np.empty(n, np.uint32),
        holds=np.zeros(n, bool),
        head=np.zeros(1, np.int64),
        length=np.zeros(1, np.int64),
    )
    return ArrayTour(tour.astype(np.uint32), place, reversals, queue)


def steps_per_piece(n: int) -> int:
    """Steps of a search between two looks at the clock. Each may touch all `n` cities."""
    return 1 + 500_000_000 // n


@inlined
def step(tour: ArrayTour, a: Int, direction: Int) -> int:
    """The city after A (`direction` 1) or before it (-1)."""
    n = len(tour.city)
    place = tour.place[a] + direction
    if place == n:
        place = 0
    elif place < 0:
        place = n - 1
    return tour.city[np.uint32(place)]


@inlined
def steps_to(tour: ArrayTour, a: Int, b: Int, direction: Int) -> int:
    """How many steps in `direction` lead from A to B."""
    steps = (np.int64(tour.place[b]) - np.int64(tour.place[a])) * direction
    if steps < 0:
        steps += len(tour.city)
    return int(steps)


@routine
def _flip(city: Vector[np.uint32], place: Vector[np.uint32], first: int, size: int) -> None:
    """Reverse `size` places from `first` on, around the end of the array if need be."""
    n = len(city)
    left = first
    right = first + size - 1
    if right >= n:
        right -= n
    swaps = size // 2
    while swaps:
        run = min(swaps, n - left, right + 1)  # until either side reaches an end of the array
        for k in range(run):
            p, q = np.uint32(left + k), np.uint32(right - k)
            a, b = city[p], city[q]
            city[p], city[q] = b, a
            place[a], place[b] = q, p
        swaps -= run
        left = left + run if left + run < n else 0
        right = right - run if right >= run else n - 1


@inlined
def reverse(tour: ArrayTour, first: Int, size: Int) -> None:
    """Reverse `size` places from `first` on, and note that."""
    reversals = tour.reversals
    entry = min(reversals.length[0], MOST_REVERSALS - 1)
    reversals.first[entry] = first
    reversals.size[entry] = size
    reversals.length[0] += 1
    _flip(tour.city, tour.place, reversals.first[entry], reversals.size[entry])


@inlined
def take_back(tour: ArrayTour) -> None:
    """Undo all reversals since their `length` was set to 0."""
    reversals = tour.reversals
    for entry in range(reversals.length[0] - 1, -1, -1):
        _flip(tour.city, tour.place, reversals.first[entry], reversals.size[entry])


@inlined
def exchange(tour: ArrayTour, a: Int, b: Int, c: Int, d: Int) -> None:
    """Replace edges AB and CD, which point the same way round, by AC and BD."""
    n = len(tour.city)
    if step(tour, a, np.int64(1)) != b:
        a, b = b, a
        c, d = d, c
    size = steps_to(tour, b, c, np.int64(1)) + 1
    first = tour.place[b]
    if 2 * size > n:  # reversing all the rest gives the same cycle
        first = tour.place[d]
        size = n - size
    reverse(tour, first, size)


@inlined
def enqueue(tour: ArrayTour, a: Int) -> None:
    """Have the search look at A again."""
    queue = tour.queue
    if queue.holds[a]:
        return
    end = queue.head[0] + queue.length[0]
    if end >= len(queue.city):
        end -= len(queue.city)
    queue.city[end] = a
    queue.holds[a] = True
    queue.length[0] += 1


@inlined
def dequeue(tour: ArrayTour) -> int:
    """The city that has waited longest."""
    queue = tour.queue
    head = queue.head[0]
    a = queue.city[head]
    queue.head[0] = head + 1 if head + 1 < len(queue.city) else 0
    queue.length[0] -= 1
    queue.holds[a] = False
    return a
