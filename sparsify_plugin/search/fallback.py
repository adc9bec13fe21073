"""Tours to fall back on when a time limit ends a search before it has found any."""

import math

import numpy as np

from .._runtime import Array
from ..problem import Instance, Space, ascending, distance_rows, fixed_paths


def fallback_tour(instance: Instance) -> Array:
    """A tour at once: strips for points, and nearest-first for a matrix."""
    space = instance.space
    paths = fixed_paths(space.fixed)
    if space.is_matrix:
        return _nearest_first(space, paths)
    tour = _in_strips(np.nan_to_num(space.data))
    if not paths:
        return tour
    # A fixed path moves, whole, to where its last city is.
    place = np.empty(instance.n, np.int64)
    place[tour] = np.arange(instance.n)
    place_in_path = np.zeros(instance.n, np.int64)
    for path in paths:
        place[path] = place[path[-1]]
        place_in_path[path[::-1]] = np.arange(len(path))
    return np.lexsort((place_in_path, place))


def _in_strips(points: Array) -> Array:
    """Go up and down strips of equally many points, in the plane of the two widest axes."""
    n = len(points)
    along, across = points.T[np.argsort(np.ptp(points, axis=0), kind="stable")[1:]]
    strip = np.empty(n, np.int64)
    strip[ascending(across - across.min())] = np.arange(n) // math.ceil(math.sqrt(3 * n))
    along = along - along.min()
    order = ascending(np.where(strip % 2, along, -along))
    return order[np.argsort(strip[order].astype(np.int16), kind="stable")]


def _nearest_first(space: Space, paths: list[list[int]]) -> Array:
    """The nearest-neighbour tour, which enters each fixed path at one of its ends."""
    n = len(space.data)
    path_from = {}
    barred = np.zeros(n)  # inf for a city that is visited, or inside a path
    for path in paths:
        path_from[path[0]] = path
        path_from[path[-1]] = path[::-1]
        barred[path[1:-1]] = np.inf
    tour: list[int] = []
    city = int(barred.argmin())
    while len(tour) < n:
        stretch = path_from.get(city, [city])
        tour += stretch
        barred[stretch] = np.inf
        city = int((distance_rows(space, tour[-1], tour[-1] + 1)[0] + barred).argmin())
    return np.array(tour)
