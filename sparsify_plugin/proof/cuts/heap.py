"""The queue of Dijkstra's algorithm, as a binary heap in which a node may stand several times."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Int, Vector, inlined


class Heap(NamedTuple):
    """The least key is at index 1. The caller keeps the size, and leaves enough room."""

    key: Vector[np.float64]
    node: Vector[np.uint32]


@inlined
def push(heap: Heap, size: int, key: float, node: Int) -> int:
    """Add a node, and return the new size."""
    place = np.uint64(size + 1)
    parent = place >> np.uint64(1)
    while parent and heap.key[parent] > key:
        heap.key[place] = heap.key[parent]
        heap.node[place] = heap.node[parent]
        place = parent
        parent >>= np.uint64(1)
    heap.key[place] = key
    heap.node[place] = node
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> int:
    """Remove the first node, and return the new size."""
    last = np.uint64(size)
    key, node = heap.key[last], heap.node[last]
    place, child = np.uint64(1), np.uint64(2)
    while child < last:
        child += np.uint64(heap.key[child + np.uint64(1)] < heap.key[child])
        if heap.key[child] >= key:
            break
        heap.key[place] = heap.key[child]
        heap.node[place] = heap.node[child]
        place = child
        child += child
    heap.key[place] = key
    heap.node[place] = node
    return size - 1
