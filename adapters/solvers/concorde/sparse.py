"""The best tour among the edges of a graph."""

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import SolverError
from sparsify_plugin.heuristics import NoneFoundError, greedy_tour
from sparsify_plugin.io import CONCORDE_LARGEST_SPARSE, narrow_gap, whole_lengths, with_fixed_forced
from sparsify_plugin.problem import (
    Graph,
    ascending,
    city_ranks,
    edge_keys,
    keeps_fixed,
    tour_edges,
    union,
)

from ..search import Proof, SolverSearch
from .contraction import Contraction, contract
from .launch import Input, Reports, c_ints, launch
from .scaling import CONCORDE_LARGEST_TOUR

STAND_IN_LENGTH = 8e6  # the most that Concorde charges for an edge that a sparse graph lacks
WHOLE_CORE_UP_TO = 3  # edges per node


def solve_on_graph(search: SolverSearch, graph: Graph) -> Proof:
    """Prove the best tour of the graph, which holds any fixed edges."""
    search.offer(start := _tour_inside(search, graph), "concorde")
    small = contract(*with_fixed_forced(search.instance.space, graph, start))
    n, integral = len(small.start), search.instance.integral
    lengths_found: list[float] = []

    def on_tour(found: Array) -> None:
        if (rows := small.original_rows(found)) is not None:
            tour = greedy_tour(search.instance.space, graph.edges[rows[rows < len(graph.edges)]])
            lengths_found.append(search.offer(tour, "concorde"))

    core = small.edges
    if len(core) > WHOLE_CORE_UP_TO * n:
        shortest = city_ranks(n, core, ascending(small.weights)) < WHOLE_CORE_UP_TO
        core = union(core[shortest], tour_edges(small.start))
    for largest in (CONCORDE_LARGEST_SPARSE, STAND_IN_LENGTH / n):
        lengths, scale, exact = _sparse_lengths(small, integral, largest)
        given = Input(n, _files(small.edges, lengths), small.start, core)
        found = launch(search, given, Reports(on_tour)).tour
        if found is None or small.original_rows(found) is not None:
            break  # else a stand-in edge paid off; it cannot a second time
    if not lengths_found:
        raise SolverError("Concorde ended without a usable tour.")
    return Proof(lengths_found[-1], 0.0 if exact else search.instance.n / scale, graph)


def _files(edges: Array, lengths: Array) -> dict[str, str | bytes]:
    return {"edges": c_ints(edges), "lengths": c_ints(lengths)}


def _tour_inside(search: SolverSearch, graph: Graph) -> Array:
    """A tour of the graph's edges. If none is known, Concorde decides whether there is one."""
    for tour in (search.best.tour, graph.tour):
        if tour is not None and graph.holds(tour):
            return tour
    forced = with_fixed_forced(search.instance.space, graph, None)[0]
    given = Input(forced.n, _files(forced.edges, np.ones(len(forced.edges))), None)
    tour = launch(search, given, Reports()).tour
    if (
        tour is None
        or not graph.holds(tour := tour[tour < graph.n])
        or not keeps_fixed(search.instance.space, tour)
    ):
        raise NoneFoundError(proved=True)  # it may bridge gaps with stand-ins
    return tour


def _sparse_lengths(
    small: Contraction, integral: bool, largest: float
) -> tuple[Array, float, bool]:
    """`whole_lengths`, scaled down further if a tour's length would overflow."""
    weights = small.weights.copy()
    narrow_gap(weights, len(small.start))
    scaled = whole_lengths(weights, integral, largest)
    total = scaled[0][np.isin(edge_keys(small.edges), edge_keys(tour_edges(small.start)))].sum()
    if total <= CONCORDE_LARGEST_TOUR:
        return scaled
    return whole_lengths(weights, False, scaled[0].max() * CONCORDE_LARGEST_TOUR / total)
