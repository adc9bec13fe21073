"""Overlapping cells of a large instance, so that a tour union takes linear time."""

import numpy as np

from .._runtime import Array
from ..problem import Space
from .local_search.candidate_lists import CandidateLists
from .parameters import TOUR_UNION


def cell_bounds(space: Space) -> list[tuple[int, int]]:
    """The (first, stop) cities of each cell, for cities in the order of a k-d tree."""
    bounds = [(0, len(space.data))]
    while not space.is_matrix and bounds[-1][1] - bounds[-1][0] > TOUR_UNION.cell:
        bounds = [half for a, b in bounds for half in ((a, (a + b) // 2), ((a + b) // 2, b))]
    return bounds


def _slots(lists: CandidateLists, cities: Array) -> tuple[Array, Array]:
    """The slots of the cities' candidate lists, and each slot's position in `cities`."""
    first = lists.start[cities].astype(np.int64)
    counts = lists.start[cities + 1] - first
    owners = np.repeat(np.arange(len(cities)), counts)
    return np.arange(len(owners)) + (first - np.cumsum(counts) + counts)[owners], owners


def cell_lists(lists: CandidateLists, first: int, stop: int) -> tuple[Array, CandidateLists]:
    """A cell's cities with a halo of their candidates (sorted), and the lists among those.

    A tour of the cell alone would be bent along its border. The halo takes that damage.
    """
    cities: Array = np.arange(first, stop)
    if len(cities) == len(lists.penalty):
        return cities, lists
    reached = lists.city[lists.start[first] : lists.start[stop]]
    cities = np.union1d(cities, reached[(reached < first) | (reached >= stop)])
    slots, owners = _slots(lists, cities)
    renamed = np.minimum(np.searchsorted(cities, lists.city[slots]), len(cities) - 1)
    inside = cities[renamed] == lists.city[slots]
    return cities, CandidateLists(
        space=lists.space.take(cities),
        penalty=lists.penalty[cities],
        start=np.searchsorted(owners[inside], np.arange(len(cities) + 1)).astype(np.uint32),
        city=renamed[inside].astype(np.uint32),
        cost=lists.cost[slots[inside]],
    )
