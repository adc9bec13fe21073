"""A child of A under EAX: apply an E-set of AB-cycles, then join the subtours that this leaves.

All work is on the segments between the cuts, so a child costs its own size and not n.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, inlined, routine
from ...candidates import find_root
from ...problem import Space, distance, is_fixed
from .workspace import Workspace, relink


class JoinCandidates(NamedTuple):
    """The cities that each city may link to when subtours are joined, and their distances."""

    city: Const[Matrix[np.uint32]]
    length: Const[Matrix[np.float64]]  # rising along each row


@inlined
def _sort(values: Array, count: Int) -> None:
    """Shell's sort, which is a plain insertion sort on the usual handful."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            value, j = values[i], i
            while j >= gap and values[j - gap] > value:
                values[j] = values[j - gap]
                j -= gap
            values[j] = value
        gap //= 3


@inlined
def _cut(workspace: Workspace, chosen: Array, count: Int) -> Int:
    """Cut A at the chosen cycles' edges. Return the number of segments."""
    walk, cuts, n, k = workspace.walk, workspace.cuts, len(workspace.link), 0
    for i in range(count):
        for j in range(workspace.starts[chosen[i]], workspace.starts[chosen[i] + 1], 2):
            cuts[k] = min(walk[j], walk[j + 1]) if abs(walk[j] - walk[j + 1]) == 1 else n - 1
            k += 1
    _sort(cuts, k)
    before = cuts[k - 1] - n
    for s in range(k):
        workspace.root[s], workspace.size[s] = s, cuts[s] - before
        workspace.segment[cuts[s]] = workspace.segment[before + 1 + n * (before < -1)] = s
        before = cuts[s]
    return k


@inlined
def _swap_in(workspace: Workspace, chosen: Array, count: Int, parts: Int) -> tuple[Int, Int]:
    """Add the chosen cycles' edges of B. Return the journal's length and the subtours left."""
    walk, root, top = workspace.walk, workspace.root, np.int64(0)
    for i in range(count):
        first, stop = workspace.starts[chosen[i]], workspace.starts[chosen[i] + 1]
        a, b = walk[stop - 2], walk[stop - 1]
        for j in range(first, stop, 2):
            c, d = walk[j], walk[j + 1]
            top = relink(workspace, relink(workspace, top, b, a, c), c, d, b)
            s, t = find_root(root, workspace.segment[b]), find_root(root, workspace.segment[c])
            if s != t:
                root[s], parts = t, parts - 1
                workspace.size[t] += workspace.size[s]
            a, b = c, d
    return top, parts


@inlined
def _gather(workspace: Workspace, segments: Int, subtour: Int) -> Int:
    """Stamp a subtour's places, and list them in `trail`."""
    n, stamp, count = len(workspace.link), workspace.stamp, 0
    stamp[n] += 1
    before = workspace.cuts[segments - 1] - n
    for s in range(segments):
        if find_root(workspace.root, np.int32(s)) == subtour:
            for p in range(before + 1, workspace.cuts[s] + 1):
                workspace.trail[count] = place = np.uint32(p + n * (p < 0))
                stamp[place], count = stamp[n], count + 1
        before = workspace.cuts[s]
    return count


@routine
def _best_join(
    space: Space, near: JoinCandidates, order: Array, workspace: Workspace, count: Int
) -> tuple[float, Int, Int, Int, Int]:
    """The cheapest way to drop AB from the stamped subtour and CD from another, for AC and BD."""
    link, stamp, mark = workspace.link, workspace.stamp, workspace.stamp[len(order)]
    best = np.inf, np.uint32(0), np.uint32(0), np.uint32(0), np.uint32(0)
    for i in range(count):
        p = np.uint32(workspace.trail[i])
        a, known, left, right = np.uint32(order[p]), False, 0.0, 0.0
        for r in range(near.city.shape[1]):
            c = near.city[a, r]
            q = np.uint32(workspace.place[c])
            if stamp[q] == mark:
                continue
            if not known:
                left = _saving(space, a, np.uint32(order[np.uint32(link[p, 0])]))
                right = _saving(space, a, np.uint32(order[np.uint32(link[p, 1])]))
                known = True
            for v in range(2):
                d = np.uint32(order[np.uint32(link[q, v])])
                rest = near.length[a, r] - _saving(space, c, d)
                for u in range(2):
                    opened = rest - (right if u else left)
                    if opened + near.length[d, 0] < best[0]:
                        b = np.uint32(order[np.uint32(link[p, u])])
                        cost = opened + distance(space, b, d)
                        if cost < best[0]:
                            best = cost, p, np.uint32(link[p, u]), q, np.uint32(link[q, v])
    return best


@inlined
def _saving(space: Space, a: Int, b: Int) -> float:
    return -np.inf if is_fixed(space, a, b) else distance(space, a, b)


@routine
def make_child(
    space: Space,
    near: JoinCandidates,
    order: Array,
    workspace: Workspace,
    chosen: Array,
    count: Int,
    gain: float,
    large: Int,
) -> tuple[float, Int]:
    """Leave the child of the `chosen` cycles, whose own gain is `gain`, in `link`.

    Return its gain, and the length of the journal that undoes it. The gain is -inf if the child
    was given up, having gained nothing before the join of a subtour above `large` cities.
    """
    root, size, segments = workspace.root, workspace.size, _cut(workspace, chosen, count)
    top, parts = _swap_in(workspace, chosen, count, segments)
    for _ in range(parts - 1):
        small = -1
        for s in range(segments):
            if root[s] == s and (small < 0 or size[s] < size[small]):
                small = s
        if size[small] > large and gain <= 0:
            return -np.inf, top
        cost, a, b, c, d = _best_join(
            space, near, order, workspace, _gather(workspace, segments, small)
        )
        if cost == np.inf:
            return -np.inf, top
        top = relink(workspace, relink(workspace, top, a, b, c), b, a, d)
        top = relink(workspace, relink(workspace, top, c, d, a), d, c, b)
        low, high = 0, segments
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if workspace.cuts[middle] < c else (low, middle)
        root[small] = other = find_root(root, np.int32(low if low < segments else 0))
        size[other] += size[small]
        gain -= cost
    return gain, top
