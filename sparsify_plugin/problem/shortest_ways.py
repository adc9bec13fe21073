"""Shortest ways over the roads of a matrix or a network, by Dijkstra's algorithm (1959).

SciPy has it too, but holds the GIL, and cannot stop once the cities that are wanted are reached.
A city is settled once and for all, so the ways form a tree however their sums are rounded.
"""

import time
from typing import NamedTuple

import numpy as np

from .._runtime import (
    Array,
    Const,
    Int,
    Matrix,
    OutOfTimeError,
    Vector,
    Workers,
    inlined,
    kernel,
    spans,
)
from .distances import MATRIX, Space

ROADS_PER_PIECE = 20_000_000  # that are read between two looks at the clock
HEAP_STEP = 50  # settling a city takes as long as reading so many roads
TRIAL_SHARE = 0.15  # of the time, after which the speed so far is trusted
NOWHERE = -1


class Frontier(NamedTuple):
    """The cities that are reached but not settled, as a binary heap with the nearest on top."""

    length: Vector[np.float64]  # by city: of the shortest way so far
    heap: Vector[np.int32]
    slot: Vector[np.int32]  # by city: where it is in the heap


def shortest_ways(
    space: Space,
    sources: Array,
    targets: Array,
    workers: Workers,
    before: Array | None = None,
    enough: int | None = None,
) -> Array:
    """The length from each source to each of the distinct targets; inf where there is no way.

    No road may be negative. A source's row of `before` gets the city before each on its way.
    Once `enough` targets are settled, the others keep the length of the best way so far, or inf.

    Raises `OutOfTimeError` as soon as it is clear that the work would not end by the deadline. A
    small task is one piece of work, which is finished even after that.
    """
    n = len(space.data)
    sources, targets = sources.astype(np.int64), targets.astype(np.int64)
    lengths = np.empty((len(sources), len(targets)))
    enough = min(enough or n, len(targets))
    began = time.monotonic()
    done: list[int] = []  # the rows of each finished piece

    def fill(span: tuple[int, int]) -> None:
        if done:
            _require_time(began, sum(done) / len(sources), workers.deadline)
        rows = slice(*span)
        own_before = np.empty((1, n), np.int32) if before is None else before[rows]
        _fill_ways(space, sources[rows], targets, enough, lengths[rows], own_before)
        done.append(span[1] - span[0])

    roads = n * n if space.kind == MATRIX else len(space.roads)
    per_source = (roads + HEAP_STEP * n) * enough // len(targets) + n
    pieces = spans(len(sources), 1 + ROADS_PER_PIECE // per_source)
    if len(pieces) == 1:
        fill(pieces[0])
    else:
        workers.map(fill, pieces, "shortest ways")
    return lengths


def _require_time(began: float, share_done: float, deadline: float) -> None:
    """Give up early, so that time is left for something else."""
    spent, allowed = time.monotonic() - began, deadline - began
    if spent > TRIAL_SHARE * allowed and spent > share_done * allowed:
        raise OutOfTimeError


@inlined
def _put(frontier: Frontier, a: Int, slot: int) -> None:
    frontier.heap[slot] = a
    frontier.slot[a] = slot


@inlined
def _reach(frontier: Frontier, size: int, b: Int, length: float) -> int:
    """Note a shorter way to B, and return the new size of the heap."""
    if frontier.length[b] == np.inf:
        frontier.slot[b] = size
        size += 1
    frontier.length[b] = length
    slot = int(np.int64(frontier.slot[b]))
    while slot and frontier.length[frontier.heap[(slot - 1) // 2]] > length:
        _put(frontier, frontier.heap[(slot - 1) // 2], slot)
        slot = (slot - 1) // 2
    _put(frontier, b, slot)
    return size


@inlined
def _drop_top(frontier: Frontier, size: int) -> int:
    """Take the nearest city off the heap, and return its new size."""
    length, heap, _ = frontier
    size -= 1
    last = heap[size]
    slot = 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and length[heap[child + 1]] < length[heap[child]]:
            child += 1
        if length[heap[child]] >= length[last]:
            break
        _put(frontier, heap[child], slot)
        slot = child
    _put(frontier, last, slot)
    return size


@inlined
def _follow_roads(
    space: Space, frontier: Frontier, size: int, a: Int, before: Vector[np.int32]
) -> int:
    """Try each road out of A, which has just been settled. Return the new size of the heap."""
    length = frontier.length
    to_a = length[a]
    if space.kind == MATRIX:
        row = space.data[a]
        for b in range(len(row)):
            if to_a + row[b] < length[b] and row[b] < space.missing:
                size = _reach(frontier, size, b, to_a + row[b])
                before[b] = a
    else:
        roads = space.roads
        for road in range(int(roads[a, 0]), int(roads[a, 1])):
            b = int(roads[road, 0])
            if to_a + roads[road, 1] < length[b]:
                size = _reach(frontier, size, b, to_a + roads[road, 1])
                before[b] = a
    return size


@kernel
def _fill_ways(
    space: Space,
    sources: Const[Vector[np.int64]],
    targets: Const[Vector[np.int64]],
    enough: int,
    lengths: Matrix[np.float64],
    before: Matrix[np.int32],
) -> None:
    """`before` has a row for each source, or one that all of them overwrite."""
    n = len(space.data)
    frontier = Frontier(np.empty(n), np.empty(n, np.int32), np.empty(n, np.int32))
    is_target = np.zeros(n, np.bool_)
    for b in targets:
        is_target[b] = True
    for row in range(len(sources)):
        own_before = before[row % len(before)]
        own_before[:] = NOWHERE
        frontier.length[:] = np.inf
        size = _reach(frontier, 0, sources[row], 0.0)
        waiting = enough
        while size and waiting:
            a = frontier.heap[0]
            waiting -= is_target[a]
            size = _follow_roads(space, frontier, _drop_top(frontier, size), a, own_before)
        for column in range(len(targets)):
            lengths[row, column] = frontier.length[targets[column]]
