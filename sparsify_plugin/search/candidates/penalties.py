"""Node penalties by the subgradient ascent of Held and Karp (1971), on a sparse graph.

Adding a penalty to every edge of a city changes all tours alike, but pushes the minimum
spanning tree towards degree 2. Penalised lengths therefore say more about which edges tours use.
"""

from dataclasses import replace

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, Workers, kernel, spans
from ...problem import Graph, Reduction, Space, adjacency, ascending, fixed_among
from .parameters import ASCENT, Schedule
from .spanning_trees import Boruvka, nearness, new_boruvka, penalised_lengths, spanning_forest

MOMENTUM = 0.7  # damps the zigzag of the subgradient


@kernel
def _ascend(
    edges: Const[Matrix[np.uint32]],
    lengths: Const[Vector[np.float64]],
    stride: Const[Vector[np.float64]],
    sizes: Const[Vector[np.float64]],
    penalty: Vector[np.float64],
    momentum: Vector[np.float64],
    scratch: Boruvka,
) -> None:
    """One subgradient step per entry of `sizes`."""
    n, m = len(stride), len(edges)
    costs = np.empty(m)
    excess = np.empty(n)  # each city's degree in the tree, less the mean
    tree = np.empty(n, np.uint32)
    for size in sizes:
        for e in range(m):
            costs[e] = lengths[e] + penalty[edges[e, 0]] + penalty[edges[e, 1]]
        count = spanning_forest(edges, costs, tree, scratch)
        for a in range(n):
            excess[a] = -2.0 * count / n  # the mean degree, so that penalties do not drift
        for i in range(count):
            excess[edges[tree[i], 0]] += 1.0
            excess[edges[tree[i], 1]] += 1.0
        for a in range(n):
            momentum[a] = MOMENTUM * momentum[a] + (1 - MOMENTUM) * min(excess[a], 3.0)
            penalty[a] += size * stride[a] * momentum[a]


def _step_sizes(first: float, last: float, steps: int) -> Array:
    """A geometric series. The last digits of a power depend on the processor, so they are cut."""
    ratio = round((last / first) ** (1 / max(1, steps - 1)), 9)
    return first * np.cumprod(np.append(1.0, np.full(steps, ratio)))[:steps]


def node_penalties(
    space: Space,
    edges: Array,
    workers: Workers,
    schedule: Schedule = ASCENT.first,
    start: Array | None = None,
) -> Array:
    """Penalties after steps of shrinking size, each scaled to the city's surroundings."""
    n = len(space.data)
    sizes = _step_sizes(*schedule)
    penalty = np.zeros(n)
    momentum = np.zeros(n)
    lengths = penalised_lengths(space, penalty, edges)
    usual = ~fixed_among(space, edges) & (edges[:, 1] < n - space.hub) & (lengths < space.missing)
    if not usual.any():
        return penalty
    stride = strides(n, edges[usual], lengths[usual])
    if space.hub:  # its edges start out as long as the longest that a tree needs
        in_tree = nearness(n, edges[usual], lengths[usual], ascending(lengths[usual])) == 0
        penalty[-1] = lengths[usual][in_tree].max()
        stride[-1] = stride.mean()
    if start is not None:
        penalty[:] = start
    ends = np.ascontiguousarray(edges, np.int32).view(np.uint32)
    scratch = new_boruvka(n, len(edges))
    for first, stop in spans(len(sizes), max(1, 1_000_000 // n)):
        if workers.hurried:
            break
        _ascend(ends, lengths, stride, sizes[first:stop], penalty, momentum, scratch)
    return penalty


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
