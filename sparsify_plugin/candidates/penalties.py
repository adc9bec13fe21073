"""Node penalties by the subgradient ascent of Held and Karp (1971), on a sparse graph.

Adding a penalty to every edge of a city changes all tours alike, but pushes the minimum
spanning tree towards degree 2. Penalised lengths therefore say more about which edges tours use.
"""

from dataclasses import replace

import numpy as np

from .._runtime import Array, Workers, kernel, spans
from ..problem import Graph, Reduction, Space, adjacency, ascending, fixed_among
from .parameters import ASCENT, Schedule
from .spanning_trees import nearness, penalised_lengths, spanning_forest

MOMENTUM = 0.7  # damps the zigzag of the subgradient


@kernel
def _ascend(edges: Array, lengths: Array, stride: Array, sizes: Array, state: Array) -> None:
    """One subgradient step per entry of `sizes`. The rows of `state` are penalties and momentum."""
    n, m = len(stride), len(edges)
    penalty, momentum = state[0], state[1]
    costs, cheapest, excess = np.empty(m), np.empty(n), np.empty(n)
    tree, links = np.empty(n, np.uint32), np.empty((3, n), np.uint32)
    live = np.empty((m, 3), np.uint32)
    for size in sizes:
        for e in range(m):
            costs[e] = lengths[e] + penalty[edges[e, 0]] + penalty[edges[e, 1]]
        count = spanning_forest(edges, costs, tree, live, links, cheapest)
        for a in range(n):
            excess[a] = -2.0 * count / n  # the mean degree, so that penalties do not drift
        for i in range(count):
            excess[edges[tree[i], 0]] += 1.0
            excess[edges[tree[i], 1]] += 1.0
        for a in range(n):
            momentum[a] = MOMENTUM * momentum[a] + (1 - MOMENTUM) * min(excess[a], 3.0)
            penalty[a] += size * stride[a] * momentum[a]


def node_penalties(
    space: Space,
    edges: Array,
    workers: Workers,
    schedule: Schedule = ASCENT.first,
    start: Array | None = None,
) -> Array:
    """Penalties after steps of shrinking size, each scaled to the city's surroundings."""
    n = len(space.data)
    sizes = np.geomspace(*schedule)
    lengths, state = penalised_lengths(space, np.zeros(n), edges), np.zeros((2, n))
    usual = ~fixed_among(space, edges) & (edges[:, 1] < n - space.hub) & (lengths < space.missing)
    if not usual.any():
        return state[0]
    stride = strides(n, edges[usual], lengths[usual])
    if space.hub:  # its edges start out as long as the longest that a tree needs
        in_tree = nearness(n, edges[usual], lengths[usual], ascending(lengths[usual])) == 0
        state[0, -1], stride[-1] = lengths[usual][in_tree].max(), stride.mean()
    if start is not None:
        state[0] = start
    for first, stop in spans(len(sizes), max(1, 1_000_000 // n)):
        if workers.hurried:
            break
        _ascend(edges.view(np.uint32), lengths, stride, sizes[first:stop], state)
    return state[0]


def strides(n: int, edges: Array, lengths: Array) -> Array:
    """The length of each city's fourth shortest edge, less any offset that all lengths share.

    On a lattice that edge is the shortest of all, so an offset ends well below the shortest.
    The cap keeps a city with few roads from striding by the length of a missing one.
    """
    near = adjacency(n, edges, ascending(lengths))
    fourth = np.maximum(near.start[:-1] + np.minimum(np.diff(near.start) - 1, 3), 0)
    shortest = lengths.min()
    spread = np.quantile(lengths, 0.9) - shortest
    stride = lengths[near.edge[fourth]] - shortest + np.clip(shortest, 0, spread)
    return np.minimum(stride, 30 * np.median(stride))


def reduced_graph(reduction: Reduction, graph: Graph, workers: Workers) -> Graph:
    """`reduction.graph_in`, with penalties for the lengths that the solver will see."""
    inner = reduction.graph_in(graph)
    if inner is graph or not len(inner.edges):
        return inner
    return replace(inner, penalties=node_penalties(reduction.reduced.space, inner.edges, workers))
