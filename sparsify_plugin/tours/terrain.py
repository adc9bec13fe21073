"""What a tour search moves through: penalised lengths and short candidate lists."""

from typing import NamedTuple

import numpy as np

from ..instances import Space, adjacency, ascending, distance, edge_lengths, fixed_among, open_among
from ..runtime import Array, Int, inlined


class Terrain(NamedTuple):
    """City a may link to `city[start[a]:start[a + 1]]`, listed by rising penalised `cost`."""

    space: Space
    penalty: Array
    start: Array
    city: Array
    cost: Array


def penalised_lengths(space: Space, penalty: Array, edges: Array) -> Array:
    """Each edge's length plus the penalties of its ends. A fixed edge is by far the cheapest."""
    lengths = edge_lengths(space, edges)
    costs = lengths + penalty[edges[:, 0]] + penalty[edges[:, 1]]
    if len(space.mates):
        spread = costs.max(where=lengths < space.missing, initial=costs.min()) - costs.min()
        costs[fixed_among(space, edges)] = costs.min() - 4 * spread
    return costs


def new_terrain(space: Space, penalty: Array, edges: Array) -> Terrain:
    """The terrain whose candidates are `edges`."""
    edges = edges[open_among(space, edges)] if len(space.mates) else edges
    costs = penalised_lengths(space, penalty, edges)
    lists = adjacency(len(penalty), edges, ascending(costs))
    return Terrain(space, penalty, lists.start.astype(np.uint32), lists.city, costs[lists.edge])


@inlined
def cost(terrain: Terrain, a: Int, b: Int) -> float:
    """The penalised length of AB."""
    return float(distance(terrain.space, a, b) + terrain.penalty[a] + terrain.penalty[b])
