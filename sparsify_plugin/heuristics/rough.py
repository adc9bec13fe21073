"""Tours to fall back on when a time limit ends a search before it has found any."""

import math

import numpy as np

from .._runtime import Array
from ..problem import MATRIX, Instance, Space, fixed_paths


def rough_tour(instance: Instance) -> Array:
    """A tour at once, with nothing to compile: strips for points, nearest-first for a matrix."""
    space = instance.space
    paths = {path[end]: path[:: end or 1] for path in fixed_paths(space.fixed) for end in (0, -1)}
    if space.kind == MATRIX:
        return _nearest_first(space, paths)
    tour, place = _in_strips(np.nan_to_num(space.data)), np.zeros((2, instance.n), np.int64)
    place[0, tour] = np.arange(instance.n)
    for path in paths.values():  # a fixed path moves, whole, to where one of its ends is
        place[0, path], place[1, path] = place[0, path[0]], np.arange(len(path))
    return np.lexsort(place[::-1]) if paths else tour


def _in_strips(points: Array) -> Array:
    n = len(points)
    along, across = points.T[np.argsort(np.ptp(points, axis=0))[1:]]
    strip = np.empty(n, np.int64)
    strip[np.argsort(across)] = np.arange(n) // math.ceil(math.sqrt(3 * n))
    order = np.argsort(np.where(strip % 2, along, -along))
    return order[np.argsort(strip[order].astype(np.int16), kind="stable")]


def _nearest_first(space: Space, paths: dict[int, list[int]]) -> Array:
    n, tour = len(space.data), list[int]()
    barred = np.where(space.fixed[:, 1] >= 0, np.inf, 0.0) if paths else np.zeros(n)
    city = int(barred.argmin())
    while len(tour) < n:
        tour += (stretch := paths.get(city, [city]))
        barred[stretch] = np.inf
        city = int((space.data[tour[-1]] + barred).argmin())
    return np.array(tour)
