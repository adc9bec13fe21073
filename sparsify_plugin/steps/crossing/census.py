"""How many tours use each edge, kept up to date as they change."""

import numpy as np

from ...instances import Space, distance
from ...runtime import Array, Int, inlined, kernel

SLOTS = 20  # edges counted per city; further ones pass for unused, which only blurs the ranking
OTHER, TOURS, LAST_SEEN = range(3)


def new_census(n: int) -> Array:
    """`census[a, slot]` describes an edge to a city above A; the last slot stays empty."""
    census = np.zeros((n, SLOTS + 1, 3), np.int32)
    census[:, :, OTHER] = -1
    return census


@inlined
def slot_of(census: Array, a: Int, b: Int) -> Int:
    """The slot of edge AB, for a < b, or else the first empty one."""
    slot = 0
    while census[a, slot, OTHER] != b and census[a, slot, OTHER] >= 0:
        slot += 1
    return slot


@inlined
def _count(census: Array, a: Int, b: Int, step: Int, generation: Int) -> None:
    slot = slot_of(census, a, b)
    if slot < SLOTS:
        census[a, slot, OTHER], census[a, slot, LAST_SEEN] = b, generation
        census[a, slot, TOURS] += step


@kernel
def count_tours(space: Space, orders: Array, census: Array, lengths: Array) -> None:
    """Add the edges of whole tours, and measure them."""
    for t in range(len(orders)):
        a, lengths[t] = np.uint32(orders[t, -1]), 0.0
        for p in range(orders.shape[1]):
            b = np.uint32(orders[t, p])
            lengths[t] += distance(space, a, b)
            _count(census, min(a, b), max(a, b), np.int32(1), np.int64(0))
            a = b


@kernel
def count_changes(changes: Array, counts: Array, census: Array, generation: int) -> None:
    """Apply each tour's list of (a, b, step)."""
    for t in range(len(counts)):
        for i in range(counts[t]):
            a, b = np.uint32(changes[t, i, 0]), np.uint32(changes[t, i, 1])
            _count(census, a, b, changes[t, i, 2], generation)
