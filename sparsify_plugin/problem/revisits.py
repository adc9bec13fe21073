"""Passing cities again: each leg of the tour becomes the shortest way between its ends."""

from dataclasses import replace

import numpy as np

from .._runtime import Array
from ..errors import InputError
from .edges import tour_edges
from .instance import Instance
from .matrices import matrix_space
from .roads import all_roads

MOST_REVISITED = 5000  # cities; all pairs need a length and a route


def with_revisits(instance: Instance) -> Instance:
    """The instance of shortest ways. A fixed edge keeps its own road, where it has one."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import shortest_path

    if instance.routes is not None or instance.metric in ("euclidean", "haversine"):
        return instance  # no detour is shorter
    if instance.n > MOST_REVISITED:
        raise InputError(
            f"revisit needs the shortest way between all pairs, and so takes at most "
            f"{MOST_REVISITED:,} cities; got {instance.n:,}. Split the instance."
        )
    edges = all_roads(instance)
    lengths = instance.lengths(edges)
    if lengths.min(initial=0) < 0:
        raise InputError(
            f"The road between {instance.named(*edges[lengths.argmin()])} has a negative length, "
            "so passing it again could pay without end. Drop revisit, or correct the length."
        )
    links = csr_matrix((lengths, tuple(edges.T)), (instance.n,) * 2)
    matrix, routes = shortest_path(links, "auto", instance.directed, return_predecessors=True)
    if not instance.directed:
        np.minimum(matrix, matrix.T, out=matrix)  # sums in the other order round differently
    if (fixed := instance.fixed_edges) is not None:
        fixed = fixed if instance.directed else np.concatenate((fixed, fixed[:, ::-1]))
        for (a, b), length in zip(fixed, instance.lengths(fixed), strict=True):
            if length < np.inf:
                matrix[a, b] = length
    space = matrix_space(matrix)
    return replace(
        instance,
        metric="EXPLICIT",
        space=space,
        coordinates=None,
        missing_length=space.missing,
        routes=routes,
        residuals=None,
    )


def whole_walk(instance: Instance, tour: Array, roads: Instance) -> Array:
    """Every city that `tour` passes on `roads`, in order; a closed one ends where it began."""
    legs, walk = tour_edges(tour, instance.closed and instance.n > 1), [int(tour[0])]
    if instance.routes is None:
        return np.append(tour[:1], legs[:, 1])
    direct = roads.lengths(legs) <= instance.lengths(legs)
    for (a, b), straight in zip(legs.tolist(), direct, strict=True):
        way = [b]
        while not straight and (b := int(instance.routes[a, b])) != a:
            way.append(b)
        walk += way[::-1]
    return np.array(walk)
