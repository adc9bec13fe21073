"""From the end of a search back to the user's terms: a `Solution`, or an error."""

import math
import time

import numpy as np

from .._runtime import Array
from ..errors import NoTourError
from ..problem import Graph, Instance, Reduction, ScoredEdges
from ..problem.distances import leg_lengths
from .request import Request
from .solution import Solution
from .state import Ending, Proof, SolverSearch
from .status import TIME_LIMIT, Claim, claim_of, rounding_warnings

_ESTIMATED = (
    "The time limit was too short for the shortest ways between all stops, so the tour was chosen "
    "by estimates of the longer ones. Its length is exact. Raise time_limit for a shorter tour."
)


def solution_of(
    request: Request, reduction: Reduction, search: SolverSearch, ending: Ending
) -> Solution:
    """The end of a search, in the user's cities and units."""
    best, proof = ending.best, ending.proof
    assert best.tour is not None
    task, roads, stops = reduction.original, request.roads, request.stops
    tour = _tour_of_task(request, reduction, best.tour)
    length = best.value if reduction.copies is None else task.tour_length(tour)
    warnings = list(search.warnings)
    if request.is_estimated:  # so nothing that was found out about the task holds for the roads
        walk, legs = _measured_walk(request, tour)
        length = int(legs.sum()) if roads.integral else math.fsum(legs)
        proof, claim = None, Claim(TIME_LIMIT, 0.0, None, None)
        warnings.append(_ESTIMATED)
    else:
        walk = _walk(task, tour, roads, stops)
        legs = leg_lengths(task.space, tour.astype(np.int64), task.closed and task.n > 1)
        claim = claim_of(reduction, ending, length)
    if stops is not None:
        tour = stops[tour]
    return Solution(
        tour,
        length,
        claim.status,
        _graph(request, reduction, search, best.tour),
        request.options.solver.name,
        labels=None if roads.labels is None else [roads.labels[c] for c in tour.tolist()],
        tolerance=claim.tolerance,
        lower_bound=claim.lower_bound,
        missing_edges=_missing_edges(reduction, proof),
        improvised=ending.improvised,
        warnings=(*warnings, *rounding_warnings(task, length, claim.tolerance)),
        found_by=best.found_by,
        proved_by=claim.proved_by,
        walk=walk,
        legs=legs,
        coordinates=roads.coordinates,
        metric=roads.metric,
        trace=tuple((when - request.began, max(value, length)) for when, value in search.trace),
        sparsify_seconds=(search.graph_ready_at or request.began) - request.began,
        cpu_seconds=time.process_time() - request.cpu + sum(search.solver_cpu),
        seconds=time.monotonic() - request.began,
    )


def users_tour(request: Request, reduction: Reduction, tour: Array) -> Array:
    """A tour of the reduced problem, as the solution would give it."""
    tour = _tour_of_task(request, reduction, tour)
    return tour if request.stops is None else request.stops[tour]


def _tour_of_task(request: Request, reduction: Reduction, tour: Array) -> Array:
    tour = reduction.tour_out(tour)
    if not request.task.closed:
        return tour
    place = (tour == request.first).argmax()
    return np.concatenate((tour[place:], tour[:place]))


def _walk(task: Instance, tour: Array, roads: Instance, stops: Array | None) -> Array:
    """Every city of `roads` that the tour passes; a closed one ends where it began."""
    if stops is not None:
        from ..problem import ways_of_legs

        return np.concatenate((stops[tour[:1]], *ways_of_legs(task, tour, roads, stops)))
    if task.routes is not None:
        from ..problem import whole_walk

        return whole_walk(task, tour, roads)
    return np.concatenate((tour, tour[:1])) if task.closed and task.n > 1 else tour.copy()


def _measured_walk(request: Request, tour: Array) -> tuple[Array, Array]:
    """The walk of a tour that was chosen by estimates, and the true length of each leg."""
    from ..problem import ways_of_legs

    roads = request.roads
    stops = np.arange(roads.n) if request.stops is None else request.stops
    ways = ways_of_legs(request.task, tour, roads, stops)
    walk = np.concatenate((stops[tour[:1]], *ways))
    firsts = np.cumsum([0, *map(len, ways[:-1])])
    return walk, np.add.reduceat(leg_lengths(roads.space, walk.astype(np.int64), False), firsts)


def _graph(
    request: Request, reduction: Reduction, search: SolverSearch, best: Array
) -> Graph | None:
    """The user's own graph; or what a proof has left, with the best tour; or the one in use."""
    if isinstance(request.graph, Graph):
        return request.graph
    if request.is_estimated:
        return None
    graph = search.graph
    if search.proof_edges is not None:
        left, method = search.proof_edges
        scored = ScoredEdges(left.edges, left.scores, best, details={"seed": search.seed})
        graph = Graph.from_draft(search.instance, scored.tidied(), method)
    return None if graph is None else reduction.graph_out(graph, best)


def _missing_edges(reduction: Reduction, proof: Proof | None) -> Array | None:
    edges = None if proof is None else proof.missing_edges
    return reduction.edges_out(edges)[0] if edges is not None and len(edges) else edges


def no_tour_error(task: Instance, own_graph: bool, proved: bool) -> NoTourError:
    """Explain that a search over the roads, or over the user's `own_graph`, had no result."""
    from ..problem import revisit_remedy

    if proved and own_graph:
        return NoTourError(
            "The graph holds no tour: no cycle of its edges does the task. Add edges, or let "
            'graph="auto" (--graph auto) choose them.'
        )
    finding = "The network holds no tour: none of the ways through all cities has every road."
    if not proved:
        finding = (
            "Found no tour over these roads, and there may be none; "
            'solve(..., solver="concorde") (tsp-solve --solver concorde) decides that.'
        )
    message = f"{finding} Add roads. {revisit_remedy(task)}".strip()
    if task.reading:
        message += f" The input was read as: {task.reading}."
    return NoTourError(message)
