"""What a crossing reads: the lengths, the near cities, and the tour A that is to be improved.

Within a crossing, cities go by their *place* in A. A's edges are then (p, p + 1), and cost nothing
to set up. The letters p, q, r, s stand for places, and a, b, c, d for cities.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, inlined, kernel
from ...problem import Space, distance, is_fixed, open_among
from ..parameters import EaxParams


class Neighbours(NamedTuple):
    """The instance, with the cities that each node may link to when subtours are joined."""

    space: Space
    heads: int  # see `one_way`; city c's arcs out are in row c, and its arcs in in row heads + c
    city: Const[Matrix[np.uint32]]  # short rows are padded with the city itself
    length: Const[Matrix[np.float64]]  # rising along each row


class Parent(NamedTuple):
    """Tour A."""

    city: Vector[np.uint32]  # at each place
    place: Vector[np.uint32]  # of each city


def neighbours(space: Space, edges: Array, settings: EaxParams, heads: int = 0) -> Neighbours:
    """Each node's first few of `edges`."""
    n, width = len(space.data), settings.join_width
    if len(space.fixed):
        edges = edges[open_among(space, edges)]
    if heads:
        edges = edges[(edges[:, 0] < heads) != (edges[:, 1] < heads)]
    node = np.repeat(np.arange(n, dtype=np.uint32), width).reshape(n, width)
    length = np.full((n, width), np.inf)
    _fill_rows(space, np.ascontiguousarray(edges, np.int32), node, length)
    city = node % np.uint32(heads) if heads else node
    return Neighbours(space, heads, city, length)


@kernel
def _fill_rows(
    space: Space,
    edges: Const[Matrix[np.int32]],
    node: Matrix[np.uint32],
    length: Matrix[np.float64],
) -> None:
    """Sort each edge into the rows of both its ends, as long as they have room."""
    filled = np.zeros(len(node), np.int64)
    for e in range(len(edges)):
        for end in range(2):
            a, b = edges[e, end], edges[e, 1 - end]
            slot = filled[a]
            if slot == node.shape[1]:
                continue
            filled[a] += 1
            own = distance(space, edges[e, 0], edges[e, 1])
            while slot and length[a, slot - 1] > own:
                node[a, slot] = node[a, slot - 1]
                length[a, slot] = length[a, slot - 1]
                slot -= 1
            node[a, slot] = b
            length[a, slot] = own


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


@kernel
def measure_tours(
    near: Neighbours,
    orders: Const[Matrix[np.uint32]],
    savings: Matrix[np.float64],
    lengths: Vector[np.float64],
) -> None:
    """Fill the length of each tour, and the saving of the edge after each of its places."""
    n = orders.shape[1]
    for t in range(len(orders)):
        total = 0.0
        before = n - 1
        for p in range(n):
            a, b = orders[t, np.uint32(before)], orders[t, p]
            saving = saving_of(near, a, b)
            savings[t, np.uint32(before)] = saving
            total += saving if saving > -np.inf else length_of(near, a, b)
            before = p
        lengths[t] = total
