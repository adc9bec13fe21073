"""Subtour constraints whose sets are too large for a window."""

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, find_root, inlined, kernel
from ..cuts.store import Cuts, starts_of, subtours_along
from .parameters import BOUND


@kernel
def _link(
    ends: Const[Matrix[np.int32]],
    costs: Const[Vector[np.float64]],
    order: Vector[np.int64],
    sets: Matrix[np.int64],
    widths: Vector[np.float64],
) -> int:
    """Kruskal's algorithm on edges that ascend in cost. It lists each component with a wide moat.

    Every component is an interval of `order`; `sets` gets its first city and its size.
    """
    n, count = len(order), 0
    parent, last = np.empty(n, np.int64), np.empty(n, np.int64)
    following, size = np.full(n, -1, np.int64), np.full(n, 1, np.int64)
    formed_at, weight = np.zeros(n), np.zeros(n)
    for a in range(n):
        parent[a] = last[a] = a
    for e in range(len(ends)):
        s, t = find_root(parent, np.int64(ends[e, 0])), find_root(parent, np.int64(ends[e, 1]))
        if s == t:
            continue
        for root in (s, t):
            rise = costs[e] - formed_at[root]
            if 2 < size[root] < n - 2 and rise * size[root] > max(weight[root], 0.0):
                sets[count, 0], sets[count, 1] = root, size[root]
                widths[count] = rise / 2
                count += 1
        parent[t] = s
        following[last[s]] = t
        last[s] = last[t]
        size[s] += size[t]
        weight[s] += weight[t] + costs[e] - costs[0]
        formed_at[s] = costs[e]
    done = 0
    for root in range(n):
        a = root if parent[root] == root else -1
        while a >= 0:
            order[done] = a
            done += 1
            a = following[a]
    return count


def moats(n: int, ends: Array, costs: Array) -> tuple[Cuts, Array]:
    """The sets that a minimum spanning tree leaves far from all else, and duals for them.

    Each dual is the width of the moat around its set (Jünger and Pulleyblank, 1995). On clusters
    these are hundreds of edges wide, and would take many rounds to grow from zero.
    """
    ascending = np.argsort(costs, kind="stable")
    order, sets, widths = np.empty(n, np.int64), np.empty((n, 2), np.int64), np.empty(n)
    count = _link(ends[ascending], costs[ascending], order, sets, widths)
    first = np.argsort(order, kind="stable")[sets[:count, 0]]
    return subtours_along(order, np.column_stack((first, first + sets[:count, 1]))), widths[:count]


@kernel
def _label_components(ends: Const[Matrix[np.int32]], label: Vector[np.int64]) -> None:
    for e in range(len(ends)):
        s, t = find_root(label, np.int64(ends[e, 0])), find_root(label, np.int64(ends[e, 1]))
        label[max(s, t)] = min(s, t)
    for a in range(len(label)):
        label[a] = find_root(label, a)


def component_subtours(n: int, ends: Array) -> Cuts:
    """A cut around each component of these edges, if they have several."""
    label = np.arange(n)
    _label_components(ends, label)
    sizes = np.bincount(label)
    sizes = sizes[sizes > 0]
    borders = starts_of(sizes)
    intervals = np.column_stack((borders[:-1], borders[1:]))[(sizes > 2) & (sizes < n - 2)]
    return subtours_along(np.argsort(label, kind="stable"), intervals)


@inlined
def _add_from(tree: Matrix[np.float64], where: Vector[np.int64], place: int, change: float) -> None:
    """Change the sums from `place` on. A node holds its total, and its least sum of a prefix."""
    node = len(where) // 2 + place
    tree[node, 0] += change
    tree[node, 1] += change
    while node > 1:
        node >>= 1
        left, right = 2 * node, 2 * node + 1
        tree[node, 0] = tree[left, 0] + tree[right, 0]
        longer = tree[left, 0] + tree[right, 1]
        if tree[left, 1] <= longer + 1e-3:  # of two that nearly tie, the shorter is sparser
            tree[node, 1], where[node] = tree[left, 1], where[left]
        else:
            tree[node, 1], where[node] = longer, where[right]


@kernel
def _weakest_intervals(
    ends: Const[Matrix[np.int32]],
    values: Const[Vector[np.float64]],
    leaves: int,
    least: Vector[np.float64],
    last: Vector[np.int64],
) -> None:
    """For each first city, the interval that the least value leaves. `ends` ascend.

    With two edges at each city, that value is twice the cities, less twice the edges inside.
    """
    n, e = len(least), len(ends) - 1
    tree, where = np.zeros((2 * leaves, 2)), np.empty(2 * leaves, np.int64)
    for node in range(2 * leaves):
        tree[node, 1], where[node] = np.inf, node - leaves
    for a in range(n - 1, -1, -1):
        if a < n - 3:
            tree[leaves + a, 1] = 0.0
        _add_from(tree, where, a, 2.0)
        while e >= 0 and ends[e, 0] == a:
            _add_from(tree, where, ends[e, 1], -2 * values[e])
            e -= 1
        least[a], last[a] = tree[1, 1], where[1]


def interval_subtours(tour: Array, ends: Array, values: Array) -> Cuts:
    """The long intervals of `tour` that too little leaves (Applegate and others, 2003)."""
    n = len(tour)
    place = np.empty(n, np.int32)
    place[tour] = np.arange(n)
    one, other = place[ends[:, 0]], place[ends[:, 1]]
    low = np.minimum(one, other)
    order = np.argsort(low, kind="stable")
    pairs = np.column_stack((low, np.maximum(one, other)))[order]
    least, last = np.empty(n), np.empty(n, np.int64)
    _weakest_intervals(pairs, values[order], 1 << (n - 1).bit_length(), least, last)
    first = np.flatnonzero((least < BOUND.large_below) & (last - np.arange(n) > BOUND.large_from))
    first = first[np.argsort(least[first], kind="stable")]
    first = first[np.unique(last[first], return_index=True)[1]]  # the weakest for each last city
    return subtours_along(tour, np.column_stack((first, last[first] + 1)))
