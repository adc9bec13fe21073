"""The one distance function behind every kernel, for points and matrices alike."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime import Array, inlined, kernel, routine

EUCLIDEAN, ROUNDED, MATRIX, CEILING, ATT, MANHATTAN, MAXIMUM, XRAY1, XRAY2 = range(9)
HAVERSINE, GEO, GEOM = SPHERICAL = (9, 10, 11)

MEAN_EARTH_RADIUS = 6_371_008.8  # metres (IUGG)
TSPLIB_EARTH_RADIUS = 6378.388  # kilometres


class Space(NamedTuple):
    """Cities as kernels see them.

    `data` is the (n, n) matrix, or (n, 3) points: unit vectors on the sphere, z = 0 in the plane.
    """

    kind: int
    data: Array

    def take(self, cities: Array) -> "Space":
        """The space of `cities` alone, renumbered in that order."""
        chosen = np.ix_(cities, cities) if self.kind == MATRIX else cities
        return Space(self.kind, self.data[chosen])


@routine
def _other_distance(kind: int, dx: float, dy: float, dz: float) -> float:
    square = dx * dx + dy * dy + dz * dz
    if kind == CEILING:
        return np.ceil(math.sqrt(square))
    if kind == ATT:
        return np.ceil(math.sqrt(square / 10.0))
    if kind == MANHATTAN:
        return np.floor(dx + dy + dz + 0.5)
    if kind == MAXIMUM:
        return np.floor(max(dx, dy, dz) + 0.5)
    if XRAY1 <= kind <= XRAY2:
        sx, sy, sz = (1.0, 1.0, 1.0) if kind == XRAY1 else (1.25, 1.5, 1.15)
        return np.floor(100.0 * max(min(dx, abs(dx - 360.0)) / sx, dy / sy, dz / sz) + 0.5)
    angle = 2.0 * math.asin(min(1.0, 0.5 * math.sqrt(square)))
    if kind == HAVERSINE:
        return MEAN_EARTH_RADIUS * angle
    return np.floor(TSPLIB_EARTH_RADIUS * (1.0 if kind == GEO else 1000.0) * angle + 1.0)


@inlined
def distance(space: Space, a: int, b: int) -> float:
    """The length of edge AB."""
    kind, data = space
    if kind == MATRIX:
        return data[a, b]
    dx, dy, dz = data[a, 0] - data[b, 0], data[a, 1] - data[b, 1], data[a, 2] - data[b, 2]
    if kind <= ROUNDED:
        length = math.sqrt(dx * dx + dy * dy + dz * dz)
        return np.floor(length + 0.5) if kind == ROUNDED else length
    return _other_distance(kind, abs(dx), abs(dy), abs(dz))


@kernel
def _measure(space: Space, edges: Array, lengths: Array) -> None:
    for e in range(len(edges)):
        lengths[e] = distance(space, edges[e, 0], edges[e, 1])


def edge_lengths(space: Space, edges: Array) -> Array:
    """The lengths of the (m, 2) `edges`."""
    lengths = np.empty(len(edges))
    _measure(space, np.require(edges, np.int32, ["C", "W"]), lengths)
    return lengths


@kernel
def _measure_rows(space: Space, start: int, rows: Array) -> None:
    for row in range(len(rows)):
        for b in range(rows.shape[1]):
            rows[row, b] = distance(space, start + row, b)
        rows[row, start + row] = 0.0


def distance_rows(space: Space, start: int, stop: int) -> Array:
    """Rows `start` to `stop` of the distance matrix."""
    rows = np.empty((stop - start, len(space.data)))
    _measure_rows(space, start, rows)
    return rows
