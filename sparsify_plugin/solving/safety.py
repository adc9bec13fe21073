"""`safe_graph`: a sparse graph that is proved to hold an optimal tour."""

import math
import time
from dataclasses import replace

import numpy as np

from .._runtime import OutOfTimeError, Workers, compile_before_timing, default_threads
from ..errors import SolverError
from ..graphs.methods import MethodOptions, build_graph
from ..problem import (
    Graph,
    Instance,
    Reduction,
    ScoredEdges,
    all_roads,
    locate,
    reduce_task,
    require_enough_roads,
)
from ..proof.exact import node_count, require_within_reach, with_best_tour
from ..search import NoneFoundError, core_graph, exact_tour
from ..search.sizes import TINY
from .assembly import no_tour_error
from .options import SolveOptions
from .solver import ExactSolver
from .state import SolverSearch
from .status import LOOSE

CONCORDE_FROM = 400  # nodes; beyond, its stronger cuts often leave far fewer edges


def proved_graph(task: Instance, options: SolveOptions, concorde: ExactSolver | None) -> Graph:
    """See `safe_graph`. Without Concorde, our own elimination does it all."""
    time_limit = options.time_limit
    compile_before_timing(time_limit)
    end = time.monotonic() + (math.inf if time_limit is None else time_limit)
    require_enough_roads(task)
    workers = Workers(options.threads or default_threads(), end, end)
    try:
        graph = _safe_graph(task, options.seed, workers, concorde)
    except OutOfTimeError:
        raise SolverError("Time ran out before the graph was proved. Raise time_limit.") from None
    except NoneFoundError as error:
        raise no_tour_error(task, False, error.proved) from None
    if graph.tour is None:
        raise no_tour_error(task, False, False)
    return graph


def _safe_graph(task: Instance, seed: int, workers: Workers, concorde: ExactSolver | None) -> Graph:
    if task.n <= TINY:
        tour = exact_tour(task)
        if tour is None:
            raise NoneFoundError(proved=True)
        length = task.tour_length(tour)
        if not task.rounding.margin(length):  # or else another tour may be the user's best
            details = {"seed": seed, "lower_bound": length}
            return replace(Graph.from_edges(task, [], tour=tour), method="safe", details=details)
    elif node_count(task) > CONCORDE_FROM and concorde is not None:
        return _by_concorde(reduce_task(task), seed, workers, concorde)
    require_within_reach(task, "safe_graph without Concorde", "Install Concorde.")
    return build_graph(task, MethodOptions("safe", seed), workers)


def _by_concorde(reduction: Reduction, seed: int, workers: Workers, concorde: ExactSolver) -> Graph:
    search = SolverSearch(reduction.reduced, seed, workers, measure=reduction.measure)
    core = core_graph(search)
    length = search.best.length
    if length < math.inf and search.instance.rounding.margin(length) > LOOSE * abs(length):
        edges = all_roads(search.instance)  # so wide a margin is beyond Concorde's integers
    else:
        edges = concorde.surviving_edges(search, core)
    rows = locate(core.edges, edges)
    scored = ScoredEdges(edges, np.where(rows < 0, 0.0, core.scores[rows]), None, core.penalties)
    graph = Graph.from_draft(search.instance, with_best_tour(search, scored), "safe")
    graph.details["lower_bound"] = reduction.bound_out(search.lower_bound)
    return reduction.graph_out(graph)
