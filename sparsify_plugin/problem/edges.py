"""Edge lists: (m, 2) arrays of cities, and the per-city view of them that kernels walk."""

from typing import NamedTuple

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, kernel

NO_ROWS = np.empty(0, np.int64)


def tour_edges(tour: Array, closed: bool = True) -> Array:
    """The edges of a tour, in the order of travel; without the way back unless it is `closed`."""
    edges = np.empty((len(tour), 2), tour.dtype)
    edges[:, 0], edges[:-1, 1], edges[-1:, 1] = tour, tour[1:], tour[:1]
    return edges if closed else edges[:-1]


def edge_keys(edges: Array, directed: bool = False) -> Array:
    """One integer per edge, the same both ways unless `directed`. Keys sort as pairs do."""
    keys = np.empty(len(edges), np.int64)
    _fill_keys(np.ascontiguousarray(edges, np.int32), bool(directed), keys)
    return keys


@kernel
def _fill_keys(edges: Const[Matrix[np.int32]], directed: bool, keys: Vector[np.int64]) -> None:
    for e in range(len(edges)):
        u, v = np.int64(edges[e, 0]), np.int64(edges[e, 1])
        keys[e] = u << 32 | v if directed else min(u, v) << 32 | max(u, v)


def keyed_edges(keys: Array) -> Array:
    """The inverse of `edge_keys`."""
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges


def union(*edge_lists: Array, directed: bool = False) -> Array:
    """All the edges, sorted, without repeats or loops, and with u < v unless `directed`."""
    keys = np.concatenate([edge_keys(edges, directed) for edges in edge_lists])
    keys.sort()
    return _distinct(keys, NO_ROWS)


def union_with_rows(edges: Array, directed: bool) -> tuple[Array, Array]:
    """The `union` of one list, and the row at which each of its edges first stands there."""
    keys = edge_keys(edges, directed)
    rows = keys.argsort(kind="stable")
    distinct = _distinct(keys[rows], rows)
    return distinct, rows[: len(distinct)]


def _distinct(keys: Array, rows: Array) -> Array:
    edges = np.empty((len(keys), 2), np.int32)
    count = _keep_distinct(keys, rows, edges)
    return edges[:count].copy()  # which frees the rest


@kernel
def _keep_distinct(
    keys: Const[Vector[np.int64]], rows: Vector[np.int64], edges: Matrix[np.int32]
) -> int:
    """Write the `edges` of sorted keys, without repeats or loops, and return how many there are.

    If the keys come with `rows`, theirs move to the front. Every edge is written, and is
    overwritten by the next unless it is wanted, which avoids an unpredictable branch.
    """
    count = np.uint64(0)
    before = np.int64(-1)
    for i, key in enumerate(keys):
        u, v = key >> 32, key & 0xFFFFFFFF
        edges[count, 0] = u
        edges[count, 1] = v
        if len(rows):
            rows[count] = rows[i]
        count += np.uint64((u != v) & (key != before))
        before = key
    return int(np.int64(count))


def locate(edges: Array, wanted: Array, directed: bool = False) -> Array:
    """The row of each `wanted` edge in the sorted `edges`, or -1."""
    keys, sought = (
        np.append(edge_keys(edges, directed), np.iinfo(np.int64).max),
        edge_keys(wanted, directed),
    )
    rows = np.searchsorted(keys, sought)
    return np.where(keys[rows] == sought, rows, -1)


class Adjacency(NamedTuple):
    """City a's neighbours are `city[start[a]:start[a + 1]]`, joined by rows `edge[...]`."""

    start: Const[Vector[np.int64]]
    city: Const[Vector[np.uint32]]
    edge: Const[Vector[np.uint32]]

    def places(self) -> Array:
        """Each slot's position in its city's list, from 0."""
        return np.arange(len(self.city)) - np.repeat(self.start[:-1], np.diff(self.start))


@kernel
def _fill_adjacency(
    edges: Const[Matrix[np.int32]],
    order: Const[Vector[np.int64]],
    start: Vector[np.int64],
    city: Vector[np.uint32],
    edge: Vector[np.uint32],
) -> None:
    """Count each city's edges in `start`, which is all zeros, and then file them."""
    for e in order:
        for end in range(2):
            start[edges[e, end] + 1] += 1
    free = np.empty(len(start) - 1, np.int64)
    for a in range(len(free)):
        free[a] = start[a]
        start[a + 1] += start[a]
    for e in order:
        for end in range(2):
            a = edges[e, end]
            city[free[a]] = edges[e, 1 - end]
            edge[free[a]] = e
            free[a] += 1


def adjacency(n: int, edges: Array, order: Array | None = None) -> Adjacency:
    """Each city's edges among the rows `order` (default: all), listed in that order."""
    order = np.arange(len(edges)) if order is None else np.ascontiguousarray(order, np.int64)
    start = np.zeros(n + 1, np.int64)
    city, edge = np.empty((2, 2 * len(order)), np.uint32)
    _fill_adjacency(np.ascontiguousarray(edges, np.int32), order, start, city, edge)
    return Adjacency(start, city, edge)


def ascending(values: Array) -> Array:
    """The stable sorting order of floats, to single precision; much faster than `argsort`."""
    keys = np.empty(len(values), np.int64)
    _fill_sort_keys(np.ascontiguousarray(values, np.float64), keys)
    keys.sort()
    keys &= 0xFFFFFFFF
    return keys


@kernel
def _fill_sort_keys(values: Const[Vector[np.float64]], keys: Vector[np.int64]) -> None:
    """A key has the value in its upper half, as an integer that sorts alike, and then the row."""
    largest = 0.0
    for value in values:
        largest = max(largest, abs(value))
    if largest == 0.0:
        largest = 1.0
    for row in range(len(values)):
        bits = np.int64(np.float32(values[row] / largest).view(np.int32))
        keys[row] = (bits ^ ((bits >> 31) & 0x7FFFFFFF)) << 32 | row


@kernel
def _lower_ranks(
    edges: Const[Matrix[np.int32]],
    order: Const[Vector[np.int64]],
    seen: Vector[np.int64],
    ranks: Vector[np.int64],
) -> None:
    for e in order:
        a, b = edges[e, 0], edges[e, 1]
        ranks[e] = min(seen[a], seen[b])
        seen[a] += 1
        seen[b] += 1


def city_ranks(n: int, edges: Array, order: Array) -> Array:
    """Each edge's better rank (from 0) at either end, when cities rank edges as `order` does."""
    ranks = np.zeros(len(edges), np.int64)
    order = np.ascontiguousarray(order, np.int64)
    _lower_ranks(np.ascontiguousarray(edges, np.int32), order, np.zeros(n, np.int64), ranks)
    return ranks
