"""What the local search sees of an instance: penalised lengths and short candidate lists."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Vector, inlined
from ...candidates import penalised_lengths
from ...problem import Space, adjacency, ascending, distance, open_among


class CandidateLists(NamedTuple):
    """City a may link to `city[start[a]:start[a + 1]]`, listed by rising penalised `cost`."""

    space: Space
    penalty: Const[Vector[np.float64]]
    start: Const[Vector[np.uint32]]
    city: Const[Vector[np.uint32]]
    cost: Const[Vector[np.float64]]


def candidate_lists(space: Space, penalty: Array, edges: Array) -> CandidateLists:
    """The lists of these edges."""
    edges = edges[open_among(space, edges)] if len(space.fixed) else edges
    costs = penalised_lengths(space, penalty, edges)
    lists = adjacency(len(penalty), edges, ascending(costs))
    penalty = np.ascontiguousarray(penalty, np.float64)
    return CandidateLists(
        space, penalty, lists.start.astype(np.uint32), lists.city, costs[lists.edge]
    )


@inlined
def cost(lists: CandidateLists, a: Int, b: Int) -> float:
    """The penalised length of AB."""
    return float(distance(lists.space, a, b) + lists.penalty[a] + lists.penalty[b])
