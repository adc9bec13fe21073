"""The edges of an instance that exist."""

import numpy as np

from .._runtime import Array
from .distances import MATRIX, ROADS, SPLIT, distance_rows
from .instance import Instance
from .road_tables import listed_roads


def all_roads(instance: Instance) -> Array:
    """Every edge that exists, sorted; with u < v unless the instance is directed."""
    space, n = instance.space, instance.n
    if space.kind == ROADS:
        edges = listed_roads(space.roads, np.arange(n))[0]
        return edges if instance.directed else edges[edges[:, 0] < edges[:, 1]]
    wanted = ~np.eye(n, dtype=bool) if instance.directed else ~np.tri(n, dtype=bool)
    if space.missing < np.inf:
        wanted &= distance_rows(space, 0, n) < space.missing
    return np.argwhere(wanted).astype(np.int32)


def road_count(instance: Instance) -> int:
    """The length of `all_roads`, without listing them."""
    space, n = instance.space, instance.n
    if space.kind == ROADS:
        arcs = len(space.roads) - n
    elif space.kind == MATRIX and space.missing < np.inf:
        arcs = int(np.count_nonzero(space.data < space.missing)) - n
    elif space.kind == SPLIT:
        arcs = 2 * len(all_roads(instance))
    else:
        arcs = n * (n - 1)
    return arcs if instance.directed else arcs // 2
