"""Minimum spanning trees, and alpha-nearness (Helsgaun, EJOR 126(1), 2000)."""

from typing import NamedTuple

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, inlined, kernel, routine
from ..problem import Space, ascending, edge_lengths, fixed_among
from .union_find import find_root


class Components(NamedTuple):
    """Scratch space for Boruvka's algorithm, with an entry for each component."""

    parent: Vector[np.uint32]  # disjoint sets: the components that this round joins
    choice: Vector[np.uint32]  # its cheapest edge, as a row of the live edges
    cheapest: Vector[np.float64]  # that edge's cost
    renamed: Vector[np.uint32]  # its number in the next round


@routine
def spanning_forest(
    edges: Const[Matrix[np.uint32]],
    costs: Const[Vector[np.float64]],
    tree: Vector[np.uint32],
    live: Matrix[np.uint32],
    components: Components,
) -> int:
    """Write the rows of a minimum spanning forest to `tree`, and return how many there are.

    In each of Boruvka's rounds, every component takes its cheapest edge, the first one on ties.
    `live` is scratch space for the edges between components: both components, and the edge's row.
    """
    parent, choice, cheapest, renamed = components
    count = len(edges)
    parts = len(cheapest)
    size = 0
    for e in range(count):
        live[e, 0], live[e, 1], live[e, 2] = edges[e, 0], edges[e, 1], e
    while count:
        _choose_cheapest(costs, live[:count], components, parts)
        for a in range(parts):
            if cheapest[a] < np.inf:
                u = find_root(parent, live[choice[a], 0])
                v = find_root(parent, live[choice[a], 1])
                parent[u] = v
                tree[size] = live[choice[a], 2]
                size += int(u != v)  # both components may have chosen the same edge
        parts = _renumber(components, parts)
        kept = 0
        for i in range(count):
            u, v = renamed[live[i, 0]], renamed[live[i, 1]]
            live[kept, 0], live[kept, 1], live[kept, 2] = u, v, live[i, 2]
            kept += int(u != v)  # without a branch, which would often be mispredicted
        count = kept
    return size


@inlined
def _choose_cheapest(
    costs: Const[Vector[np.float64]], live: Matrix[np.uint32], components: Components, parts: int
) -> None:
    parent, choice, cheapest, _ = components
    for a in range(parts):
        parent[a] = a
        cheapest[a] = np.inf
    for i in range(len(live)):
        cost = costs[live[i, 2]]
        for a in (live[i, 0], live[i, 1]):
            choice[a] += (i - choice[a]) * (cost < cheapest[a])  # i if cheaper, without a branch
            cheapest[a] = min(cheapest[a], cost)


@inlined
def _renumber(components: Components, parts: int) -> int:
    """Number the joined components from 0, and return how many there are."""
    parent, _, _, renamed = components
    roots = 0
    for a in range(parts):
        renamed[a] = roots
        roots += parent[a] == a
    for a in range(parts):
        renamed[a] = renamed[find_root(parent, np.uint32(a))]
    return roots


@kernel
def _fill_nearness(
    n: int,
    edges: Const[Matrix[np.int32]],
    costs: Const[Vector[np.float64]],
    order: Const[Vector[np.int64]],
    alpha: Vector[np.float64],
) -> None:
    """Kruskal's algorithm over `order`, cheapest first.

    Without path compression, the links from A and B up to their meeting point include the dearest
    edge on the tree path between them.
    """
    parent = np.arange(n)
    size = np.ones(n, np.int64)
    step = np.full(n, len(order))  # at which each city got its parent
    for i in range(len(order)):
        e = order[i]
        a, b = np.int64(edges[e, 0]), np.int64(edges[e, 1])
        last = i
        while a != b and min(step[a], step[b]) < i:
            if step[b] < step[a]:
                a, b = b, a
            last = step[a]
            a = parent[a]
        if a == b:
            alpha[e] = max(costs[e] - costs[order[last]], 0.0)
        else:
            if size[a] > size[b]:
                a, b = b, a
            parent[a] = b
            step[a] = i
            size[b] += size[a]


def nearness(n: int, edges: Array, costs: Array, order: Array) -> Array:
    """How much a minimum spanning tree grows when each edge is forced in (Helsgaun's alpha)."""
    alpha = np.zeros(len(edges))
    _fill_nearness(n, np.ascontiguousarray(edges, np.int32), costs, order, alpha)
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
