"""Shrinking a graph before Concorde sees it.

Every tour uses both edges of a city that has only two. A path of such cities can therefore stand
as one city, and the lengths of its edges do not matter. That halves a tight graph.
"""

from typing import NamedTuple

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Graph, edge_keys, tour_edges

FEWEST_CITIES = 10


class Contraction(NamedTuple):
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


def contract(graph: Graph, tour: Array) -> Contraction:
    """`tour` lies in `graph`, so each path of two-edge cities is a stretch of it."""
    forced = np.bincount(graph.edges.ravel(), minlength=graph.n) == 2
    tour = np.roll(tour, -int(forced[tour].argmin()))
    begins = ~(forced[tour] & np.roll(forced[tour], 1))
    if begins.sum() < FEWEST_CITIES:
        begins[:] = True
    group = np.empty(graph.n, np.int64)
    group[tour] = np.cumsum(begins) - 1
    edges = group[graph.edges]
    inside = edges[:, 0] == edges[:, 1]
    rows, inner = np.flatnonzero(~inside), np.flatnonzero(inside)
    free = ~forced[graph.edges[rows]].any(axis=1)
    weights = np.where(
        free, graph.weights[rows], graph.weights[rows][free].min(initial=graph.weights.max())
    )
    return Contraction(edges[rows], weights, np.arange(begins.sum()), rows, inner)
