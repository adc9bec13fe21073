"""How many tours of a population use each edge, kept up to date as they change.

An edge is filed under its lower node, in the first free one of a few slots. An edge that finds no
slot passes for unused, which only blurs the choice among children.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Int, Matrix, inlined, kernel

FREE = -1


class EdgeCounts(NamedTuple):
    """Each has a row of slots per city. The last slot of a row stays free."""

    other: Matrix[np.int32]  # the higher node, or FREE
    tours: Matrix[np.int32]  # that use the edge
    last_seen: Matrix[np.int32]  # the generation in which that number last changed


def new_edge_counts(n: int, heads: int) -> EdgeCounts:
    """No edges yet. With one-way roads, all arcs are filed under their tails."""
    shape = n, 32 if heads else 16
    return EdgeCounts(
        np.full(shape, FREE, np.int32), np.zeros(shape, np.int32), np.zeros(shape, np.int32)
    )


@inlined
def _slot_of(counts: EdgeCounts, low: Int, high: Int) -> np.uint32:
    """The slot of this edge, or else the first free one."""
    slot = np.uint32(0)
    while counts.other[low, slot] != high and counts.other[low, slot] != FREE:
        slot = np.uint32(slot + 1)
    return slot


@inlined
def tours_with(counts: EdgeCounts, low: Int, high: Int) -> int:
    """How many tours use the edge between these nodes."""
    return counts.tours[low, _slot_of(counts, low, high)]


@inlined
def count_edge(counts: EdgeCounts, low: Int, high: Int, change: int, generation: int) -> None:
    """Note that `change` more tours use the edge between these nodes."""
    slot = _slot_of(counts, low, high)
    if slot + 1 < counts.other.shape[1]:
        counts.other[low, slot] = high
        counts.tours[low, slot] += change
        counts.last_seen[low, slot] = generation


@kernel
def count_tours(
    orders: Const[Matrix[np.uint32]], heads: int, counts: EdgeCounts, change: int, generation: int
) -> None:
    """Add the edges of whole tours (`change` 1), or remove them (-1)."""
    n = orders.shape[1]
    for t in range(len(orders)):
        a = orders[t, n - 1]
        for b in orders[t]:
            head = np.uint32(b + heads)
            count_edge(counts, min(a, head), max(a, head), change, generation)
            a = b
