"""Edges in every direction from each point, from a Delaunay triangulation (Reinelt, 1992)."""

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, Workers, below, kernel
from ...problem import SPHERICAL, Space, union
from .triangulation import triangulation_edges

SHAKE = 0.02  # of the distance to the nearest neighbour, at most


@kernel
def _shake(points: Matrix[np.float64], spacing: Const[Vector[np.float64]]) -> None:
    stream = np.zeros(2, np.int64)
    for a in range(len(points)):
        for axis in range(points.shape[1]):
            points[a, axis] += SHAKE * spacing[a] * (below(stream, 2**30) / 2**29 - 1)


def delaunay_edges(space: Space, spacing: Array, workers: Workers) -> Array:
    """Edges in every direction from each city, however far the next cluster is.

    `spacing` is each city's distance to its nearest neighbour in `space.data`. Points move by a
    little of it, because lattices, lines and circles have no single triangulation.
    """
    points = space.data.copy()
    _shake(points, spacing)
    if space.kind in SPHERICAL:
        planes = [_stereographic(points)]
    elif np.ptp(space.data[:, 2]) > 0:
        # A triangulation in 3-D can have n^2 edges; three shadows of the points cannot.
        planes = [points[:, axes] for axes in ([0, 1], [0, 2], [1, 2])]
    else:
        planes = [points[:, :2]]
    return union(*workers.map(triangulation_edges, planes))


def _stereographic(points: Array) -> Array:
    """Project from the point opposite the cities. Circles, and so Delaunay edges, are kept."""
    points = points / np.linalg.norm(points, axis=1, keepdims=True)
    centre = points.mean(axis=0) + 1e-9 * np.array([0.3, 0.5, 0.8])
    centre = _unit(centre)
    east = _unit(np.cross(centre, np.eye(3)[np.abs(centre).argmin()]))
    north = np.cross(centre, east)
    # These are no matrix products, whose last digits depend on the processor.
    x, y, height = ((points * axis).sum(axis=1) for axis in (east, north, centre))
    return np.column_stack((x, y)) / np.maximum(1.0 + height, 1e-9)[:, None]


def _unit(vector: Array) -> Array:
    return vector / np.sqrt(np.square(vector).sum())
