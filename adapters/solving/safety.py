"""`safe_graph`: a sparse graph that is proved to hold an optimal tour."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from sparsify_plugin._runtime import OutOfTimeError, Workers, default_threads
from sparsify_plugin.errors import SolverError
from sparsify_plugin.graphs.methods import MethodOptions, build_graph
from sparsify_plugin.io import as_instance
from sparsify_plugin.problem import (
    Graph,
    Instance,
    Reduction,
    ScoredEdges,
    all_roads,
    constrained,
    locate,
    reduce_task,
    require_enough_roads,
    taken_constraints,
)
from sparsify_plugin.proof.exact import node_count, require_within_reach, with_best_tour
from sparsify_plugin.search import MOST_FOR_EXACT, NoneFoundError, core_graph, exact_tour

from ..solvers import SOLVERS
from ..solvers.concorde.survivors import surviving_edges
from ..solvers.search import SolverSearch
from .assembly import no_tour_error
from .options import checked_options
from .status import LOOSE

CONCORDE_FROM = 400  # nodes; beyond, its stronger cuts often leave far fewer edges


def safe_graph(
    instance: Any,
    seed: int = 0,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    **demands: Any,
) -> Graph:
    """A graph that is proved to hold an optimal tour.

    An edge goes only if exact arithmetic shows that no tour shorter than the graph's uses it,
    with room for any rounding of the lengths.

    Parameters
    ----------
    instance : Instance, or whatever `load` takes
    seed, threads, time_limit
        See `solve`.
    **demands
        `closed`, `start`, `end`, `fixed_edges` and `revisit`, and the options of `load`.

    Examples
    --------
    >>> safe_graph([(0, 0), (3, 0), (3, 4), (0, 4)]).edges_per_node
    1.0
    """
    options = checked_options("builtin", seed, threads=threads, time_limit=time_limit)
    end = time.monotonic() + (math.inf if time_limit is None else time_limit)
    constraints = taken_constraints(demands)
    task = constrained(as_instance(instance, **demands), constraints)
    require_enough_roads(task)
    workers = Workers(threads or default_threads(), end, end)
    try:
        graph = _safe_graph(task, options.seed, workers)
    except OutOfTimeError:
        raise SolverError("Time ran out before the graph was proved. Raise time_limit.") from None
    except NoneFoundError as error:
        raise no_tour_error(task, False, error.proved) from None
    if graph.tour is None:
        raise no_tour_error(task, False, False)
    return graph


def _safe_graph(task: Instance, seed: int, workers: Workers) -> Graph:
    if task.n <= MOST_FOR_EXACT:
        tour = exact_tour(task)
        if tour is None:
            raise NoneFoundError(proved=True)
        length = task.tour_length(tour)
        if not task.rounding.margin(length):  # or else another tour may be the user's best
            details = {"seed": seed, "lower_bound": length}
            return replace(Graph.from_edges(task, [], tour=tour), method="safe", details=details)
    elif node_count(task) > CONCORDE_FROM and SOLVERS["concorde"].installed:
        return _by_concorde(reduce_task(task), seed, workers)
    require_within_reach(task, "safe_graph without Concorde", "Install Concorde.")
    return build_graph(task, MethodOptions("safe", seed), workers)


def _by_concorde(reduction: Reduction, seed: int, workers: Workers) -> Graph:
    search = SolverSearch(reduction.reduced, seed, workers, measure=reduction.measure)
    core = core_graph(search)
    length = search.best.length
    if length < math.inf and search.instance.rounding.margin(length) > LOOSE * abs(length):
        edges = all_roads(search.instance)  # so wide a margin is beyond Concorde's integers
    else:
        edges = surviving_edges(search, core)
    rows = locate(core.edges, edges)
    scored = ScoredEdges(edges, np.where(rows < 0, 0.0, core.scores[rows]), None, core.penalties)
    graph = Graph.from_draft(search.instance, with_best_tour(search, scored), "safe")
    graph.details["lower_bound"] = reduction.bound_out(search.lower_bound)
    return reduction.graph_out(graph)
