"""The best tour among the edges of a graph."""

import math
from fractions import Fraction

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import SolverError
from sparsify_plugin.io.solver_files.concorde import with_fixed_forced
from sparsify_plugin.io.solver_files.concorde_scaling import (
    CONCORDE_LARGEST_SPARSE,
    CONCORDE_LARGEST_TOUR,
)
from sparsify_plugin.io.solver_files.scaling import whole_lengths
from sparsify_plugin.problem import (
    Graph,
    ascending,
    city_ranks,
    keeps_fixed,
    narrowed,
    tour_edges,
    union,
    widened,
)
from sparsify_plugin.search import NoneFoundError, greedy_tour, quick_tour_among
from sparsify_plugin.solving.state import Proof, SolverSearch

from .child.files import PROVED
from .contraction import ContractedGraph, contract
from .launch import Input, Reports, c_ints, launch

STAND_IN_LENGTH = 8e6  # the most that Concorde charges for an edge that a sparse graph lacks
WHOLE_CORE_UP_TO = 3  # edges per node


def solve_on_graph(search: SolverSearch, graph: Graph) -> Proof:
    """Prove the best tour of the graph, which holds any fixed edges."""
    start = _tour_inside(search, graph)
    search.offer(start, "concorde")
    small = contract(*with_fixed_forced(search.instance.space, graph, start))
    n, integral = len(small.start), search.instance.integral
    weights, tiers = narrowed(small.weights, n)
    small = small._replace(weights=weights)

    def offered(found: Array) -> float:
        """inf if Concorde has used an edge that the graph lacks."""
        if (rows := small.original_rows(found)) is None:
            return math.inf
        tour = greedy_tour(search.instance.space, graph.edges[rows[rows < len(graph.edges)]])
        return search.offer(tour, "concorde")

    core = small.edges
    if len(core) > WHOLE_CORE_UP_TO * n:
        shortest = city_ranks(n, core, ascending(small.weights)) < WHOLE_CORE_UP_TO
        core = union(core[shortest], tour_edges(small.start))
    # If Concorde's tour uses a stand-in, lengths are made so small that none can pay off.
    for largest in (CONCORDE_LARGEST_SPARSE, STAND_IN_LENGTH / n):
        lengths, scale, exact = _sparse_lengths(small, integral, largest)
        given = Input(n, edge_files(small.edges, lengths), small.start, core)
        outcome = launch(search, given, Reports(offered))
        if outcome.verdict != PROVED or outcome.tour is None:
            break
        if (length := offered(outcome.tour)) < math.inf:  # only this tour is proved
            total = Fraction(math.fsum(weights[small.used_by(outcome.tour)]))
            lowest = total - Fraction(0 if exact else search.instance.n / scale)
            return Proof(length, float(widened(total, tiers) - widened(lowest, tiers)), graph)
    raise SolverError("Concorde ended without proving a tour of the graph.")


def edge_files(edges: Array, lengths: Array) -> dict[str, str | bytes]:
    """A graph as Concorde's process reads it."""
    return {"edges": c_ints(edges), "lengths": c_ints(lengths)}


def _tour_inside(search: SolverSearch, graph: Graph) -> Array:
    """A tour of the graph's edges. If none is found, Concorde decides whether there is one."""
    for tour in (search.best.tour, graph.tour):
        if tour is not None and graph.holds(tour):
            return tour
    # Concorde can fail on a very thin graph if it has no tour to start from.
    if graph.holds(tour := quick_tour_among(search, graph.edges)):
        return tour
    forced = with_fixed_forced(search.instance.space, graph, None)[0]
    given = Input(forced.n, edge_files(forced.edges, np.ones(len(forced.edges))), None)
    tour = launch(search, given, Reports()).tour
    if tour is not None:
        tour = tour[tour < graph.n]
        # Concorde may have bridged gaps with stand-ins for edges that the graph lacks.
        if graph.holds(tour) and keeps_fixed(search.instance.space, tour):
            return tour
    raise NoneFoundError(proved=True)


def _sparse_lengths(
    small: ContractedGraph, integral: bool, largest: float
) -> tuple[Array, float, bool]:
    """`whole_lengths`, scaled down further if a tour's length would overflow."""
    weights = small.weights
    scaled = whole_lengths(weights, integral, largest)
    total = scaled[0][small.used_by(small.start)].sum()
    if total <= CONCORDE_LARGEST_TOUR:
        return scaled
    return whole_lengths(weights, False, scaled[0].max() * CONCORDE_LARGEST_TOUR / total)
