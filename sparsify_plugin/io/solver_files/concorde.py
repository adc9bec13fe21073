"""A graph as the file of a stand-alone Concorde."""

from typing import Any

import numpy as np

from ..._runtime import Workers
from ...problem import Graph, Instance, Space, fixed_among, locate, reduce_task, tour_edges
from ...search.candidates import reduced_graph
from .concorde_scaling import CONCORDE_LARGEST_SPARSE
from .problem_text import number_lines
from .scaling import whole_lengths


def edge_text(graph: Graph, instance: Instance) -> str:
    """Concorde's edge format: the counts, then `u v length` with cities counted from 0."""
    reduction = reduce_task(instance)
    instance = reduction.reduced
    graph = reduced_graph(reduction, graph, Workers())
    graph = with_fixed_forced(instance.space, graph, None)[0]
    lengths = whole_lengths(graph.weights, instance.integral, CONCORDE_LARGEST_SPARSE)[0]
    return f"{graph.n} {len(lengths)}\n" + number_lines("%d %d %d", *graph.edges.T, lengths)


def with_fixed_forced(space: Space, graph: Graph, tour: Any) -> tuple[Graph, Any]:
    """Put a new city, with just two edges, into each fixed edge; and into `tour`, unless None.

    The other edges keep their rows, and the new cities are numbered from n.
    """
    rows = np.flatnonzero(fixed_among(space, graph.edges))
    if not len(rows):
        return graph, tour
    middles = graph.n + np.arange(len(rows))
    edges = graph.edges.copy()
    edges[rows, 1] = middles
    edges = np.concatenate((edges, np.column_stack((graph.edges[rows, 1], middles))))
    weights = np.append(graph.weights, graph.weights[rows])
    if tour is not None:
        found = locate(graph.edges[rows], tour_edges(tour))
        tour = np.insert(tour, np.flatnonzero(found >= 0) + 1, middles[found[found >= 0]])
    return Graph(graph.n + len(rows), edges, weights, weights), tour
