"""From the user's task to the solvers' problem, and from their tour back to a `Solution`."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsify_plugin.basics import one_of
from sparsify_plugin.errors import InputError, NoTourError, SolverError
from sparsify_plugin.formats import as_instance
from sparsify_plugin.graphs import (
    Graph,
    require_enough_roads,
    require_possible_tour,
    revisit_remedy,
)
from sparsify_plugin.instances import (
    Demands,
    Instance,
    checked_tour,
    posed,
    require_demands_met,
    union,
    whole_walk,
)
from sparsify_plugin.methods import METHODS, Reduction, reduce_task
from sparsify_plugin.runtime import Workers, default_threads

from ..processes.job import CrashError
from ..solvers import SOLVERS
from ..solvers.search import MOST_RUNS, NoneFoundError, Proof, Search
from .options import SolveOptions
from .solution import Solution
from .status import OPTIMAL, OPTIMAL_ON_GRAPH, status_of
from .timekeeping import Ending, run_in_time


def solve_quietly(
    source: Any,
    graph: Any,
    options: SolveOptions,
    demands: Demands | None = None,
    initial_tour: Any = None,
    most_runs: int = MOST_RUNS,
    scheduler: Any = None,
    reading: Mapping[str, Any] | None = None,
) -> Solution:
    """`solve`, with its warnings only stored in the solution.

    A `KeyboardInterrupt` carries the best `Solution` so far, if there is one, as `solution`.
    """
    began, cpu, demands = time.monotonic(), time.process_time(), demands or Demands()
    SOLVERS[options.solver].library()
    if scheduler is not None and SOLVERS[options.solver].proves:
        raise InputError(
            "A proof cannot be shared out over a cluster. Drop scheduler (--scheduler)."
        )
    roads = as_instance(source, **(reading or {}))
    task = posed(roads, demands)
    require_enough_roads(task)
    reduction, own = reduce_task(task), dict(options.own)
    if "target" in own:
        own["target"] -= reduction.offset
    limit = math.inf if options.time_limit is None else options.time_limit
    workers = Workers(options.threads or default_threads(), began + limit / 2, began + limit)
    given = _checked_request(roads, task, graph, options)
    search = Search(reduction.reduced, own, options.seed, workers, options.verbose, most_runs)
    search.wants_bound, search.scheduler = options.bound, scheduler
    if initial_tour is not None:
        require_demands_met(task, tour := checked_tour(initial_tour, task.n), "initial_tour")
        search.initial = reduction.tour_in(tour)
        search.offer(search.initial, "initial_tour")
    first = 0 if demands.start is None else task.city(demands.start)
    answer = _Answer(roads, reduction, search, options.solver, given, first, began, cpu)
    try:
        request = reduction.graph_in(given, workers) if isinstance(given, Graph) else given
        solution = answer.solution(run_in_time(search, options, request))
    except NoneFoundError as error:
        raise no_tour_error(task, isinstance(given, Graph), error.proved) from None
    except CrashError as error:
        raise SolverError(*error.args) from None
    except KeyboardInterrupt as interrupt:
        if search.best.tour is not None:
            ending = Ending(search.best, Proof(), search.lower_bound, False)
            interrupt.solution = answer.solution(ending)  # type: ignore[attr-defined]
        raise
    SOLVERS[options.solver].afterwards(options.own, solution.tour, solution.length)
    return solution


@dataclass(frozen=True)
class _Answer:
    """All that it takes to put the end of a search into the user's cities and units."""

    roads: Instance  # before any demands
    reduction: Reduction
    search: Search
    solver: str
    given: Graph | str
    first: int  # the city at which a closed tour begins
    began: float
    cpu: float

    def solution(self, ending: Ending) -> Solution:
        (best, proof, bound, improvised), search, reduction = ending, self.search, self.reduction
        assert best.tour is not None
        task, tour = reduction.original, reduction.tour_out(best.tour)
        if task.closed:
            tour = np.concatenate((tour[(cut := (tour == self.first).argmax()) :], tour[:cut]))
        length = best.length if task is search.instance else task.tour_length(tour)
        status, bound = status_of(search.instance, best, proof), reduction.length_out(bound)
        tolerance = proof.tolerance if proof and status in (OPTIMAL, OPTIMAL_ON_GRAPH) else 0.0
        bound = min(length, max(length - tolerance, bound) if status == OPTIMAL else bound)
        graph = search.graph and reduction.graph_out(search.graph)
        missing = None if proof is None else proof.missing_edges
        return Solution(
            tour,
            length,
            status,
            self.given if isinstance(self.given, Graph) else graph,
            self.solver,
            labels=None if task.labels is None else [task.labels[c] for c in tour.tolist()],
            tolerance=tolerance,
            lower_bound=None if bound == -math.inf else bound,
            missing_edges=None if missing is None else reduction.edges_out(missing)[0],
            improvised=improvised,
            warnings=tuple(search.warnings),
            found_by=best.found_by,
            walk=whole_walk(task, tour, self.roads),
            trace=tuple(
                (when - self.began, reduction.length_out(value))
                for when, value in search.trace[:]
                if value >= best.length
            ),
            sparsify_seconds=(search.graph_ready_at or self.began) - self.began,
            cpu_seconds=time.process_time() - self.cpu + sum(search.solver_cpu),
            seconds=time.monotonic() - self.began,
        )


def _checked_request(
    roads: Instance, task: Instance, graph: Any, options: SolveOptions
) -> Graph | str:
    if "width" in options.own and not (isinstance(graph, str) and graph == "auto"):
        raise InputError('width applies to graph="auto" only. Drop one of the two.')
    if isinstance(graph, str):
        return one_of("graph", graph, (*METHODS, "full"))
    if not isinstance(graph, Graph):
        graph = Graph.from_edges(task, graph)
    elif task.routes is not None and graph.fits(roads):
        graph = Graph.from_edges(task, graph.edges, graph.scores, graph.tour)
    graph.require_instance(task)
    if not graph.holds(graph.tour) or graph.closed < task.closed:
        fixed = [] if task.fixed_edges is None else [task.fixed_edges]
        require_possible_tour(task, union(graph.edges, *fixed, directed=task.directed), "The graph")
    return graph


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
