"""`safe_graph`: a sparse graph that is proved to hold an optimal tour."""

import math
import time
from typing import Any

import numpy as np

from sparsify_plugin._runtime import Array, OutOfTimeError, Workers, default_threads
from sparsify_plugin.errors import SolverError
from sparsify_plugin.heuristics import MOST_FOR_EXACT, NoneFoundError, core_graph
from sparsify_plugin.io import as_instance
from sparsify_plugin.problem import (
    Graph,
    Reduction,
    ScoredEdges,
    constrained,
    locate,
    reduce_task,
    require_enough_roads,
    taken_constraints,
)

from ..solvers import SOLVERS
from ..solvers.concorde.survivors import surviving_edges
from ..solvers.search import SolverSearch
from .assembly import no_tour_error
from .options import checked_options
from .stages import solve_exactly


def safe_graph(
    instance: Any,
    seed: int = 0,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    **demands: Any,
) -> Graph:
    """A graph that is proved to hold an optimal tour.

    An edge goes only if exact arithmetic shows that no tour shorter than the graph's uses it.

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
    options = checked_options("concorde", seed, threads=threads, time_limit=time_limit)
    end = time.monotonic() + (math.inf if time_limit is None else time_limit)
    SOLVERS["concorde"].library()
    constraints = taken_constraints(demands)
    require_enough_roads(task := constrained(as_instance(instance, **demands), constraints))
    reduction = reduce_task(task)
    search = SolverSearch(
        reduction.reduced, options.seed, Workers(threads or default_threads(), end, end)
    )
    search.measure = reduction.measure
    try:
        return reduction.graph_out(_proved_graph(reduction, search))
    except OutOfTimeError:
        raise SolverError("Time ran out before the graph was proved. Raise time_limit.") from None
    except NoneFoundError as error:
        raise no_tour_error(task, False, error.proved) from None


def _proved_graph(reduction: Reduction, search: SolverSearch) -> Graph:
    if reduction.original.n <= MOST_FOR_EXACT:
        solve_exactly(reduction, search, None)
        return _graph(search, np.empty((0, 2), np.int32), None)
    core = core_graph(search)
    return _graph(search, surviving_edges(search, core), core)


def _graph(search: SolverSearch, edges: Array, core: Graph | None) -> Graph:
    scores, penalties = np.zeros(len(edges)), None
    if core is not None:
        rows, penalties = locate(core.edges, edges), core.penalties
        scores[rows >= 0] = core.scores[rows[rows >= 0]]
    scored = ScoredEdges(edges, scores, search.best.tour, penalties, details={"seed": search.seed})
    return Graph.from_draft(search.instance, scored.tidied(), "safe")
