"""Cutting a large instance into overlapping cells, so that voting takes linear time."""

import numpy as np

from ...instances import MATRIX, Space
from ...runtime import Array
from ...tours import Terrain

CELL = 3000  # cities at most; larger cells make reversals long, smaller ones lose edges


def cell_bounds(space: Space) -> list[tuple[int, int]]:
    """The (first, stop) cities of each cell, for cities listed in `cell_order`."""
    bounds = [(0, len(space.data))]
    while space.kind != MATRIX and bounds[-1][1] - bounds[-1][0] > CELL:
        bounds = [half for a, b in bounds for half in ((a, (a + b) // 2), ((a + b) // 2, b))]
    return bounds


def cell_order(points: Array) -> Array:
    """An order whose halves, quarters and so on, down to a cell, are each a box in space."""
    if len(points) <= CELL // 2:
        return np.arange(len(points))
    middle = len(points) // 2
    order = np.argpartition(points[:, np.ptp(points, axis=0).argmax()], middle)
    halves = order[:middle], order[middle:]
    return np.concatenate([half[cell_order(points[half])] for half in halves])


def _slots(terrain: Terrain, cities: Array) -> tuple[Array, Array]:
    """The slots of the cities' candidate lists, and each slot's position in `cities`."""
    first = terrain.start[cities].astype(np.int64)
    counts = terrain.start[cities + 1] - first
    owners = np.repeat(np.arange(len(cities)), counts)
    return np.arange(len(owners)) + (first - np.cumsum(counts) + counts)[owners], owners


def cell_terrain(terrain: Terrain, first: int, stop: int) -> tuple[Array, Terrain]:
    """A cell's cities with a halo of their candidates (sorted), and the terrain among those.

    A tour of the cell alone would be bent along its border. The halo takes that damage.
    """
    cities: Array = np.arange(first, stop)
    if len(cities) == len(terrain.penalty):
        return cities, terrain
    reached = terrain.city[terrain.start[first] : terrain.start[stop]]
    cities = np.union1d(cities, reached[(reached < first) | (reached >= stop)])
    slots, owners = _slots(terrain, cities)
    renamed = np.minimum(np.searchsorted(cities, terrain.city[slots]), len(cities) - 1)
    inside = cities[renamed] == terrain.city[slots]
    start = np.searchsorted(owners[inside], np.arange(len(cities) + 1)).astype(np.uint32)
    lists = start, renamed[inside].astype(np.uint32), terrain.cost[slots[inside]]
    return cities, Terrain(terrain.space.take(cities), terrain.penalty[cities], *lists)
