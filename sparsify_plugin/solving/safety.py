"""`safe_graph`: the method "safe", with the time limit and the errors of `solve`."""

import math
import time

from .._runtime import OutOfTimeError, Workers, compile_before_timing, default_threads
from ..errors import SolverError
from ..graphs.methods import MethodOptions, build_graph
from ..problem import Graph, Instance, require_enough_roads
from .assembly import no_tour_error
from .options import SolveOptions


def proved_graph(task: Instance, options: SolveOptions) -> Graph:
    """See `safe_graph`."""
    time_limit = options.time_limit
    compile_before_timing(time_limit)
    end = time.monotonic() + (math.inf if time_limit is None else time_limit)
    require_enough_roads(task)
    workers = Workers(options.threads or default_threads(), end, end)
    try:
        graph = build_graph(task, MethodOptions("safe", options.seed), workers)
    except OutOfTimeError:
        raise SolverError("Time ran out before the graph was proved. Raise time_limit.") from None
    if graph.tour is None:
        raise no_tour_error(task, False, False)
    return graph
