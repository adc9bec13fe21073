"""Putting cells back. Each keeps the tour whole on its own, but together they may split it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, find_root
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

    n = len(tour)
    place = np.empty(n, np.int64)
    place[tour] = np.arange(n)
    dropped = np.concatenate([change.dropped for change in changes])
    added = np.concatenate([change.added for change in changes])
    low, high = np.sort(place[dropped], axis=1).T
    edges = tour_edges(tour)
    edges[np.where(high - low == 1, low, high)] = added
    bridges = np.concatenate((near, dropped))
    while True:
        links = coo_array((np.ones(n, bool), tuple(edges.T)), shape=(n, n))
        count, subtour = connected_components(links, directed=False)
        bridges = bridges[subtour[bridges[:, 0]] != subtour[bridges[:, 1]]]
        if count == 1 or not _join(space, edges, subtour, bridges):
            return greedy_tour(space, edges)


def _join(space: Space, edges: Array, subtour: Array, bridges: Array) -> bool:
    """Replace AB and CD by a bridge AC and by BD, cheapest first, wherever that joins two subtours.

    Return whether any were joined.
    """
    ends = edges.ravel()  # an edge's ends are at 2i and 2i + 1, so `^ 1` leads to the other
    ends_of = np.argsort(ends, kind="stable").reshape(-1, 2)  # by city
    at_a = ends_of[bridges[:, 0]][:, [0, 0, 1, 1]].ravel()
    at_c = ends_of[bridges[:, 1]][:, [0, 1, 0, 1]].ravel()
    a, b, c, d = ends[at_a], ends[at_a ^ 1], ends[at_c], ends[at_c ^ 1]
    ab, cd, ac, bd = (np.column_stack(pair) for pair in ((a, b), (c, d), (a, c), (b, d)))
    costs = edge_lengths(space, ac) + edge_lengths(space, bd)
    costs -= edge_lengths(space, ab) + edge_lengths(space, cd)
    usable = np.flatnonzero(~fixed_among(space, ab) & ~fixed_among(space, cd))
    order = usable[np.argsort(costs[usable], kind="stable")]
    first_of_pair = np.unique(edge_keys(subtour[ac[order]]), return_index=True)[1]
    parent = np.arange(subtour.max() + 1)
    changed: set[int] = set()
    for i in order[np.sort(first_of_pair)].tolist():
        rows = at_a[i] // 2, at_c[i] // 2
        one, other = (find_root(parent, each) for each in subtour[ac[i]].tolist())
        if changed.isdisjoint(rows) and one != other:
            parent[one] = other
            edges[rows[0]] = ac[i]
            edges[rows[1]] = bd[i]
            changed.update(rows)
    return bool(changed)
