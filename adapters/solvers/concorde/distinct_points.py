"""The tight graph of an instance with duplicates, solved on its distinct points."""

from dataclasses import replace

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.heuristics import Best, Search
from sparsify_plugin.problem import Graph, ScoredEdges, locate, tour_edges, union

from ..search import Proof, SolverSearch
from .sparse import solve_on_graph


def solve_on_distinct_points(search: SolverSearch, graph: Graph, head: Array) -> Proof:
    """`head` is from `chain_heads`. The graph in use is then rebuilt around the best tour.

    Only the first city of each chain keeps more than two edges. Every tour of that graph thus runs
    through whole chains, and is a tour of the points, so the proof covers it.
    """
    instance, (cities, point) = search.instance, np.unique(head, return_inverse=True)
    assert instance.coordinates is not None and search.best.tour is not None
    points = replace(
        instance,
        space=instance.space.take(cities),
        coordinates=instance.coordinates[cities],
        labels=None,
        known_tour=None,
    )
    inner = replace(search, instance=points, best=Best(), trace=[], measure=Search.measure)
    known = point[search.best.tour[head[search.best.tour] == search.best.tour]]
    proof = solve_on_graph(inner, Graph.from_edges(points, point[graph.edges], graph.scores, known))
    assert inner.best.tour is not None
    tour = np.argsort(
        np.argsort(inner.best.tour)[point] * 2 + (head != np.arange(len(head))), kind="stable"
    )
    others = graph.edges[locate(union(tour_edges(inner.best.tour)), point[graph.edges]) < 0]
    scored = ScoredEdges(
        head[others],
        graph.scores[locate(graph.edges, others)],
        tour,
        graph.penalties,
        details=graph.details,
    )
    length = search.offer(tour, "concorde")
    if length == search.best.length:
        search.best = search.best._replace(tour=tour)
    search.graph = Graph.from_draft(instance, scored.tidied(), graph.method)
    return Proof(length, proof.tolerance, search.graph)
