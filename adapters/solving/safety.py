"""`safe_graph`: a sparse graph that is proved to hold an optimal tour."""

import math
import time
from typing import Any

from sparsify_plugin.errors import SolverError
from sparsify_plugin.formats import as_instance, taken_reading
from sparsify_plugin.graphs import Graph, require_enough_roads
from sparsify_plugin.instances import Demands, posed
from sparsify_plugin.methods import reduce_task
from sparsify_plugin.runtime import OutOfTimeError, Workers, default_threads

from ..solvers import SOLVERS
from ..solvers.concorde.elimination import proved_graph
from ..solvers.search import NoneFoundError, Search
from .assembly import no_tour_error
from .options import checked_options


def safe_graph(
    instance: Any,
    seed: int = 0,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    **demands: Any,
) -> Graph:
    """The edges that survive the elimination at the root of Concorde's search, and the best tour.

    An edge goes only if exact arithmetic shows that no tour shorter than the best known one uses
    it. `demands` are `closed`, `start`, `end`, `fixed_edges` and `revisit`, and those of `load`.
    """
    options = checked_options("concorde", seed, threads=threads, time_limit=time_limit)
    end = time.monotonic() + (math.inf if time_limit is None else time_limit)
    SOLVERS["concorde"].library()
    roads = as_instance(instance, **taken_reading(demands))
    require_enough_roads(task := posed(roads, Demands(**demands)))
    reduction = reduce_task(task)
    search = Search(
        reduction.reduced, {}, options.seed, Workers(threads or default_threads(), end, end)
    )
    try:
        return reduction.graph_out(proved_graph(search))
    except OutOfTimeError:
        raise SolverError("Time ran out before the graph was proved. Raise time_limit.") from None
    except NoneFoundError as error:
        raise no_tour_error(task, False, error.proved) from None
