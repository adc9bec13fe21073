"""Minimum spanning trees, and alpha-nearness (Helsgaun, EJOR 126(1), 2000)."""

import numpy as np

from .._runtime import Array, Int, kernel, routine
from ..problem import Space, ascending, edge_lengths, fixed_among
from .union_find import find_root


@routine
def spanning_forest(
    edges: Array, costs: Array, tree: Array, live: Array, links: Array, cheapest: Array
) -> Int:
    """Write the rows of a minimum spanning forest to `tree`, and return how many there are.

    Boruvka's rounds: every component takes its cheapest edge, the first one on ties. Scratch
    space: `live` (m, 3) and `links` (3, n) of uint32, `cheapest` (n,) of floats.
    """
    parent, choice, renamed = links[0], links[1], links[2]
    count, parts, size = len(edges), len(cheapest), 0
    for e in range(count):
        live[e, 0], live[e, 1], live[e, 2] = edges[e, 0], edges[e, 1], e
    while count:
        for a in range(parts):
            parent[a], cheapest[a] = a, np.inf
        for i in range(count):
            cost = costs[live[i, 2]]
            for a in (live[i, 0], live[i, 1]):
                choice[a] += (i - choice[a]) * (cost < cheapest[a])
                cheapest[a] = min(cheapest[a], cost)
        for a in range(parts):
            if cheapest[a] < np.inf:
                u, v = find_root(parent, live[choice[a], 0]), find_root(parent, live[choice[a], 1])
                parent[u], tree[size] = v, live[choice[a], 2]
                size += u != v
        merged = kept = 0
        for a in range(parts):
            choice[a] = merged
            merged += parent[a] == a
        for a in range(parts):
            renamed[a] = choice[find_root(parent, np.uint32(a))]
        for i in range(count):
            u, v = renamed[live[i, 0]], renamed[live[i, 1]]
            live[kept, 0], live[kept, 1], live[kept, 2] = u, v, live[i, 2]
            kept += u != v
        count, parts = kept, merged
    return size


@kernel
def nearness(n: int, edges: Array, costs: Array, order: Array) -> Array:
    """How much a minimum spanning tree grows when each edge is forced in (Helsgaun's alpha).

    Kruskal's algorithm over `order`, cheapest first. Without path compression, the links from A
    and B up to their meeting point include the dearest edge on the tree path between them.
    """
    parent, size, step = np.arange(n), np.ones(n, np.int64), np.full(n, len(order))
    alpha = np.zeros(len(edges))
    for i in range(len(order)):
        e = order[i]
        a, b, last = np.int64(edges[e, 0]), np.int64(edges[e, 1]), i
        while a != b and min(step[a], step[b]) < i:
            if step[b] < step[a]:
                a, b = b, a
            a, last = parent[a], step[a]
        if a == b:
            alpha[e] = max(costs[e] - costs[order[last]], 0.0)
        else:
            if size[a] > size[b]:
                a, b = b, a
            parent[a], step[a] = b, i
            size[b] += size[a]
    return alpha


def alpha_nearness(space: Space, penalty: Array, edges: Array) -> Array:
    """The `nearness` of `edges` under node penalties."""
    costs = penalised_lengths(space, penalty, edges)
    return nearness(len(penalty), edges, costs, ascending(costs))


def penalised_lengths(space: Space, penalty: Array, edges: Array) -> Array:
    """Each edge's length plus the penalties of its ends. A fixed edge is by far the cheapest."""
    lengths = edge_lengths(space, edges)
    costs = lengths + penalty[edges[:, 0]] + penalty[edges[:, 1]]
    if len(space.fixed) and len(edges):
        spread = costs.max(where=lengths < space.missing, initial=costs.min()) - costs.min()
        costs[fixed_among(space, edges)] = costs.min() - 4 * spread
    return costs
