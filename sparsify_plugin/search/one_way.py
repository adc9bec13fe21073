"""One-way roads, searched as arcs between cities and not as edges between twice as many nodes.

The reduction gives each of m cities two nodes: its roads leave from node c and arrive at node
m + c. The searches that know about direction hold a tour as the m cities in the order of travel,
and find the length of the arc from A to B between the nodes A and m + B. They call that offset
`heads`. It is 0 for a symmetric problem, so one expression measures both kinds.
"""

import numpy as np

from .._runtime import Array
from ..problem import MATRIX, ROADS, Space, is_split, listed_roads
from ..problem.distances import SPLIT


def head_offset(space: Space) -> int:
    """The number of cities if `space` is that of a one-way problem; else 0."""
    m, odd = divmod(len(space.data), 2)
    if odd or m < 4 or space.kind not in (MATRIX, ROADS, SPLIT) or not is_split(space):
        return 0
    if not (space.fixed[:m] == np.arange(m, 2 * m)[:, None]).any(axis=1).all():
        return 0
    return m if _has_roads_between_halves_only(space, m) else 0


def _has_roads_between_halves_only(space: Space, m: int) -> bool:
    if space.kind == ROADS:
        is_tail = listed_roads(space.roads, np.arange(2 * m))[0] < m
        return bool((is_tail[:, 0] != is_tail[:, 1]).all())
    if space.kind == MATRIX:
        halves = space.data[:m, :m], space.data[m:, m:]
        return all(np.count_nonzero(half < space.missing) <= m for half in halves)  # the diagonal
    return True


def nodes_along(cities: Array, heads: int) -> Array:
    """The tour of nodes that visits the cities in this order."""
    if not heads:
        return cities
    return np.column_stack((cities + heads, cities)).ravel()


def cities_along(nodes: Array, heads: int) -> Array:
    """The inverse of `nodes_along`, whichever way round the tour of nodes is listed."""
    if not heads:
        return nodes
    if nodes[nodes.argmin() - 1] != heads:
        nodes = nodes[::-1]
    return nodes[nodes < heads]
