"""The Delaunay triangulation of points in the plane, by insertion and Lawson's flips (1977).

Qhull, which SciPy has, takes ten times as long, and that was half of a short time limit.

The first triangle is a huge one, of three further points. Each point is located by a walk from the
last one, and splits its triangle in three. The edges opposite it are then flipped until no
triangle's circle holds another point. The tests are made in floats. Rounding can at worst leave an
edge that is not Delaunay's: every loop is bounded, and the triangles always fit together.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, inlined, kernel
from .kd_tree import kd_tree, within_unit_range

FAR = 1e6  # times the points' extent; only very flat triangles on the hull notice the far corners
THINNING = 8  # each round of insertions has this many times the points of the one before
OUTSIDE = -1


class Triangles(NamedTuple):
    """Triangle t has the sides 3t, 3t + 1 and 3t + 2, which run anticlockwise."""

    points: Const[Matrix[np.float64]]  # the last three are the far corners
    start: Vector[np.uint32]  # by side: the point at which it starts
    twin: Vector[np.int32]  # by side: the same edge in the adjacent triangle, or OUTSIDE


def triangulation_edges(points: Array) -> Array:
    """The edges among (n, 2) points. Of points on one spot, the later are linked to the first."""
    points = within_unit_range(points)
    n = len(points)
    extent = float(np.ptp(points, axis=0).max()) or 1.0
    corners = points[0] + FAR * extent * np.array([(-1.0, -0.61), (0.97, -0.53), (0.07, 1.0)])
    order = _insertion_order(points)
    sides = 3 * (2 * n + 1)
    triangles = Triangles(
        np.concatenate((points[order], corners)),
        np.empty(sides, np.uint32),
        np.empty(sides, np.int32),
    )
    edges = np.empty((3 * n, 2), np.int32)
    count = _triangulate(triangles, edges)
    return order[edges[:count]]


def _insertion_order(points: Array) -> Array:
    """Ever denser samples keep the flips few, and a spatial order within each keeps walks short.

    See Amenta, Choi and Rote, "Incremental constructions con BRIO" (2003).
    """
    left = kd_tree(points).city
    rounds = []
    while len(left) > THINNING:
        is_sampled = np.arange(len(left)) % THINNING == 0
        rounds.append(left[~is_sampled])
        left = left[is_sampled]
    return np.concatenate((left, *rounds[::-1]))


@inlined
def _next(side: Int) -> np.uint32:
    return np.uint32(side - 2 if side % 3 == 2 else side + 1)


@inlined
def _turn(points: Const[Matrix[np.float64]], a: Int, b: Int, p: Int) -> float:
    """Positive if P is to the left of the way from A to B."""
    ax, ay = points[a, 0] - points[p, 0], points[a, 1] - points[p, 1]
    bx, by = points[b, 0] - points[p, 0], points[b, 1] - points[p, 1]
    return float(ax * by - ay * bx)


@inlined
def _in_circle(points: Const[Matrix[np.float64]], a: Int, b: Int, c: Int, p: Int) -> bool:
    """Whether P is inside the circle through the anticlockwise A, B and C."""
    determinant = 0.0
    for u, v, w in ((a, b, c), (b, c, a), (c, a, b)):
        dx, dy = points[u, 0] - points[p, 0], points[u, 1] - points[p, 1]
        determinant += (dx * dx + dy * dy) * _turn(points, v, w, p)
    return determinant > 0.0


@inlined
def _locate(triangles: Triangles, p: Int, side: Int, most_steps: int) -> np.uint32:
    """Walk from the triangle of `side` to the one that holds P, and return a side of that."""
    points, start, twin = triangles
    side = np.uint32(side)
    passed = 0  # sides of this triangle that have P on their inner side
    for _ in range(most_steps):
        following = _next(side)
        if _turn(points, start[side], start[following], p) < 0.0 and twin[side] != OUTSIDE:
            side = _next(np.uint32(twin[side]))
            passed = 1
            continue
        side = following
        passed += 1
        if passed == 3:
            break
    return side


@inlined
def _corner_at(triangles: Triangles, p: Int, side: Int) -> int:
    """The corner of this side's triangle that lies on P's spot, or OUTSIDE."""
    points = triangles.points
    for each in (np.uint32(side), _next(side), _next(_next(side))):
        a = triangles.start[each]
        if points[a, 0] == points[p, 0] and points[a, 1] == points[p, 1]:
            return int(np.int64(a))
    return OUTSIDE


@inlined
def _set_side(triangles: Triangles, side: Int, start: Int, twin: Int) -> None:
    triangles.start[side] = start
    triangles.twin[side] = twin
    if twin != OUTSIDE:
        triangles.twin[np.uint32(twin)] = side


@inlined
def _split(triangles: Triangles, p: Int, old: int, new: int) -> None:
    """Make three triangles of the one whose first side is `old`, and the two from `new` on.

    The first side of each is the one opposite P. The flips keep it so.
    """
    _, start, twin = triangles
    a, b, c = start[old], start[old + 1], start[old + 2]
    _set_side(triangles, new, b, twin[old + 1])
    _set_side(triangles, new + 3, c, twin[old + 2])
    for first, end, following in ((old, b, new), (new, c, new + 3), (new + 3, a, old)):
        _set_side(triangles, first + 1, end, following + 2)
        start[first + 2] = p


@inlined
def _flip(triangles: Triangles, first: int) -> int:
    """Flip the first side of the triangle ABP, if Delaunay's rule demands it.

    With the triangle BAD beyond it, that gives ADP and DBP. Return the first side of DBP; or
    OUTSIDE if nothing was flipped.
    """
    points, start, twin = triangles
    if twin[first] == OUTSIDE:
        return OUTSIDE
    from_a = _next(np.uint32(twin[first]))
    from_d = _next(from_a)
    a, b, p, d = start[first], start[first + 1], start[first + 2], start[from_d]
    if not _in_circle(points, b, a, d, p):
        return OUTSIDE
    if _turn(points, a, d, p) <= 0.0 or _turn(points, d, b, p) <= 0.0:  # only by rounding
        return OUTSIDE
    other = int(from_a - from_a % 3)
    beyond_ad, beyond_db, beyond_bp = twin[from_a], twin[from_d], twin[first + 1]
    _set_side(triangles, first, a, beyond_ad)
    _set_side(triangles, other, d, beyond_db)
    _set_side(triangles, other + 1, b, beyond_bp)
    _set_side(triangles, first + 1, d, other + 2)
    start[other + 2] = p
    return other


@inlined
def _flip_around(triangles: Triangles, waiting: Vector[np.int64], count: int) -> None:
    """Flip the `count` waiting sides, and those that this exposes, as far as they need it."""
    room = len(waiting) - count  # each flip gives the new point one more neighbour
    while count and room:
        other = _flip(triangles, waiting[count - 1])
        if other == OUTSIDE:
            count -= 1
        else:
            waiting[count] = other
            count += 1
            room -= 1


@kernel
def _triangulate(triangles: Triangles, edges: Matrix[np.int32]) -> int:
    """Insert the points in their order. Fill `edges`, and return how many there are."""
    points, start, twin = triangles
    n = len(points) - 3
    for side in range(3):
        _set_side(triangles, side, n + side, OUTSIDE)
    sides = 3
    count = 0
    latest = 0  # the first side of a triangle at the latest point
    waiting = np.empty(n + 3, np.int64)
    for p in range(n):
        found = _locate(triangles, np.uint32(p), latest, sides)
        latest = int(found - found % 3)
        same = _corner_at(triangles, p, found)
        if same != OUTSIDE:
            edges[count, 0], edges[count, 1] = same, p
            count += same < n
            continue
        _split(triangles, p, latest, sides)
        waiting[0], waiting[1], waiting[2] = latest, sides, sides + 3
        sides += 6
        _flip_around(triangles, waiting, 3)
    for side in range(sides):
        a, b = start[side], start[_next(side)]
        if side < twin[side] and a < n and b < n and count < len(edges):
            edges[count, 0], edges[count, 1] = a, b
            count += 1
    return count
