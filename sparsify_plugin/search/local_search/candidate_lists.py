"""What the local search sees of an instance: penalised lengths and short candidate lists."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Vector, inlined
from ...problem import Space, adjacency, ascending, distance, is_fixed, open_among
from ..candidates import penalised_lengths

NOISE = 1e-11  # a gain this small, relative to its terms, may be rounding and could cycle


class CandidateLists(NamedTuple):
    """City a may link to `city[start[a]:start[a + 1]]`, listed by rising penalised `cost`."""

    space: Space
    penalty: Const[Vector[np.float64]]  # by node
    start: Const[Vector[np.uint32]]
    city: Const[Vector[np.uint32]]
    cost: Const[Vector[np.float64]]
    heads: int = 0  # above 0, these are the arcs that leave each city; see `one_way`


def candidate_lists(space: Space, penalty: Array, edges: Array, heads: int = 0) -> CandidateLists:
    """The lists of these edges between nodes."""
    if len(space.fixed):
        edges = edges[open_among(space, edges)]
    if heads:
        edges = edges[(edges[:, 0] < heads) != (edges[:, 1] < heads)]
    penalty = np.ascontiguousarray(penalty, np.float64)
    costs = penalised_lengths(space, penalty, edges)
    lists = adjacency(len(penalty), edges, ascending(costs))
    start = lists.start[: (heads or len(penalty)) + 1].astype(np.uint32)
    used = slice(start[-1])
    city = lists.city[used] - np.uint32(heads)
    return CandidateLists(space, penalty, start, city, costs[lists.edge[used]], heads)


@inlined
def cost(lists: CandidateLists, a: Int, b: Int) -> float:
    """The penalised length of the way from A to B."""
    head = np.uint32(b + lists.heads)
    return distance(lists.space, a, head) + lists.penalty[a] + lists.penalty[head]


@inlined
def must_stay(lists: CandidateLists, a: Int, b: Int) -> bool:
    """Whether the way from A to B is fixed."""
    return is_fixed(lists.space, a, np.uint32(b + lists.heads))


@inlined
def is_real_gain(lists: CandidateLists, a: Int, b: Int, gain: float, closing: float) -> bool:
    """Whether `gain` exceeds `closing` by more than rounding, in a move that drops AB."""
    size = abs(gain) + abs(closing) + abs(lists.penalty[a]) + abs(lists.penalty[b + lists.heads])
    return gain - closing > NOISE * size
