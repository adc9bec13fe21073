"""Neighbours found by reading whole rows of distances: for matrices and small instances."""

from collections.abc import Callable

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, Workers, inlined, kernel, routine, spans
from ...problem import MATRIX, Space, distance_rows
from ...problem.distances import FLOAT32, INT32, INT64, distance_block
from .parameters import NEIGHBOURHOOD

_CELLS_AT_ONCE = 200_000  # which stay in the cache


def _scan(n: int, read: Callable[[int, int], None], workers: Workers) -> None:
    """Have `n` rows of `n` cells read, in blocks."""
    blocks = spans(n, max(8, _CELLS_AT_ONCE // n))
    workers.map(lambda block: read(*block), blocks, "nearest neighbours")


def nearest_by_scan(space: Space, k: int, workers: Workers) -> Array:
    """Each city's `k` nearest others, nearest first."""
    n = len(space.data)
    nearest = np.empty((n, k), np.int32)

    def read(first: int, stop: int) -> None:
        _nearest_in_rows(distance_rows(space, first, stop), first, nearest[first:stop])

    _scan(n, read, workers)
    return nearest


def nearest_arcs(space: Space, heads: int, k: int, workers: Workers) -> Array:
    """For each node of a one-way problem, the other ends of its `k` shortest arcs, likewise."""
    leaving, arriving = np.empty((2, heads, min(k, heads - 1)), np.int32)

    def read(first: int, stop: int) -> None:
        rows = distance_block(space, (first, stop), (heads, 2 * heads))
        _nearest_in_rows(rows, first, leaving[first:stop])
        columns = distance_block(space, (0, heads), (heads + first, heads + stop))
        _nearest_in_rows(columns.T.copy(), first, arriving[first:stop])

    _scan(heads, read, workers)
    return np.concatenate((leaving + heads, arriving))


def nearest_and_directions(space: Space, k: int, workers: Workers) -> tuple[Array, Array]:
    """`nearest_by_scan`, and each city's nearest in each direction, padded with the city itself.

    Hurried `workers` take the nearest cities for the directions too.
    """
    n = len(space.data)
    if not space.is_matrix:
        space = Space(MATRIX, distance_rows(space, 0, n))
    nearest = np.empty((n, k), np.int32)
    directions = np.empty((n, min(k, NEIGHBOURHOOD.directions)), np.int32)

    def read(first: int, stop: int) -> None:
        rows = distance_rows(space, first, stop)
        _nearest_in_rows(rows, first, nearest[first:stop])
        directions[first:stop] = nearest[first:stop, : directions.shape[1]]
        if not workers.hurried:
            _unshadowed_in_rows(space, rows, first, directions[first:stop])

    _scan(n, read, workers)
    return nearest, directions


@kernel
def _nearest_in_rows(
    rows: Const[Matrix[np.float64]], start: int, nearest: Matrix[np.int32]
) -> None:
    """Ties go to the cities that follow A in number, so that no city is everybody's choice."""
    n, k = rows.shape[1], nearest.shape[1]
    for i in range(len(rows) if k else 0):
        a, row, best = start + i, rows[i], nearest[i]
        count = 0
        farthest = np.inf  # of the best, once there are k
        for first, stop in ((a + 1, n), (0, a)):
            for b in range(np.uint64(first), np.uint64(stop)):
                if row[b] >= farthest:
                    continue
                count = min(count + 1, k)
                slot = count - 1
                while slot and row[b] < row[best[slot - 1]]:
                    best[slot] = best[slot - 1]
                    slot -= 1
                best[slot] = b
                if count == k:
                    farthest = row[best[k - 1]]


@kernel
def _unshadowed_in_rows(
    space: Space, rows: Const[Matrix[np.float64]], start: int, chosen: Matrix[np.int32]
) -> None:
    """Strike out what A's nearest city shadows, choose the nearest that is left, and repeat.

    What remains points in new directions, as Delaunay edges do. The first of each row of `chosen`
    is given.
    """
    n = rows.shape[1]
    alive = np.empty(n, np.uint32)
    for i in range(len(rows)):
        a, row, c = start + i, rows[i], np.int64(chosen[i, 0])
        for step in range(1, n):
            alive[np.uint64(step - 1)] = a + step - (n if a + step >= n else 0)
        count = n - 1
        floor = min(row[c], 0.0)
        for slot in range(1, chosen.shape[1]):
            if count:
                count, c = _strike_out(space, row, c, floor, alive[:count])
            chosen[i, slot] = c if count else a


@inlined
def _strike_out(
    space: Space, from_a: Const[Vector[np.float64]], c: Int, floor: float, alive: Vector[np.uint32]
) -> tuple[int, np.int64]:
    """`_keep_unshadowed`, which is compiled for each type that C's row may have."""
    if space.kind == MATRIX:
        return _keep_unshadowed(from_a, space.data[c], c, floor, alive)
    words = space.table[c]
    if space.element == INT32:
        return _keep_unshadowed(from_a, words, c, floor, alive)
    if space.element == INT64:
        return _keep_unshadowed(from_a, words.view(np.int64), c, floor, alive)
    if space.element == FLOAT32:
        return _keep_unshadowed(from_a, words.view(np.float32), c, floor, alive)
    return _keep_unshadowed(from_a, words.view(np.float64), c, floor, alive)


@routine
def _keep_unshadowed(
    from_a: Const[Vector[np.float64]], from_c: Array, c: Int, floor: float, alive: Vector[np.uint32]
) -> tuple[int, np.int64]:
    """Move the cities that C does not shadow to the front. Return how many, and the nearest.

    C shadows B if AC^2 + CB^2 < AB^2 (in the plane: C lies in the circle on AB), or if they share
    a spot. Lengths count from `floor`.
    """
    ac = from_a[c] - floor
    kept = np.uint64(0)
    nearest = np.int64(c)
    least = np.inf
    for b in alive:
        ab, cb = from_a[b] - floor, np.float64(from_c[b]) - floor
        stays = (b != c) & (cb > 0.0) & (ac * ac + cb * cb >= ab * ab)
        alive[kept] = b
        kept += np.uint64(stays)  # without a branch, which would often be mispredicted
        if ab < least and stays:
            least = ab
            nearest = np.int64(b)
    return int(np.int64(kept)), nearest
