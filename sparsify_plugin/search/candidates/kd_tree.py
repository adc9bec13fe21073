"""A k-d tree (Bentley, 1975), for nearest neighbours and for listing near points together.

SciPy has one, but importing it takes longer than solving 500 cities.

The tree is complete, so it needs no links. Node 1 is the root, and node v has the children 2v and
2v + 1. Each node holds a range of rows, which is halved across the widest axis of its points.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Int, Matrix, Vector, Workers, below, inlined, kernel, spans
from ...problem import MANHATTAN, MAXIMUM, XRAY1, XRAY2, Space
from ...problem.copies import Places, first_copies

LEAF_POINTS = 10  # at most
LEAVES_PER_PIECE = 2048  # at most, between two looks at the clock
SUM, SQUARES, LARGEST = range(3)  # the norms
_NORMS = {MANHATTAN: SUM, MAXIMUM: LARGEST, XRAY1: LARGEST, XRAY2: LARGEST}


class KdTree(NamedTuple):
    """The second half of the nodes are the leaves."""

    points: Matrix[np.float64]  # (n, 3), in the order of the leaves
    city: Vector[np.int64]  # of each row
    rows: Matrix[np.int64]  # by node: its first row, and the one after its last
    low: Matrix[np.float64]  # by node: two corners of the box around its points
    high: Matrix[np.float64]


def kd_tree(points: Array) -> KdTree:
    """The tree of (n, 2) or (n, 3) points."""
    n = len(points)
    leaves = 1 << (max(n - 1, 0) // LEAF_POINTS).bit_length()
    own = np.zeros((n, 3))
    own[:, : points.shape[1]] = points
    nodes = 2 * leaves
    rows = np.empty((nodes, 2), np.int64)
    tree = KdTree(own, np.arange(n), rows, np.empty((nodes, 3)), np.empty((nodes, 3)))
    _build(tree)
    return tree


def places_in_tree_order(space: Space) -> tuple[Space, Places]:
    """The space of the distinct points, numbered so that near ones are near in memory too.

    A city with a fixed edge stands alone, and a hub stays the last. A matrix is left as it is.
    """
    cities = np.arange(len(space.data))
    if space.is_matrix:
        return space, Places(cities, cities)
    on_map = cities < len(cities) - space.hub
    head = first_copies(space, on_map & (space.fixed[:, 0] < 0) if len(space.fixed) else on_map)
    if head is None:
        head = cities
    first = cities[on_map & (head == cities)]
    first = first[np.lexsort(space.data[first].T)]  # so the order of the input does not matter
    first = np.append(first[kd_tree(space.data[first]).city], cities[~on_map])
    place = np.empty_like(cities)
    place[first] = np.arange(len(first))
    return space.take(first), Places(place[head], first)


@inlined
def _swap_rows(tree: KdTree, i: Int, j: Int) -> None:
    tree.city[i], tree.city[j] = tree.city[j], tree.city[i]
    for axis in range(3):
        tree.points[i, axis], tree.points[j, axis] = tree.points[j, axis], tree.points[i, axis]


@inlined
def _halve(tree: KdTree, first: int, stop: int, axis: int, stream: Vector[np.int64]) -> None:
    """Bring the lower half of these rows to the front, by Hoare's selection."""
    middle = (first + stop) // 2
    last = stop - 1
    while first < last:
        pivot = tree.points[first + below(stream, last + 1 - first), axis]
        i, j = first, last
        while i <= j:
            while tree.points[np.uint32(i), axis] < pivot:
                i += 1
            while tree.points[np.uint32(j), axis] > pivot:
                j -= 1
            if i <= j:
                _swap_rows(tree, np.uint32(i), np.uint32(j))
                i += 1
                j -= 1
        if j < middle:
            first = i
        if middle < i:
            last = j


@inlined
def _fit_box(tree: KdTree, node: int) -> int:
    """Fill the node's corners, and return its widest axis."""
    low, high = tree.low[node], tree.high[node]
    widest = 0
    for axis in range(3):
        least, most = np.inf, -np.inf
        for row in range(tree.rows[node, 0], tree.rows[node, 1]):
            least = min(least, tree.points[np.uint32(row), axis])
            most = max(most, tree.points[np.uint32(row), axis])
        low[axis] = least
        high[axis] = most
        if most - least > high[widest] - low[widest]:
            widest = axis
    return widest


@kernel
def _build(tree: KdTree) -> None:
    stream = np.zeros(2, np.int64)
    rows = tree.rows
    rows[1, 0], rows[1, 1] = 0, len(tree.city)
    for node in range(1, len(rows)):
        axis = _fit_box(tree, node)
        if 2 * node < len(rows):
            first, stop = rows[node, 0], rows[node, 1]
            _halve(tree, first, stop, axis, stream)
            middle = (first + stop) // 2
            rows[2 * node, 0], rows[2 * node, 1] = first, middle
            rows[2 * node + 1, 0], rows[2 * node + 1, 1] = middle, stop


