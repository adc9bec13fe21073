"""Joining a child's subtours into one tour.

The smallest subtour is joined to another by the cheapest exchange of two edges that links one of
its cities to a near city outside; and so on until one is left. Finding that exchange reads the
whole subtour, so large ones take most of a crossing's time. `Patience` says when to give up.

An exchange adds two *bridges* between the subtour and the rest, and we look for it from the
shorter one. It then costs at least twice that bridge, less the longest edge at either end of it.
This bound rules out most bridges before any length is computed.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Int, Vector, inlined
from .child import AFTER, BEFORE, Child, Segments, relink, side_of, subtour_at, unite
from .parents import Neighbours, Parent, length_of, saving_of


class Bridges(NamedTuple):
    """Pairs of near places, of which one is in the subtour."""

    inside: Vector[np.uint32]
    outside: Vector[np.uint32]
    bound: Vector[np.float64]  # on the cost of the joins whose shorter new edge this is


class Subtour(NamedTuple):
    """Scratch space for the subtour that is being joined.

    Meanwhile `Child.longest` is -inf at its places, so that no bridge ends there.
    """

    places: Vector[np.uint32]
    longest: Vector[np.float64]  # what `Child.longest` was at each of those
    bridges: Bridges
    roots: Vector[np.uint32]  # of all subtours that are left


class Join(NamedTuple):
    """Drop the edge from p to q in the subtour and that from r to s outside; add p-r and q-s."""

    cost: float
    p: Int
    q: Int
    r: Int
    s: Int
    side: Int  # on which q lies of p


class Patience(NamedTuple):
    """When a child is given up."""

    wanted: float  # it is of no use unless it gains more than this in the end
    hopeless: float  # it will not recover once its gain is down to this
    largest: int  # cities in a subtour that is joined while the child has gained something
    largest_at_loss: int  # and while it has not


def new_subtour(n: int, near: Neighbours) -> Subtour:
    """Room for tours of `n` cities."""
    room = near.city.size + 1
    return Subtour(
        places=np.empty(n, np.uint32),
        longest=np.empty(n),
        bridges=Bridges(np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room)),
        roots=np.empty(n, np.uint32),
    )


@inlined
def _gather(child: Child, count: int, root: Int, subtour: Subtour) -> int:
    """Fill `subtour` with the one that has this root, among `count` segments; return its size."""
    segments = child.segments
    n = len(child.longest)
    size = 0
    s = np.int64(root)
    while True:
        before = segments.last[s - 1] if s > 0 else segments.last[count - 1] - n
        for unwrapped in range(before + 1, segments.last[s] + 1):
            p = np.uint32(unwrapped if unwrapped >= 0 else unwrapped + n)
            subtour.places[np.uint32(size)] = p
            subtour.longest[np.uint32(size)] = child.longest[p]
            child.longest[p] = -np.inf
            size += 1
        s = segments.ring[s]
        if s == root:
            return size


@inlined
def _list_bridges(
    near: Neighbours,
    parent: Parent,
    child: Child,
    subtour: Subtour,
    size: int,
    rows: int,
    most: float,
) -> int:
    """List the bridges whose bound is below `most`, from the candidates' `rows` on; count them.

    Every candidate is written, and is overwritten by the next unless it passes. That avoids a
    branch which the processor could not predict.
    """
    bridges = subtour.bridges
    count = np.uint32(0)
    for i in range(size):
        p = subtour.places[i]
        row = np.uint32(parent.city[p] + rows)
        own = subtour.longest[i]
        for k in range(near.city.shape[1]):
            r = parent.place[near.city[row, k]]
            bound = 2 * near.length[row, k] - own - child.longest[r]
            bridges.inside[count] = p
            bridges.outside[count] = r
            bridges.bound[count] = bound
            count = np.uint32(count + np.uint32(bound < most))
    return int(count)


@inlined
def _join_by_edge(
    near: Neighbours, parent: Parent, child: Child, p: Int, r: Int, best: Join
) -> Join:
    """The cheaper of `best` and the four joins that add the edge from p to r."""
    a, c = parent.city[p], parent.city[r]
    bridge = length_of(near, a, c)
    savings = (
        saving_of(near, c, parent.city[child.link[r, 0]]),
        saving_of(near, c, parent.city[child.link[r, 1]]),
    )
    for side in range(2):
        q = child.link[p, side]
        b = parent.city[q]
        open_cost = bridge - saving_of(near, a, b)
        for outer_side in range(2):
            s = child.link[r, outer_side]
            saving = savings[1] if outer_side else savings[0]
            cost = open_cost - saving + length_of(near, b, parent.city[s])
            if cost < best.cost:
                best = Join(cost, p, q, r, s, np.uint32(side))
    return best


@inlined
def _join_by_arc(
    near: Neighbours, parent: Parent, child: Child, p: Int, r: Int, side: int, best: Join
) -> Join:
    """The cheaper of `best` and the one-way join that puts r on this side of p."""
    q = child.link[p, side]
    s = child.link[r, 1 - side]
    a, b, c, d = parent.city[p], parent.city[q], parent.city[r], parent.city[s]
    if side == BEFORE:
        a, b = b, a
        c, d = d, c
    cost = length_of(near, a, c) + length_of(near, d, b)
    cost -= saving_of(near, a, b) + saving_of(near, d, c)
    if cost < best.cost:
        return Join(cost, p, q, r, s, np.uint32(side))
    return best


@inlined
def _cheapest_join(
    near: Neighbours, parent: Parent, child: Child, subtour: Subtour, size: int, most: float
) -> Join:
    """The cheapest join of the gathered subtour; or one that costs `most`, if none costs less."""
    bridges = subtour.bridges
    none = np.uint32(0)
    best = Join(most, none, none, none, none, none)
    for side in range(2 if near.heads else 1):
        rows = 0 if side == AFTER else near.heads
        for i in range(_list_bridges(near, parent, child, subtour, size, rows, best.cost)):
            if bridges.bound[i] >= best.cost:
                continue
            p, r = bridges.inside[i], bridges.outside[i]
            if near.heads:
                best = _join_by_arc(near, parent, child, p, r, side, best)
            else:
                best = _join_by_edge(near, parent, child, p, r, best)
    for i in range(size):
        child.longest[subtour.places[i]] = subtour.longest[i]
    return best


@inlined
def _make_join(child: Child, join: Join, one_way: bool) -> None:
    p, q, r, s = join.p, join.q, join.r, join.s
    same, opposite = np.uint32(join.side), np.uint32(join.side ^ 1)
    relink(child, p, same, r)
    relink(child, q, opposite if one_way else side_of(child, q, p), s)
    relink(child, r, opposite if one_way else side_of(child, r, s), p)
    relink(child, s, same if one_way else side_of(child, s, r), q)


@inlined
def _take_smallest(segments: Segments, roots: Vector[np.uint32], left: int) -> int:
    """Remove the smallest subtour from the first `left` of `roots`, and return its root."""
    at = 0
    for i in range(1, left):
        if segments.size[roots[i]] < segments.size[roots[at]]:
            at = i
    smallest = roots[at]
    roots[at] = roots[left - 1]
    return smallest


@inlined
def join_subtours(
    near: Neighbours,
    parent: Parent,
    child: Child,
    subtour: Subtour,
    count: int,
    gain: float,
    patience: Patience,
) -> tuple[float, int]:
    """Make one tour of a child that has `count` segments and has gained `gain` so far.

    Return its gain, or -inf if it was given up; and the number of cities that were read.
    """
    segments = child.segments
    left = 0
    for s in range(count):
        subtour.roots[left] = s
        left += segments.root[s] == s
    read = 0
    while left > 1:
        root = _take_smallest(segments, subtour.roots, left)
        left -= 1
        if segments.size[root] > (patience.largest if gain > 0 else patience.largest_at_loss):
            return -np.inf, read
        size = _gather(child, count, root, subtour)
        read += size
        most = gain - (patience.wanted if left == 1 else patience.hopeless)
        join = _cheapest_join(near, parent, child, subtour, size, most)
        if join.cost >= most:
            return -np.inf, read
        _make_join(child, join, near.heads > 0)
        unite(segments, root, subtour_at(segments, count, join.r))
        gain -= join.cost
    return gain, read
