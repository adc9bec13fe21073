"""How many tours use each edge, kept up to date as they change."""

import numpy as np

from ..._runtime import Array, Const, Cube, Int, Matrix, Vector, inlined, kernel
from ...problem import Space, distance
from ..parameters import EAX

OTHER, TOURS, LAST_SEEN = range(3)


def new_edge_counts(n: int) -> Array:
    """`edge_counts[a, slot]` describes an edge to a city above A; the last slot stays empty."""
    edge_counts = np.zeros((n, EAX.slots + 1, 3), np.int32)
    edge_counts[:, :, OTHER] = -1
    return edge_counts


@inlined
def slot_of(edge_counts: Array, a: Int, b: Int) -> Int:
    """The slot of edge AB, for a < b, or else the first empty one."""
    slot = 0
    while edge_counts[a, slot, OTHER] != b and edge_counts[a, slot, OTHER] >= 0:
        slot += 1
    return slot


@inlined
def _count(edge_counts: Array, a: Int, b: Int, step: Int, generation: Int) -> None:
    slot = slot_of(edge_counts, a, b)
    if slot < EAX.slots:
        edge_counts[a, slot, OTHER], edge_counts[a, slot, LAST_SEEN] = b, generation
        edge_counts[a, slot, TOURS] += step


@kernel
def count_tours(
    space: Space,
    orders: Const[Matrix[np.int32]],
    edge_counts: Cube[np.int32],
    lengths: Vector[np.float64],
) -> None:
    """Add the edges of whole tours, and measure them."""
    for t in range(len(orders)):
        a, lengths[t] = np.uint32(orders[t, -1]), 0.0
        for p in range(orders.shape[1]):
            b = np.uint32(orders[t, p])
            lengths[t] += distance(space, a, b)
            _count(edge_counts, min(a, b), max(a, b), np.int32(1), np.int64(0))
            a = b


@kernel
def count_changes(
    changes: Const[Cube[np.int32]],
    counts: Const[Vector[np.int64]],
    edge_counts: Cube[np.int32],
    generation: int,
) -> None:
    """Apply each tour's list of (a, b, step)."""
    for t in range(len(counts)):
        for i in range(counts[t]):
            a, b = np.uint32(changes[t, i, 0]), np.uint32(changes[t, i, 1])
            _count(edge_counts, a, b, changes[t, i, 2], generation)