@inlined
def _size(norm: int, dx: float, dy: float, dz: float) -> float:
    """A number that grows with the length of this vector."""
    if norm == SQUARES:
        return dx * dx + dy * dy + dz * dz
    if norm == SUM:
        return abs(dx) + abs(dy) + abs(dz)
    return max(abs(dx), abs(dy), abs(dz))


@inlined
def _gap(tree: KdTree, row: Int, node: Int, axis: int) -> float:
    """How far a point lies outside a node's box, along one axis."""
    x = tree.points[row, axis]
    return float(max(tree.low[node, axis] - x, x - tree.high[node, axis], 0.0))


@inlined
def _size_to_box(tree: KdTree, norm: int, row: Int, node: Int) -> float:
    return _size(norm, _gap(tree, row, node, 0), _gap(tree, row, node, 1), _gap(tree, row, node, 2))


@inlined
def _read_leaf(
    tree: KdTree, norm: int, row: Int, leaf: Int, sizes: Vector[np.float64], best: Vector[np.int32]
) -> None:
    """Sort the leaf's points into the `best` neighbours of a row, which are `sizes` away."""
    points = tree.points
    last = len(sizes) - 1
    x, y, z = points[row, 0], points[row, 1], points[row, 2]
    for each in range(tree.rows[leaf, 0], tree.rows[leaf, 1]):
        other = np.uint32(each)
        size = _size(norm, points[other, 0] - x, points[other, 1] - y, points[other, 2] - z)
        if size >= sizes[last] or other == row:
            continue
        slot = last
        while slot and sizes[np.uint32(slot - 1)] > size:
            sizes[np.uint32(slot)] = sizes[np.uint32(slot - 1)]
            best[np.uint32(slot)] = best[np.uint32(slot - 1)]
            slot -= 1
        sizes[np.uint32(slot)] = size
        best[np.uint32(slot)] = tree.city[other]


@kernel
def _fill_nearest(
    tree: KdTree, norm: int, first_leaf: int, stop_leaf: int, nearest: Matrix[np.int32]
) -> None:
    """Search from each point's own leaf upwards, and below each sibling on the way."""
    leaves = len(tree.rows) // 2
    sizes = np.empty(nearest.shape[1])
    waiting = np.empty(128, np.uint32)  # a stack, with two nodes of each depth at most
    for leaf in range(leaves + first_leaf, leaves + stop_leaf):
        for row in range(tree.rows[leaf, 0], tree.rows[leaf, 1]):
            best = nearest[tree.city[row]]
            sizes[:] = np.inf
            _read_leaf(tree, norm, np.uint32(row), leaf, sizes, best)
            ancestor = leaf
            while ancestor > 1:
                _read_subtree(tree, norm, np.uint32(row), ancestor ^ 1, waiting, sizes, best)
                ancestor >>= 1


@inlined
def _read_subtree(
    tree: KdTree,
    norm: int,
    row: Int,
    top: int,
    waiting: Vector[np.uint32],
    sizes: Vector[np.float64],
    best: Vector[np.int32],
) -> None:
    """`_read_leaf` for all leaves below `top` that may have a better neighbour."""
    waiting[0] = top
    count = 1
    while count:
        count -= 1
        node = waiting[np.uint32(count)]
        if _size_to_box(tree, norm, row, node) >= sizes[len(sizes) - 1]:
            continue
        if 2 * node >= len(tree.rows):
            _read_leaf(tree, norm, row, node, sizes, best)
            continue
        left, right = np.uint32(2 * node), np.uint32(2 * node + 1)
        if _size_to_box(tree, norm, row, left) <= _size_to_box(tree, norm, row, right):
            left, right = right, left
        waiting[np.uint32(count)] = left
        waiting[np.uint32(count + 1)] = right  # the nearer child is read first
        count += 2


def within_unit_range(points: Array) -> Array:
    """The points times a power of two, so that products of their differences stay finite."""
    return np.ldexp(points, -np.frexp(np.abs(points).max())[1])


def nearest_by_tree(space: Space, k: int, workers: Workers) -> Array:
    """Each city's `k` nearest others, nearest first. There must be that many."""
    tree = kd_tree(within_unit_range(space.data))
    norm = _NORMS.get(space.kind, SQUARES)
    nearest = np.empty((len(space.data), k), np.int32)
    leaves = len(tree.rows) // 2
    pieces = spans(leaves, min(LEAVES_PER_PIECE, max(128, leaves // workers.threads)))
    workers.map(
        lambda span: _fill_nearest(tree, norm, *span, nearest), pieces, "nearest neighbours"
    )
    return nearest
