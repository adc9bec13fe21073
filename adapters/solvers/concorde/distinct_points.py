"""The tight graph on the distinct points, where the reduction has not merged a city's copies."""

from dataclasses import replace

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Graph, ScoredEdges, locate, tour_edges, union
from sparsify_plugin.search import Best, Search
from sparsify_plugin.solving.state import Proof, SolverSearch

from .sparse import solve_on_graph


def solve_on_distinct_points(search: SolverSearch, graph: Graph, head: Array) -> Proof:
    """`head` has, for each city, the first one at its point. The graph is rebuilt around the tour.

    Only the first city of each point keeps more than two edges. Every tour of that graph thus
    passes the copies of a point together, and is a tour of the points, so the proof covers it.
    """
    instance, known = search.instance, search.best.tour
    assert instance.coordinates is not None and known is not None
    heads, point = np.unique(head, return_inverse=True)
    is_copy = head != np.arange(instance.n)

    points = replace(
        instance,
        space=instance.space.take(heads),
        coordinates=instance.coordinates[heads],
        labels=None,
        known_tour=None,
    )
    start = point[known[~is_copy[known]]]
    inner = replace(search, instance=points, best=Best(), trace=[], measure=Search.measure)
    proof = solve_on_graph(inner, Graph.from_edges(points, point[graph.edges], graph.scores, start))
    assert inner.best.tour is not None

    # The copies of each point follow its first city.
    place = np.argsort(inner.best.tour, kind="stable")[point]
    tour = np.lexsort((is_copy, place))
    length = search.offer(tour, "concorde")
    if length == search.best.length:  # of two tours that tie, this is the one in the new graph
        search.best = search.best._replace(tour=tour)

    off_tour = locate(union(tour_edges(inner.best.tour)), point[graph.edges]) < 0
    edges, scores = head[graph.edges[off_tour]], graph.scores[off_tour]
    scored = ScoredEdges(edges, scores, tour, graph.penalties, details=graph.details)
    search.graph = Graph.from_draft(instance, scored.tidied(), graph.method)
    return Proof(length, proof.tolerance, search.graph)
