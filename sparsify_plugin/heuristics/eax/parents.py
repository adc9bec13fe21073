"""What a crossing reads: the lengths, the near cities, and the tour A that is to be improved.

Within a crossing, cities go by their *place* in A. A's edges are then (p, p + 1), and cost nothing
to set up. The letters p, q, r, s stand for places, and a, b, c, d for cities.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, inlined
from ...problem import Space, adjacency, distance, edge_lengths, is_fixed, open_among
from ..parameters import EaxParams


class Neighbours(NamedTuple):
    """The instance, with the cities that each node may link to when subtours are joined."""

    space: Space
    heads: int  # see `one_way`; city c's arcs out are in row c, and its arcs in in row heads + c
    city: Const[Matrix[np.uint32]]  # short rows are padded with the city itself
    length: Const[Matrix[np.float64]]  # rising along each row
    narrow_width: int  # so many of a row are enough for a large subtour


class Parent(NamedTuple):
    """Tour A."""

    city: Vector[np.uint32]  # at each place
    place: Vector[np.uint32]  # of each city


def neighbours(space: Space, edges: Array, settings: EaxParams, heads: int = 0) -> Neighbours:
    """Each node's first few of `edges`."""
    n, width = len(space.data), settings.join_width
    edges = edges[open_among(space, edges)]
    if heads:
        edges = edges[(edges[:, 0] < heads) != (edges[:, 1] < heads)]
    lists = adjacency(n, edges)
    columns = lists.places()
    listed = columns < width
    slots = lists.owners()[listed], columns[listed]
    node = np.repeat(np.arange(n, dtype=np.uint32), width).reshape(n, width)
    node[slots] = lists.city[listed]
    length = np.full((n, width), np.inf)
    length[slots] = edge_lengths(space, edges[lists.edge[listed]])
    order = np.arange(n)[:, None], np.argsort(length, axis=1, kind="stable")
    city = node[order] % np.uint32(heads or n)
    return Neighbours(space, heads, city, length[order], min(width, settings.narrow_join_width))


@inlined
def length_of(near: Neighbours, a: Int, b: Int) -> float:
    """The length of the way from A to B."""
    return distance(near.space, a, np.uint32(b + near.heads))


@inlined
def saving_of(near: Neighbours, a: Int, b: Int) -> float:
    """What dropping the way from A to B saves; -inf if it is fixed."""
    if is_fixed(near.space, a, np.uint32(b + near.heads)):
        return -np.inf
    return length_of(near, a, b)
