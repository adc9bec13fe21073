"""What the local search sees of an instance: penalised lengths and short candidate lists."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Vector, inlined
from ...problem import Space, adjacency, ascending, distance, is_fixed, open_among
from ..candidates import penalised_lengths

# Five operations on floats give the gain of a move. Each length passes through three at most, and
# each of those errs by 2^-53 at most. So the gain errs by less than this share of the lengths.
GAIN_ERROR = 2.0**-51


class CandidateLists(NamedTuple):
    """City a may link to `city[start[a]:start[a + 1]]`, listed by rising penalised `cost`."""

    space: Space
    penalty: Const[Vector[np.float64]]  # by node
    start: Const[Vector[np.uint32]]
    city: Const[Vector[np.uint32]]
    cost: Const[Vector[np.float64]]
    # With one-way roads, the way from A to B is the edge between the nodes A + tails and
    # B + heads. One of the two is 0. See `one_way`, and `candidate_lists` for which.
    heads: int = 0
    tails: int = 0


def candidate_lists(
    space: Space, penalty: Array, edges: Array, heads: int = 0, backwards: bool = False
) -> CandidateLists:
    """The lists of these edges between nodes.

    One-way lists hold the arcs that leave each city. `backwards` they hold those that arrive,
    and so describe the problem in which every road is turned round.
    """
    if len(space.fixed):
        edges = edges[open_among(space, edges)]
    if heads:
        edges = edges[(edges[:, 0] < heads) != (edges[:, 1] < heads)]
    penalty = np.ascontiguousarray(penalty, np.float64)
    costs = penalised_lengths(space, penalty, edges)
    lists = adjacency(len(penalty), edges, ascending(costs))
    cities = heads or len(penalty)
    tails, heads = (heads, 0) if backwards else (0, heads)
    rows = lists.start[tails : tails + cities + 1]
    used = slice(rows[0], rows[-1])
    start = (rows - rows[0]).astype(np.uint32)
    city = lists.city[used] - np.uint32(heads)
    return CandidateLists(space, penalty, start, city, costs[lists.edge[used]], heads, tails)


@inlined
def is_one_way(lists: CandidateLists) -> bool:
    """Whether these are lists of arcs."""
    return lists.heads + lists.tails > 0


@inlined
def length(lists: CandidateLists, a: Int, b: Int) -> float:
    """The length of the way from A to B."""
    return distance(lists.space, np.uint32(a + lists.tails), np.uint32(b + lists.heads))


@inlined
def cost(lists: CandidateLists, a: Int, b: Int) -> float:
    """The penalised length of the way from A to B."""
    tail, head = np.uint32(a + lists.tails), np.uint32(b + lists.heads)
    return length(lists, a, b) + lists.penalty[tail] + lists.penalty[head]


@inlined
def must_stay(lists: CandidateLists, a: Int, b: Int) -> bool:
    """Whether the way from A to B is fixed."""
    return is_fixed(lists.space, np.uint32(a + lists.tails), np.uint32(b + lists.heads))


@inlined
def shortens(
    lists: CandidateLists, a: Int, a_next: Int, b: Int, b_next: Int, c: Int, c_next: Int
) -> bool:
    """Whether the tour is certain to get shorter if A takes B's next city, B takes C's, and C A's.

    The running gain of a search cannot say so. Where a long edge is dropped and one of nearly the
    same length is added, what is left of it may be rounding alone.
    """
    dropped = added = size = 0.0
    for tail, old, new in (
        (np.uint32(a), np.uint32(a_next), np.uint32(b_next)),
        (np.uint32(b), np.uint32(b_next), np.uint32(c_next)),
        (np.uint32(c), np.uint32(c_next), np.uint32(a_next)),
    ):
        old_length = length(lists, tail, old)
        new_length = length(lists, tail, new)
        dropped += old_length
        added += new_length
        size += abs(old_length) + abs(new_length)
    return dropped - added > GAIN_ERROR * size
