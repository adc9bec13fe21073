"""Shrinking a graph before Concorde sees it.

Every tour uses both edges of a city that has only two. A path of such cities can therefore stand
as one city, and the lengths of its edges do not matter. That halves a tight graph.
"""

from typing import Any, NamedTuple

import numpy as np

from sparsify_plugin.graphs import Graph
from sparsify_plugin.instances import Space, edge_keys, fixed_among, locate, tour_edges
from sparsify_plugin.runtime import Array

FEWEST_CITIES = 10


class Contraction(NamedTuple):
    """The smaller graph."""

    edges: Array
    weights: Array
    start: Array  # a tour of it
    rows: Array  # of its edges in the original
    inner: Array  # the original's rows that lie inside a shrunk path

    def original_rows(self, tour: Array) -> Array | None:
        """The original's rows that make up this tour, or None if it uses edges that are absent."""
        used = np.isin(edge_keys(self.edges), edge_keys(tour_edges(tour)))
        return np.append(self.rows[used], self.inner) if used.sum() == len(tour) else None


def with_fixed_forced(space: Space, graph: Graph, tour: Any) -> tuple[Graph, Any]:
    """Put a new city, with just two edges, into each fixed edge; and into `tour`, unless None.

    The other edges keep their rows, and the new cities are numbered from n.
    """
    rows = np.flatnonzero(fixed_among(space, graph.edges))
    if not len(rows):
        return graph, tour
    middles, edges = graph.n + np.arange(len(rows)), graph.edges.copy()
    edges[rows, 1] = middles
    edges = np.concatenate((edges, np.column_stack((graph.edges[rows, 1], middles))))
    weights = np.append(graph.weights, graph.weights[rows])
    if tour is not None:
        found = locate(graph.edges[rows], tour_edges(tour))
        tour = np.insert(tour, np.flatnonzero(found >= 0) + 1, middles[found[found >= 0]])
    return Graph(graph.n + len(rows), edges, weights, weights), tour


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
