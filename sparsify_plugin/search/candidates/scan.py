"""Neighbours found by reading whole rows of distances: for matrices and small instances."""

import numpy as np

from ..._runtime import Array, Const, Matrix, Workers, kernel, spans
from ...problem import Space, distance, distance_rows
from .parameters import NEIGHBOURHOOD

_ROW_CELLS = 500_000


def _row_spans(n: int) -> list[tuple[int, int]]:
    return spans(n, max(1, _ROW_CELLS // n))


@kernel
def _nearest_in_rows(
    rows: Const[Matrix[np.float64]], start: int, nearest: Matrix[np.int32]
) -> None:
    """Ties go to the cities that follow A in number, so that no city is everybody's choice."""
    n, k = rows.shape[1], nearest.shape[1]
    for i in range(len(rows)):
        row, best = rows[i], nearest[i]
        for step in range(1, n):
            b = start + i + step
            b -= n if b >= n else 0
            place = min(step - 1, k)
            while place > 0 and row[b] < row[best[place - 1]]:
                if place < k:
                    best[place] = best[place - 1]
                place -= 1
            if place < k:
                best[place] = b


def nearest_by_scan(space: Space, k: int, workers: Workers) -> Array:
    """Each city's `k` nearest others, nearest first."""
    n = len(space.data)
    nearest = np.empty((n, k), np.int32)

    def scan(span: tuple[int, int]) -> None:
        _nearest_in_rows(distance_rows(space, *span), span[0], nearest[slice(*span)])

    workers.map(scan, _row_spans(n), "nearest neighbours")
    return nearest


@kernel
def _unshadowed_in_rows(
    space: Space, rows: Const[Matrix[np.float64]], start: int, chosen: Matrix[np.int32]
) -> None:
    """Choose A's nearest city C, strike out what C shadows, and repeat.

    C shadows B if AC^2 + CB^2 < AB^2 (in the plane: C lies in the circle on AB), or if they
    share a spot. What remains points in new directions, as Delaunay edges do.
    """
    n = rows.shape[1]
    alive = np.empty(n, np.int64)
    for i in range(len(rows)):
        a, row, count = start + i, rows[i], n - 1
        c = (a + 1) % n
        for step in range(1, n):
            alive[step - 1] = b = a + step - (n if a + step >= n else 0)
            c = b if row[b] < row[c] else c
        floor = min(row[c], 0.0)
        for slot in range(chosen.shape[1]):
            chosen[i, slot] = c if count else a
            ac, kept, following = row[c] - floor, 0, -1
            for j in range(count):
                b = alive[j]
                cb, ab = max(distance(space, c, b) - floor, 0.0), row[b] - floor
                if b != c and cb > 0.0 and ac * ac + cb * cb >= ab * ab:
                    following = b if following < 0 or row[b] < row[following] else following
                    alive[kept] = b
                    kept += 1
            count, c = kept, following


def directions_by_scan(space: Space, workers: Workers) -> Array:
    """For each city, its nearest neighbour in each direction (padded with the city itself)."""
    n = len(space.data)
    chosen = np.empty((n, NEIGHBOURHOOD.directions), np.int32)

    def scan(span: tuple[int, int]) -> None:
        _unshadowed_in_rows(space, distance_rows(space, *span), span[0], chosen[slice(*span)])

    workers.map(scan, _row_spans(n), "long edges")
    return chosen
