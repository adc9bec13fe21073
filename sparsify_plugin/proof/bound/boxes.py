"""A binary tree over the cities in the order of a tour, with a bounding box at each node.

Node 1 is the root, and node v has the children 2v and 2v + 1. Each leaf holds `LEAF` consecutive
cities. A tour keeps near cities together, so the boxes are small; and a cut's runs are each the
union of a few nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, inlined, kernel
from ...problem import EUCLIDEAN, MATRIX, ROADS, SPHERICAL, Space
from ...problem import distances as kinds

LEAF = 8

# No length of this kind is below its factor times the straight line, less 1 for rounding.
_STRETCH = {
    kinds.EUCLIDEAN: 1.0,
    kinds.ROUNDED: 1.0,
    kinds.CEILING: 1.0,
    kinds.FLOOR: 1.0,
    kinds.MANHATTAN: 1.0,
    kinds.MAXIMUM: 1 / math.sqrt(3),
    kinds.ATT: 1 / math.sqrt(10),
    kinds.HAVERSINE: kinds.MEAN_EARTH_RADIUS,
    kinds.GEO: kinds.TSPLIB_EARTH_RADIUS,
    kinds.GEOM: 1000 * kinds.TSPLIB_EARTH_RADIUS,
}


class Boxes(NamedTuple):
    """The tree. Without a usable geometry `stretch` is 0, and so no box rules anything out."""

    city: Vector[np.int32]  # the instance's number for each of ours; a hub comes first
    place: Vector[np.int32]  # the inverse
    corners: Matrix[np.float64]  # of each node: the lowest three coordinates, then the highest
    stretch: float
    rounding: float
    shortest: float  # no edge is shorter, except at a hub


@kernel
def _enclose(
    points: Const[Matrix[np.float64]],
    city: Const[Vector[np.int32]],
    first: int,
    corners: Matrix[np.float64],
) -> None:
    leaves = len(corners) // 2
    for node in range(len(corners)):
        for axis in range(3):
            corners[node, axis], corners[node, 3 + axis] = np.inf, -np.inf
    for a in range(first, len(city)):
        node = leaves + a // LEAF
        for axis in range(3):
            corners[node, axis] = min(corners[node, axis], points[city[a], axis])
            corners[node, 3 + axis] = max(corners[node, 3 + axis], points[city[a], axis])
    for node in range(leaves - 1, 0, -1):
        for axis in range(3):
            corners[node, axis] = min(corners[2 * node, axis], corners[2 * node + 1, axis])
        for axis in range(3, 6):
            corners[node, axis] = max(corners[2 * node, axis], corners[2 * node + 1, axis])


def _shortest_possible(space: Space) -> float:
    if space.kind == MATRIX:
        return min(0.0, float(space.data.min()))
    if space.kind == ROADS:
        return float(space.roads[len(space.data) :, 1].min(initial=0.0))
    return 1.0 if space.kind in (kinds.GEO, kinds.GEOM) else 0.0


def boxes_along(space: Space, tour: Array) -> Boxes:
    """The tree for this order of the cities."""
    n = len(tour)
    city = np.roll(tour, -int(tour.argmax()) if space.hub else 0).astype(np.int32)
    place = np.empty(n, np.int32)
    place[city] = np.arange(n, dtype=np.int32)
    corners = np.zeros((2 << ((n - 1) // LEAF).bit_length(), 6))
    stretch = _STRETCH.get(space.kind, 0.0) * (1 - 1e-9)  # far more than floats can be off by
    if stretch:
        _enclose(space.data, city, int(space.hub), corners)
    rounding = 0.0 if space.kind in (EUCLIDEAN, kinds.CEILING, kinds.ATT, *SPHERICAL) else 1.0
    return Boxes(city, place, corners, stretch, rounding, _shortest_possible(space))


@inlined
def least_length(boxes: Boxes, space: Space, a: int, node: int) -> float:
    """No edge from city A to a city below `node` is shorter than this."""
    if space.hub and a == 0:
        return 0.0
    if boxes.stretch == 0:
        return boxes.shortest
    square, city = 0.0, boxes.city[a]
    for axis in range(3):
        at = space.data[city, axis]
        gap = max(boxes.corners[node, axis] - at, at - boxes.corners[node, 3 + axis], 0.0)
        square += gap * gap
    return max(boxes.stretch * math.sqrt(square) - boxes.rounding, boxes.shortest)
