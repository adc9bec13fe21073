"""Tours to fall back on when a time limit ends a search before it has found any."""

import math

import numpy as np

from ..instances import Instance
from ..runtime import Array


def rough_tour(instance: Instance) -> Array:
    """A tour at once, with nothing to compile: strips for points, nearest-first for a matrix."""
    n, data = instance.n, instance.space.data
    if instance.coordinates is not None:
        along, across = data.T[np.argsort(np.ptp(data, axis=0))[1:]]
        strip = np.empty(n, np.int64)
        strip[np.argsort(across)] = np.arange(n) // math.ceil(math.sqrt(3 * n))
        order = np.argsort(np.where(strip % 2, along, -along))
        return order[np.argsort(strip[order].astype(np.int16), kind="stable")]
    tour, visited = np.zeros(n, np.int64), np.zeros(n)
    for step in range(1, n):
        visited[tour[step - 1]] = np.inf
        tour[step] = (data[tour[step - 1]] + visited).argmin()
    return tour
