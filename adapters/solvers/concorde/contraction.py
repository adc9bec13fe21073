"""Shrinking a graph before Concorde sees it.

Every tour uses both edges of a city that has only two. A path of such cities can therefore stand
as one city, and the lengths of its edges do not matter. That halves a tight graph.
"""

from typing import NamedTuple

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Graph, edge_keys, tour_edges
from sparsify_plugin.search import contract_paths

FEWEST_CITIES = 10


class ContractedGraph(NamedTuple):
    """The smaller graph."""

    edges: Array
    weights: Array
    start: Array  # a tour of it
    rows: Array  # of its edges in the original
    inner: Array  # the original's rows that lie inside a shrunk path

    def used_by(self, tour: Array) -> Array:
        """Which of `edges` this tour has."""
        return np.isin(edge_keys(self.edges), edge_keys(tour_edges(tour)))

    def original_rows(self, tour: Array) -> Array | None:
        """The original's rows that make up this tour, or None if it uses edges that are absent."""
        used = self.used_by(tour)
        return np.append(self.rows[used], self.inner) if used.sum() == len(tour) else None


def contract(graph: Graph, tour: Array) -> ContractedGraph:
    """`tour` lies in `graph`, so each path of two-edge cities is a stretch of it."""
    is_forced = np.bincount(graph.edges.ravel(), minlength=graph.n) == 2
    tour = np.roll(tour, -int(is_forced[tour].argmin()))  # so that no path wraps round
    keep = np.empty(graph.n, bool)
    keep[tour] = ~(is_forced[tour] & np.roll(is_forced[tour], 1))
    if keep.sum() < FEWEST_CITIES:
        keep[:] = True
    kept = contract_paths(tour, keep)

    # The first city of each path stands for all of it.
    stands_for = np.empty(graph.n, np.int64)
    stands_for[tour] = np.maximum.accumulate(kept.number[tour])
    edges = stands_for[graph.edges]
    is_inner = edges[:, 0] == edges[:, 1]
    rows = np.flatnonzero(~is_inner)

    # Every tour uses the forced edges, so they get a length that does not widen the range.
    weights = graph.weights[rows]
    is_free = ~is_forced[graph.edges[rows]].any(axis=1)
    shortest = weights[is_free].min(initial=graph.weights.max())
    weights = np.where(is_free, weights, shortest)
    start = np.arange(len(kept.cities))
    return ContractedGraph(edges[rows], weights, start, rows, np.flatnonzero(is_inner))
