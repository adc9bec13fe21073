"""Windows of a few hundred cities, with all that is outside as one more city.

The searches for tight sets and {0, 1/2}-cuts use dense tables, so they take a window at a time.
Windows follow the LP's graph, so they need no coordinates, and they differ from round to round.
"""

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, below, kernel, routine
from ...problem import Adjacency
from .rows import Point
from .subtours import Window
from .teeth import rank_of


@routine
def _sweep(
    around: Adjacency,
    label: Vector[np.int64],
    cities: Vector[np.int32],
    source: int,
    new_label: int,
    queue: Vector[np.int32],
) -> None:
    """Relabel `cities`, which share a label, and put them in breadth-first order from `source`."""
    old_label, size, unseen = label[source], 1, 0
    queue[0], label[source] = source, new_label
    for done in range(len(cities)):
        if done == size:
            while label[cities[unseen]] != old_label:
                unseen += 1
            queue[size], label[cities[unseen]] = cities[unseen], new_label
            size += 1
        a = queue[done]
        for i in range(around.start[a], around.start[a + 1]):
            b = around.city[i]
            if label[b] == old_label:
                queue[size], label[b] = b, new_label
                size += 1
    for i in range(len(cities)):
        cities[i] = queue[i]


@kernel
def _bisect(
    around: Adjacency, most: int, stream: Vector[np.int64], window: Vector[np.int64]
) -> None:
    """Split the cities again and again, into those nearer to a remote one and the others."""
    n = len(window)
    cities, queue, label = np.empty(n, np.int32), np.empty(n, np.int32), np.zeros(n, np.int64)
    for a in range(n):
        cities[a] = a
    stack = np.empty((128, 2), np.int64)
    stack[0, 0], stack[0, 1] = 0, n
    size, labels, windows = 1, 0, 0
    while size:
        size -= 1
        first, stop = stack[size, 0], stack[size, 1]
        part, count = cities[first:stop], stop - first
        if count <= most:
            for a in part:
                window[a] = windows
            windows += 1
            continue
        _sweep(around, label, part, part[below(stream, count)], labels + 1, queue)
        _sweep(around, label, part, part[count - 1], labels + 2, queue)
        middle = first + count * (35 + below(stream, 31)) // 100
        labels += 3
        for i in range(middle, stop):
            label[cities[i]] = labels
        stack[size, 0], stack[size, 1] = middle, stop
        stack[size + 1, 0], stack[size + 1, 1] = first, middle
        size += 2


def grouped(labels: Array, count: int) -> list[Array]:
    """For each label, the indices that have it."""
    borders = np.cumsum(np.bincount(labels, minlength=count))[:-1]
    return np.split(np.argsort(labels, kind="stable"), borders)


def draw_windows(around: Adjacency, most: int, seed: int) -> Array:
    """For each city, the number of its window of at `most` so many."""
    window = np.empty(len(around.start) - 1, np.int64)
    _bisect(around, most, np.array([seed, 0]), window)
    return window


@kernel
def _window_graph(
    around: Adjacency,
    values: Const[Vector[np.float64]],
    cities: Const[Vector[np.int32]],
    ends: Matrix[np.uint32],
    edges: Vector[np.int64],
) -> int:
    """List the edges in use at `cities`, with their ends numbered within the window."""
    count, outside = 0, len(cities)
    for a in range(outside):
        for i in range(around.start[cities[a]], around.start[cities[a] + 1]):
            if values[around.edge[i]] == 0:
                continue
            b = rank_of(cities, around.city[i])
            if a < b:
                ends[count, 0], ends[count, 1] = a, b
                edges[count] = around.edge[i]
                count += 1
    return count


def window_on(point: Point, cities: Array) -> Window:
    """The window of these ascending cities."""
    around = point.around
    most = int((around.start[cities + 1] - around.start[cities]).sum())
    ends, edges = np.empty((most, 2), np.uint32), np.empty(most, np.int64)
    count = _window_graph(around, point.values, cities, ends, edges)
    edges = edges[:count]
    has_outside, pairs = len(cities) < len(around.start) - 1, point.ends.take(edges, axis=0)
    return Window(cities, has_outside, ends[:count], pairs, point.values[edges])
