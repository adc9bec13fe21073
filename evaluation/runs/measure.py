"""One run of one side on one instance, and its row."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from adapters.options import checked_options
from adapters.solvers import SOLVERS
from sparsify_plugin import Graph, Instance, sparsify
from sparsify_plugin._basics import METHODS
from sparsify_plugin._runtime import OutOfTimeError, Workers, prepare_kernels
from sparsify_plugin.graphs.methods import MethodOptions
from sparsify_plugin.io import drawing_of
from sparsify_plugin.problem import road_count
from sparsify_plugin.search.sizes import LARGE
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution
from sparsify_plugin.solving.status import OPTIMAL, OPTIMAL_ON_GRAPH, STOPPED, TIME_LIMIT

from ..cases.reference import Reference
from ..families import generate
from . import picture
from .calls import CALLS
from .graphs import graph_named, has_ties
from .machine import machine, versions
from .own_graphs import own_function
from .protocol import LKH_CANDIDATES, NO_LIMIT, Settings, Side, is_own
from .rows import ERROR, MISSED, NO_TOUR, REACHED, TIES
from .subjects import ALONE_TO_OPTIMUM, CPSAT, IN_TIME, PLAIN, RECALL, SUBJECTS, TO_TARGET

TRACE_POINTS = 60
FEWEST_FOR_LKH = 8  # cities; below, it makes no candidates
# The default call proves the smaller instance at once, and takes the larger through all stages.
WARM_UP_CITIES = {"full": (10,), "auto": (40, 200)}

Row = dict[str, Any]


@dataclass(frozen=True)
class Run:
    """All that a worker needs, so that it reads no file."""

    name: str
    instance: Instance
    reference: Reference
    settings: Settings
    side: Side
    experiment: str
    seed: int
    threads: int
    drawn: bool  # whether its row carries the map
    graph_digest: str  # of a user's graph


@cache
def warm_up(solver: str, graph: str) -> float:
    """Load what a side needs, so that no run pays for imports; return the seconds that it took."""
    began = time.perf_counter()
    prepare_kernels()
    import_module("scipy.sparse.csgraph")
    for n in WARM_UP_CITIES.get(graph, ()):
        solve_quietly(generate("uniform", n), graph, checked_options(solver))
    if graph in METHODS:
        sparsify(generate("uniform", 20), graph)
    return time.perf_counter() - began


def _identity(run: Run) -> Row:
    reference_length = run.instance.tour_length(run.reference.tour)
    return {
        "instance": run.name,
        "n": run.instance.n,
        "fingerprint": run.instance.fingerprint[:16],
        "solver": run.settings.solver,
        "method": run.side.name,
        "experiment": run.experiment,
        "seed": run.seed,
        "threads": run.threads,
        "settings": run.settings.text(),
        "reference_length": reference_length,
        "reference_source": run.reference.source,
        "lower_bound": run.reference.lower_bound,
        "target": run.settings.target(run.experiment, reference_length),
        "time_limit": run.settings.limit(run.experiment, run.instance.n),
        "versions": versions(),
        "machine": machine(),
        "graph_digest": run.graph_digest,
    }


def _solver_of(run: Run) -> str:
    """The solver whose options the run takes. For CP-SAT, they are the sparsifier's alone."""
    usual = run.settings.solver if run.settings.solver in SOLVERS else "builtin"
    return str(run.side.arguments.get("solver", usual))


def _warm_up_seconds(run: Run) -> float:
    arguments = run.side.arguments
    seconds = warm_up(_solver_of(run), arguments["graph"])
    if is_own(arguments["graph"]):
        own_function(arguments["graph"])
    if "tour" in arguments:
        seconds += warm_up("builtin", "auto")
    if arguments.get("call") == CPSAT:
        import_module(".cpsat", __package__)
    return seconds


def measure(run: Run) -> Row:
    """Solve, or only build the graph; and describe what happened."""
    row = _identity(run)
    row["warm_up_seconds"] = round(_warm_up_seconds(run), 3)
    try:
        if run.experiment == RECALL:
            return row | _recall(run)
        solution = _solution(run, row["target"], row["time_limit"])
    except OutOfTimeError:
        return row | {
            "outcome": NO_TOUR,
            "status": TIME_LIMIT,
            "reason": "The time limit ran out before the graph was built.",
            "seconds": row["time_limit"],
        }
    row["outcome"] = _outcome(run, solution, row["target"])
    return (
        row | _solution_cells(solution, row["reference_length"]) | _graph_cells(run, solution.graph)
    )


