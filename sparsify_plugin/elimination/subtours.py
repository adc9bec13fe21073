"""Finding subtour constraints that are violated, or nearly tight.

Cities are merged for as long as the rule of Padberg and Rinaldi (1990) loses no violated set, and
then by phases of the minimum-cut algorithm of Stoer and Wagner (1997).
"""

import numpy as np

from .._runtime import Array, Const, Int, Matrix, Vector, inlined, kernel
from ..candidates import find_root

VIOLATED = -1e-5  # a slack
_ENOUGH = 4  # violated sets, after which the dearer phases are left out


@inlined
def _last_two(weight: Array, k: Int, reach: Array) -> tuple[Int, Int]:
    """The last two groups in an order that always takes the one most tightly joined so far."""
    s = t = best = 0
    for a in range(k):
        reach[a] = 0.0
    for _ in range(k):
        s, t, reach[best], most = t, best, -np.inf, -1.0
        for a in range(k):
            reach[a] = joined = reach[a] + weight[t, a]
            if joined > most:
                best, most = a, joined
    return s, t


@kernel
def _merge_cities(
    ends: Matrix[np.uint32],
    values: Const[Vector[np.float64]],
    tight: float,
    sets: Matrix[np.bool_],
    slacks: Vector[np.float64],
    numbers: Matrix[np.uint32],
) -> int:
    """Fill `sets` and `slacks`, and count them. It spoils `ends`."""
    n, k, count, violated = sets.shape[1], 0, 0, 0
    parent, group, size = numbers[0], numbers[1], numbers[2]
    for a in range(n):
        parent[a], size[a] = a, 0
    for e in range(len(ends)):
        if values[e] > 1 - 1e-7:
            parent[find_root(parent, ends[e, 0])] = find_root(parent, ends[e, 1])
    for a in range(n):
        group[a], k = k, k + (parent[a] == a)
    for a in range(n):
        group[a] = group[find_root(parent, np.uint32(a))]
        size[group[a]] += 1
    weight = np.zeros((k + 2, k))
    degree, reach, links, paths = weight[k], weight[k + 1], 0, k
    for e in range(len(ends)):
        s, t = group[ends[e, 0]], group[ends[e, 1]]
        if s != t:
            weight[t, s] = weight[s, t] = weight[s, t] + values[e]
            degree[s] += values[e]
            degree[t] += values[e]
            ends[links, 0], ends[links, 1], links = ends[e, 0], ends[e, 1], links + 1
    for step in range(2 * paths - 2):  # each group in turn, and then each merger
        s = step
        if step >= paths:
            s, t, safest, kept = 0, 0, -np.inf, 0
            for e in range(links):
                a, b = group[ends[e, 0]], group[ends[e, 1]]
                ends[kept, 0], ends[kept, 1], kept = ends[e, 0], ends[e, 1], kept + (a != b)
                if 2 * weight[a, b] - min(degree[a], degree[b]) > safest and a != b:
                    s, t, safest = a, b, 2 * weight[a, b] - min(degree[a], degree[b])
            if safest < -1e-6:
                if violated >= _ENOUGH:
                    break
                s, t = _last_two(weight, k, reach)
            s, t, k, links = (
                min(s, t),
                max(s, t),
                k - 1,
                kept,
            )  # the last group takes the place of t
            degree[s] += degree[t] - 2 * weight[s, t]
            size[s] += size[t]
            degree[t], size[t] = degree[k], size[k]
            for a in range(k + 1):
                if weight[t, a]:
                    weight[a, s] = weight[s, a] = weight[s, a] + weight[t, a]
            for a in range(k):
                if weight[t, a] != weight[k, a]:
                    weight[a, t] = weight[t, a] = weight[k, a]
            for a in range(n):
                group[a] = s if group[a] == t else t if group[a] == k else group[a]
        slack = degree[s] / 2 - 1
        if slack < (tight if step >= paths else VIOLATED) and 2 < size[s] < n - 2:
            row, large = sets[count], 2 * size[s] > n
            for a in range(n):
                row[a] = (group[a] == s) != large
            slacks[count], count, violated = slack, count + 1, violated + (slack < VIOLATED)
    return count


def find_subtours(n: int, ends: Array, values: Array, tight: float) -> tuple[Array, Array]:
    """The sets whose slack is below `tight`, each by its smaller side, and those slacks.

    `ends` and `values` are the edges in use.
    """
    sets, slacks = np.empty((2 * n, n), bool), np.empty(2 * n)
    count = _merge_cities(ends, values, tight, sets, slacks, np.empty((3, n), np.uint32))
    return sets[:count], slacks[:count]
