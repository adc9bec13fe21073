"""Putting cells back. Each keeps the tour whole on its own, but together they may split it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...problem import Space, edge_keys, edge_lengths, fixed_among, locate, tour_edges, union
from ..construction import greedy_tour


class Change(NamedTuple):
    """In the cities of the whole instance."""

    dropped: Array
    added: Array


def change_of(cities: Array, old: Array, new: Array) -> Change:
    """The edges in which two tours of a cell differ."""
    before, after = union(tour_edges(old)), union(tour_edges(new))
    return Change(
        cities[before[locate(after, before) < 0]], cities[after[locate(before, after) < 0]]
    )


def with_changes(space: Space, tour: Array, changes: Sequence[Change], near: Array) -> Array:
    """Make all changes, and join the subtours again by exchanges along the `near` edges."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, place = len(tour), np.argsort(tour)
    dropped, added = (np.concatenate(part) for part in zip(*changes, strict=True))
    low, high = np.sort(place[dropped], axis=1).T
    edges = tour_edges(tour)
    edges[np.where(high - low == 1, low, high)] = added
    near = np.concatenate((near, dropped))
    while True:
        links = coo_array((np.ones(n, bool), tuple(edges.T)), shape=(n, n))
        parts, part = connected_components(links, directed=False)
        near = near[part[near[:, 0]] != part[near[:, 1]]]
        if parts == 1 or not _join(space, edges, part, near):
            return greedy_tour(space, edges)


def _join(space: Space, edges: Array, part: Array, bridges: Array) -> bool:
    """Replace AB and CD by AC and BD, cheapest first, wherever that joins two subtours."""
    from scipy.cluster.hierarchy import DisjointSet

    slots = np.argsort(edges.ravel(), kind="stable").reshape(-1, 2)  # of each city in `edges`
    ab, cd = (
        slots[bridges[:, 0]][:, [0, 0, 1, 1]].ravel(),
        slots[bridges[:, 1]][:, [0, 1, 0, 1]].ravel(),
    )
    ends = edges.ravel()
    quads = np.column_stack((ends[ab], ends[ab ^ 1], ends[cd], ends[cd ^ 1]))
    ac, bd, old, other = (
        edge_lengths(space, quads[:, pair]) for pair in ([0, 2], [1, 3], [0, 1], [2, 3])
    )
    usable = np.flatnonzero(~fixed_among(space, quads[:, :2]) & ~fixed_among(space, quads[:, 2:]))
    order = usable[np.argsort((ac + bd - old - other)[usable], kind="stable")]
    cheapest = np.unique(edge_keys(part[quads[order][:, ::2]]), return_index=True)[1]
    subtours, changed = DisjointSet(range(part.max() + 1)), set[int]()
    for i in order[np.sort(cheapest)].tolist():
        rows = ab[i] // 2, cd[i] // 2
        if changed.isdisjoint(rows) and subtours.merge(*part[quads[i, ::2]].tolist()):
            edges[rows[0]], edges[rows[1]] = quads[i, ::2], quads[i, 1::2]
            changed.update(rows)
    return bool(changed)
