"""Quick proofs that a set of edges holds no tour."""

import numpy as np

from ..errors import NoTourError
from ..instances import Instance
from ..runtime import Array


def roads(instance: Instance) -> Array:
    """Every edge that exists, sorted."""
    if instance.missing_length == np.inf:
        return np.column_stack(np.triu_indices(instance.n, 1)).astype(np.int32)
    return np.argwhere(np.triu(instance.space.data < instance.missing_length, 1)).astype(np.int32)


def require_possible_tour(n: int, edges: Array, what: str) -> None:
    """Raise `NoTourError` if a city has too few edges, or the edges fall apart."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    degrees = np.bincount(edges.ravel(), minlength=n)
    if degrees.min() < min(2, n - 1):
        raise NoTourError(
            f"{what} holds no tour: city {degrees.argmin()} has {degrees.min()} of the two "
            "edges that a tour needs. Add edges there."
        )
    links = coo_array((np.ones(len(edges), bool), (edges[:, 0], edges[:, 1])), shape=(n, n))
    parts, part = connected_components(links, directed=False)
    if parts > 1:
        raise NoTourError(
            f"{what} holds no tour: no path leads from city 0 to city "
            f"{(part != part[0]).argmax()}. Add edges between its {parts} separate parts."
        )


def require_enough_roads(instance: Instance) -> None:
    """`require_possible_tour` for the roads of a matrix that lacks some."""
    if instance.missing_length == np.inf:
        return
    try:
        require_possible_tour(instance.n, roads(instance), "The matrix")
    except NoTourError as error:
        raise NoTourError(
            f"{error} If its largest entries are real lengths, not stand-ins for a missing road, "
            "set no_road=math.inf (--no-road inf)."
        ) from None
