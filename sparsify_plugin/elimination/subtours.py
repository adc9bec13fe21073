"""Finding subtour constraints that are violated, or nearly tight.

Cities are merged for as long as the rule of Padberg and Rinaldi (1990) loses no violated set, and
then by phases of the minimum-cut algorithm of Stoer and Wagner (1997).
"""

import numpy as np

from .._runtime import Array, Int, inlined, kernel
from ..candidates import find_root

VIOLATED = -1e-5  # a slack
_ENOUGH = 4  # violated sets, after which the dearer phases are left out


@inlined
def _last_two(weight: Array, size: Array, reach: Array) -> tuple[Int, Int]:
    """The last two groups in an order that always takes the one most tightly joined so far."""
    s = t = -1
    for a in range(len(size)):
        reach[a] = 0.0 if size[a] else -np.inf
    while True:
        best = 0
        for a in range(len(size)):
            best = a if reach[a] > reach[best] else best
        if reach[best] < 0:
            return s, t
        s, t, reach[best] = t, best, -np.inf
        for a in range(len(size)):
            reach[a] += weight[best, a]


@kernel
def find_subtours(
    ends: Array,
    values: Array,
    tight: float,
    sets: Array,
    slacks: Array,
    numbers: Array,
    reals: Array,
) -> int:
    """Fill `sets` with those whose slack is below `tight`, each by its smaller side; count them.

    `ends` and `values` are the edges in use. Scratch space: `numbers` (3, n), `reals` n * (n + 2).
    """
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
    for i in range(k * (k + 2)):
        reals[i] = 0.0
    weight, size = reals[: k * (k + 2)].reshape(k + 2, k), size[:k]
    degree, links = weight[k], 0
    for e in range(len(ends)):
        s, t = group[ends[e, 0]], group[ends[e, 1]]
        if s != t:
            weight[t, s] = weight[s, t] = weight[s, t] + values[e]
            degree[s] += values[e]
            degree[t] += values[e]
            ends[links, 0], ends[links, 1], links = ends[e, 0], ends[e, 1], links + 1
    for step in range(2 * k - 2):  # each group in turn, and then each merger
        s = step
        if step >= k:
            s, t, safest = 0, 0, -np.inf
            for e in range(links):
                a, b = group[ends[e, 0]], group[ends[e, 1]]
                if a != b and 2 * weight[a, b] - min(degree[a], degree[b]) > safest:
                    s, t, safest = a, b, 2 * weight[a, b] - min(degree[a], degree[b])
            if safest < -1e-6:
                if violated >= _ENOUGH:
                    break
                s, t = _last_two(weight, size, weight[k + 1])
            degree[s] += degree[t] - 2 * weight[s, t]
            size[s], size[t] = size[s] + size[t], 0
            for a in range(k):
                weight[a, s] = weight[s, a] = weight[s, a] + weight[t, a]
            for a in range(n):
                group[a] = s if group[a] == t else group[a]
        slack = degree[s] / 2 - 1
        if slack < (tight if step >= k else VIOLATED) and 2 < size[s] < n - 2 and count < len(sets):
            for a in range(n):
                sets[count, a] = (group[a] == s) != (2 * size[s] > n)
            slacks[count], count, violated = slack, count + 1, violated + (slack < VIOLATED)
    return count
