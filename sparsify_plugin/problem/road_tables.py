"""The roads of a network in one array, so that kernels take them as a single argument."""

import numpy as np

from .._runtime import Array


def road_table(n: int, edges: Array, lengths: Array) -> Array:
    """Row a < n holds the first and the stop row of A's roads; each of those is (city, length).

    `edges` are directed, and have no repeats.
    """
    order = np.lexsort(edges.T[::-1])
    bounds = n + np.searchsorted(edges[order, 0], np.arange(n + 1))
    table = np.empty((n + len(edges), 2))
    table[:n, 0], table[:n, 1] = bounds[:-1], bounds[1:]
    table[n:, 0], table[n:, 1] = edges[order, 1], lengths[order]
    return table


def listed_roads(table: Array, cities: Array) -> tuple[Array, Array]:
    """The roads that leave `cities`, and their lengths."""
    first, stop = table[cities].astype(np.int64).T
    counts = stop - first
    rows = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
    edges = np.column_stack((np.repeat(cities, counts), table[rows, 0])).astype(np.int32)
    return edges, table[rows, 1]