def _recall(run: Run) -> Row:
    """The graph gets no tour, which would hide what its ranking has lost."""
    instance, name = run.instance, run.side.arguments["graph"]
    if name == LKH_CANDIDATES and (instance.n < FEWEST_FOR_LKH or not SOLVERS["lkh"].installed):
        return {"outcome": NO_TOUR, "reason": "This graph cannot be built here."}
    cap = run.side.arguments.get("edges_per_node")
    options = MethodOptions(seed=run.seed, edges_per_node=cap, connect=False)
    began, cpu_before = time.monotonic(), time.process_time()
    workers = Workers(run.threads, deadline=began + run.settings.time_limit)
    graph = graph_named(name, instance, options, workers)
    seconds, cpu = time.monotonic() - began, time.process_time() - cpu_before
    cells = _graph_cells(run, graph)
    lost = cells["lost_edges"]
    tied = lost > 0 and (name == "safe" or has_ties(instance, run.reference.tour))
    return cells | {
        "outcome": MISSED if lost else REACHED,
        "reason": TIES if tied else "",
        "seconds": round(seconds, 5),
        "sparsify_seconds": round(seconds, 5),
        "cpu_seconds": round(cpu, 5),
        "safe_edges": len(graph.edges) if name == "safe" else None,
    }


def _solution(run: Run, target: float, limit: float) -> Solution:
    arguments = dict(run.side.arguments)
    arguments.pop("solver", None)
    graph = arguments.pop("graph")
    call = CALLS[arguments.pop("call", "solve")]
    for_call = {"tour": arguments.pop("tour")} if "tour" in arguments else {}
    # On a large instance a time limit is no mere cap: our search plans to use it. The plain call
    # therefore gets none, and is cancelled when the time is up.
    if limit < NO_LIMIT:
        if run.experiment == PLAIN and graph == "auto" and run.instance.n > LARGE:
            arguments["cancel"] = _Alarm(time.monotonic() + limit)
        else:
            arguments.setdefault("time_limit", limit)
    if run.experiment in (TO_TARGET, IN_TIME, ALONE_TO_OPTIMUM):
        arguments["target"] = target
    arguments.setdefault("threads", run.threads)
    options = checked_options(_solver_of(run), run.seed, **arguments)
    solution = call(run.instance, graph, options, **for_call)
    return replace(solution, status=TIME_LIMIT) if solution.status == STOPPED else solution


class _Alarm(NamedTuple):
    """An event that sets itself."""

    deadline: float

    def is_set(self) -> bool:
        return time.monotonic() >= self.deadline


def _outcome(run: Run, solution: Solution, target: float) -> str:
    if solution.improvised:
        return NO_TOUR
    if SUBJECTS[run.settings.solver].exact and solution.status not in (OPTIMAL, OPTIMAL_ON_GRAPH):
        return MISSED
    return REACHED if solution.length <= target + solution.tolerance else MISSED


def _solution_cells(solution: Solution, reference_length: float) -> Row:
    cells = {
        "status": solution.status,
        "reason": " ".join(solution.warnings),
        "found_by": solution.found_by,
        "trace": trace_text(solution.trace),
        "seconds": round(solution.seconds, 5),
        "sparsify_seconds": round(solution.sparsify_seconds, 5),
        "solve_seconds": round(solution.seconds - solution.sparsify_seconds, 5),
        "cpu_seconds": round(solution.cpu_seconds, 5),
    }
    if not solution.improvised:
        excess = solution.length - reference_length
        cells["length"] = solution.length
        cells["gap_percent"] = 100 * excess / (abs(reference_length) or 1)
    return cells


def _graph_cells(run: Run, graph: Graph | None) -> Row:
    if run.side.arguments["graph"] == "full":
        edges = road_count(run.instance)
        return {"edges": edges, "edges_per_node": edges / run.instance.n, "lost_edges": 0}
    if graph is None:
        return {}
    cells: Row = {
        "edges": len(graph.edges),
        "edges_per_node": graph.edges_per_node,
        "lost_edges": len(graph.lost_edges(run.reference.tour)),
    }
    if run.drawn:
        cells["picture"] = picture.pack(drawing_of(graph, run.instance, run.reference.tour))
    return cells


def trace_text(trace: Sequence[tuple[float, float]]) -> str:
    """Up to `TRACE_POINTS` of the better tours, as seconds:length, the first and last included."""
    kept = np.unique(np.linspace(0, len(trace) - 1, min(len(trace), TRACE_POINTS)).round())
    return " ".join("{:.4g}:{:.12g}".format(*trace[int(index)]) for index in kept)


def _error_cells(error: BaseException) -> Row:
    return {"outcome": ERROR, "reason": f"{type(error).__name__}: {error}"}


def failed_run(run: Run, error: BaseException) -> Row:
    """The row of a run that raised an error."""
    return _identity(run) | _error_cells(error)


def failed_instance(name: str, settings: Settings, error: BaseException) -> Row:
    """The row of an instance that could not be read, or has no reference."""
    return {
        "instance": name,
        "solver": settings.solver,
        "settings": settings.text(),
        "versions": versions(),
        "machine": machine(),
        **_error_cells(error),
    }
