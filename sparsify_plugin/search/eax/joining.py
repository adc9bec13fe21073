"""Joining a child's subtours into one tour.

The smallest subtour is joined to another by the cheapest exchange of two edges that links one of
its cities to a near city outside; and so on until one is left. Finding that exchange reads the
whole subtour, so large ones take most of a crossing's time. `Patience` says when to give up.

An exchange adds two *bridges* between the subtour and the rest, and we look for it from the
shorter one. It then costs at least twice that bridge, less what dropping an edge saves at each
of its ends. This bound rules out most bridges before any length is computed.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Int, Matrix, Paired, Vector, inlined
from .child import AFTER, BEFORE, Child, Segments, relink, side_of, subtour_at, unite
from .parents import Neighbours, Parent, length_of

FEW_CITIES = 20  # a larger subtour has so many bridges that the shortest of each city will do:
FEW_EDGES, FEW_ARCS = 4, 3  # at most `join_width`; as constants, they let the loop be unrolled


class Subtour(NamedTuple):
    """Scratch space for the subtour that is being joined.

    Meanwhile `Child.saving` is -inf at its places, so that no bridge ends there.
    """

    places: Vector[np.uint32]
    saving: Paired[Matrix[np.float64]]  # what `Child.saving` was at each of those
    bounds: Vector[np.float64]  # on the cost of the joins whose shorter bridge begins there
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


def new_subtour(n: int) -> Subtour:
    """Room for tours of `n` cities."""
    return Subtour(
        places=np.empty(n, np.uint32),
        saving=np.empty((n, 2)),
        bounds=np.empty(n),
        roots=np.empty(n, np.uint32),
    )


@inlined
def _gather(child: Child, count: int, root: Int, subtour: Subtour) -> int:
    """Fill `subtour` with the one that has this root, among `count` segments; return its size."""
    segments = child.segments
    n = len(child.link)
    size = 0
    s = np.int64(root)
    while True:
        before = segments.last[s - 1] if s > 0 else segments.last[count - 1] - n
        for unwrapped in range(before + 1, segments.last[s] + 1):
            p = np.uint32(unwrapped if unwrapped >= 0 else unwrapped + n)
            subtour.places[np.uint32(size)] = p
            for side in range(2):
                subtour.saving[np.uint32(size), side] = child.saving[p, side]
                child.saving[p, side] = -np.inf
            size += 1
        s = segments.ring[s]
        if s == root:
            return size


@inlined
def _bridge(
    near: Neighbours,
    parent: Parent,
    child: Child,
    subtour: Subtour,
    i: Int,
    k: Int,
    sides: tuple[int, int],
) -> tuple[np.uint32, float]:
    """The bridge from the subtour's city i to its candidate k: the outer end, and the bound.

    A bridge may take the place of the link on either of these `sides` of its inner end, and on
    the opposite ones of its outer end. With one-way roads, the two sides are the same.
    """
    one, other = sides
    row = np.uint32(parent.city[subtour.places[i]] + (near.heads if one == BEFORE else 0))
    r = parent.place[near.city[row, k]]
    inner = max(subtour.saving[i, one], subtour.saving[i, other])
    outer = max(child.saving[r, 1 - one], child.saving[r, 1 - other])
    return r, 2 * near.length[row, k] - inner - outer


@inlined
def _fill_bounds(
    near: Neighbours,
    parent: Parent,
    child: Child,
    subtour: Subtour,
    size: int,
    sides: tuple[int, int],
    width: int,
) -> None:
    """Give each city the least bound of its first `width` bridges.

    This rules out most cities, and has no branch that the processor could not predict.
    """
    for i in range(size):
        least = np.inf
        for k in range(width):
            least = min(least, _bridge(near, parent, child, subtour, i, k, sides)[1])
        subtour.bounds[i] = least


@inlined
def _bound_cities(
    near: Neighbours,
    parent: Parent,
    child: Child,
    subtour: Subtour,
    size: int,
    sides: tuple[int, int],
) -> int:
    """Fill `subtour.bounds`, and return how many bridges of each city count."""
    if size > FEW_CITIES:
        few = FEW_ARCS if sides[0] == sides[1] else FEW_EDGES
        _fill_bounds(near, parent, child, subtour, size, sides, few)
        return few
    _fill_bounds(near, parent, child, subtour, size, sides, near.city.shape[1])
    return int(near.city.shape[1])


@inlined
def _join_by_edges(
    near: Neighbours, parent: Parent, child: Child, subtour: Subtour, size: int, best: Join
) -> Join:
    """The cheaper of `best` and all joins. A bridge has four: either edge at either end may go."""
    sides = BEFORE, AFTER
    width = _bound_cities(near, parent, child, subtour, size, sides)
    for i in range(size):
        if subtour.bounds[i] >= best.cost:
            continue
        p = subtour.places[i]
        for k in range(width):
            r, bound = _bridge(near, parent, child, subtour, i, k, sides)
            if bound >= best.cost:
                continue
            bridge = length_of(near, parent.city[p], parent.city[r])
            for side in range(2):
                q = child.link[p, side]
                open_cost = bridge - subtour.saving[i, side]
                for outer_side in range(2):
                    s = child.link[r, outer_side]
                    cost = open_cost - child.saving[r, outer_side]
                    cost += length_of(near, parent.city[q], parent.city[s])
                    if cost < best.cost:
                        best = Join(cost, p, q, r, s, np.uint32(side))
    return best


@inlined
def _join_by_arcs(
    near: Neighbours,
    parent: Parent,
    child: Child,
    subtour: Subtour,
    size: int,
    side: int,
    best: Join,
) -> Join:
    """The cheaper of `best` and the one-way joins whose bridge is on this side of its inner end."""
    sides = side, side
    width = _bound_cities(near, parent, child, subtour, size, sides)
    for i in range(size):
        if subtour.bounds[i] >= best.cost:
            continue
        p = subtour.places[i]
        for k in range(width):
            r, bound = _bridge(near, parent, child, subtour, i, k, sides)
            if bound >= best.cost:
                continue
            q, s = child.link[p, side], child.link[r, 1 - side]
            cost = _length_on_side(near, parent, p, side, r)
            cost += _length_on_side(near, parent, s, side, q)
            cost -= subtour.saving[i, side] + child.saving[r, 1 - side]
            if cost < best.cost:
                best = Join(cost, p, q, r, s, np.uint32(side))
    return best


@inlined
def _length_on_side(near: Neighbours, parent: Parent, p: Int, side: Int, q: Int) -> float:
    """The length of a link that has q on this side of p."""
    if side == AFTER:
        return length_of(near, parent.city[p], parent.city[q])
    return length_of(near, parent.city[q], parent.city[p])


@inlined
def _cheapest_join(
    near: Neighbours, parent: Parent, child: Child, subtour: Subtour, size: int, most: float
) -> Join:
    """The cheapest join of the gathered subtour; or one that costs `most`, if none costs less."""
    none = np.uint32(0)
    best = Join(most, none, none, none, none, none)
    if near.heads:
        best = _join_by_arcs(near, parent, child, subtour, size, BEFORE, best)
        best = _join_by_arcs(near, parent, child, subtour, size, AFTER, best)
    else:
        best = _join_by_edges(near, parent, child, subtour, size, best)
    for i in range(size):
        for side in range(2):
            child.saving[subtour.places[i], side] = subtour.saving[i, side]
    return best


@inlined
def _make_join(near: Neighbours, parent: Parent, child: Child, join: Join) -> None:
    p, q, r, s = join.p, join.q, join.r, join.s
    one_way = near.heads > 0
    same, opposite = np.uint32(join.side), np.uint32(join.side ^ 1)
    bridge = _length_on_side(near, parent, p, same, r)
    way_back = _length_on_side(near, parent, s, same, q)
    relink(child, p, same, r, bridge)
    relink(child, q, opposite if one_way else side_of(child, q, p), s, way_back)
    relink(child, r, opposite if one_way else side_of(child, r, s), p, bridge)
    relink(child, s, same if one_way else side_of(child, s, r), q, way_back)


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
        _make_join(near, parent, child, join)
        unite(segments, root, subtour_at(segments, count, join.r))
        gain -= join.cost
    return gain, read
