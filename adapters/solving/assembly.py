"""From the end of a search back to the user's terms: a `Solution`, or an error."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from sparsify_plugin.errors import NoTourError, SolverError
from sparsify_plugin.heuristics import NoneFoundError
from sparsify_plugin.problem import (
    Graph,
    Instance,
    Reduction,
    revisit_remedy,
    walk_between_stops,
    whole_walk,
)

from .._process.job import CrashError
from ..solvers.search import Proof, SolverSearch
from .request import Request
from .solution import Solution
from .status import OPTIMAL, OPTIMAL_ON_GRAPH, looseness_warnings, status_of, tolerance_of
from .timekeeping import Ending


def solution_of(
    request: Request, reduction: Reduction, search: SolverSearch, ending: Ending
) -> Solution:
    """The end of a search, in the user's cities and units."""
    best, proof, bound, improvised = ending
    assert best.tour is not None
    task, tour = reduction.original, reduction.tour_out(best.tour)
    if task.closed:
        tour = np.concatenate((tour[(cut := (tour == request.first).argmax()) :], tour[:cut]))
    length, status = best.value, status_of(reduction, best, proof)
    proved = proof is not None and status in (OPTIMAL, OPTIMAL_ON_GRAPH)
    tolerance = tolerance_of(reduction, best, proof) if proof and proved else 0.0
    bound = reduction.bound_out(bound) - (task.asymmetry or 0)
    if status == OPTIMAL:
        bound = max(bound, length - (math.ceil(tolerance) if task.integral else tolerance))
    graph = search.graph and reduction.graph_out(search.graph)
    missing = None if proof is None else proof.missing_edges
    roads, stops = request.roads, request.stops
    walk = (
        whole_walk(task, tour, roads)
        if stops is None
        else walk_between_stops(task, tour, roads, stops)
    )
    tour = tour if stops is None else stops[tour]
    return Solution(
        tour,
        length,
        status,
        request.graph if isinstance(request.graph, Graph) else graph,
        request.options.solver,
        labels=None if roads.labels is None else [roads.labels[c] for c in tour.tolist()],
        tolerance=tolerance,
        lower_bound=None if bound == -math.inf else min(bound, length),
        missing_edges=None if missing is None else reduction.edges_out(missing)[0],
        improvised=improvised,
        warnings=(*search.warnings, *looseness_warnings(tolerance, length)),
        found_by=best.found_by,
        proved_by=proof.by if proof and proved else None,
        walk=walk,
        trace=tuple(
            (when - request.began, value) for when, value in search.trace[:] if value >= length
        ),
        sparsify_seconds=(search.graph_ready_at or request.began) - request.began,
        cpu_seconds=time.process_time() - request.cpu + sum(search.solver_cpu),
        seconds=time.monotonic() - request.began,
    )


def no_tour_error(task: Instance, own_graph: bool, proved: bool) -> NoTourError:
    """Explain that a search over the roads, or over the user's `own_graph`, had no result."""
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
    return NoTourError(f"{finding} Add roads. {revisit_remedy(task)}".strip())


@contextmanager
def in_users_terms(request: Request, reduction: Reduction, search: SolverSearch) -> Iterator[None]:
    """Explain what ends a search early. Ctrl-C carries the best `solution` so far, if any."""
    try:
        yield
    except NoneFoundError as error:
        raise no_tour_error(request.task, isinstance(request.graph, Graph), error.proved) from None
    except CrashError as error:
        raise SolverError(*error.args) from None
    except KeyboardInterrupt as interrupt:
        if search.best.tour is not None:
            ending = Ending(search.best, Proof(), search.lower_bound, False)
            vars(interrupt)["solution"] = solution_of(request, reduction, search, ending)
        raise
