"""Neighbours of points, from SciPy's k-d tree and Delaunay triangulation (Reinelt, 1992)."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from .._runtime import Array, Workers, spans
from ..problem import MANHATTAN, MAXIMUM, SPHERICAL, XRAY1, XRAY2, Space, union

_NORMS = {MANHATTAN: 1, MAXIMUM: np.inf, XRAY1: np.inf, XRAY2: np.inf}


def nearest_by_tree(space: Space, k: int, workers: Workers) -> Array:
    """Each city's `k` nearest others, nearest first. Few points may share a spot."""
    points = space.data if space.data[:, 2].any() else space.data[:, :2]
    tree = KDTree(points, balanced_tree=False)

    def query(span: tuple[int, int]) -> Array:
        found = tree.query(points[slice(*span)], k + 1, p=_NORMS.get(space.kind, 2))[1]
        others = found[:, 1:]
        itself = others == np.arange(*span)[:, None]  # its twin came first
        return np.where(itself, found[:, :1], others).astype(np.int32)

    return np.concatenate(workers.map(query, spans(len(points), 20_000), "nearest neighbours"))


def delaunay_edges(space: Space, spacing: Array, workers: Workers) -> Array:
    """Edges in every direction from each city, however far the next cluster is.

    `spacing` is each city's distance to its nearest neighbour in `space.data`. Points move by a
    little of it, because lattices, lines and circles make Qhull fail or turn quadratic.
    """
    noise = np.random.default_rng(0).uniform(-0.02, 0.02, space.data.shape) * spacing[:, None]
    points = space.data + noise
    if space.kind in SPHERICAL:
        planes = [_stereographic(points)]
    elif np.ptp(space.data[:, 2]) > 0:
        # A triangulation in 3-D can have n^2 edges; three shadows of the points cannot.
        planes = [points[:, axes] for axes in ([0, 1], [0, 2], [1, 2])]
    else:
        planes = [points[:, :2]]
    return union(*workers.map(_triangulate, planes))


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


def _triangulate(points: Array) -> Array:
    points = points - points.mean(axis=0)
    points /= np.abs(points).max()
    try:
        corners = Delaunay(points, qhull_options="Qbb Qz Q12 Q5").simplices
    except QhullError:  # still too flat to triangulate: let Qhull shake the points harder
        corners = Delaunay(points, qhull_options="QJ").simplices
    corners = corners[(corners < len(points)).all(axis=1)]
    return union(corners[:, :2], corners[:, 1:], corners[:, ::2])
