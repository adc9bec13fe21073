"""One run of one side on one instance, and its row."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from adapters.solvers import SOLVERS
from adapters.solving.background import wait_for_overrun
from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly
from adapters.solving.solution import Solution
from adapters.solving.status import TIME_LIMIT
from sparsify_plugin import Instance, sparsify
from sparsify_plugin._basics import METHODS
from sparsify_plugin._runtime import OutOfTimeError, Workers
from sparsify_plugin.elimination import ELIMINATION, node_count
from sparsify_plugin.heuristics import RESTARTS
from sparsify_plugin.io import drawing_of
from sparsify_plugin.methods import MethodOptions
from sparsify_plugin.problem import road_count

from ..cases.reference import Reference
from ..families import generate
from . import picture
from .calls import CALLS
from .graphs import graph_named, has_ties
from .machine import machine, versions
from .protocol import IN_TIME, LKH_CANDIDATES, NO_LIMIT, PLAIN, RECALL, TO_TARGET, Settings, Side
from .rows import ERROR, MISSED, NO_TOUR, REACHED, TIES

TRACE_POINTS = 60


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


@cache
def warm_up(solver: str, graph: str) -> float:
    """Compile or load the kernels that a side needs, once per process; return the seconds."""
    began = time.perf_counter()
    small, large = generate("uniform", 40), generate("uniform", 320)
    if graph == "full":
        solve_quietly(generate("uniform", 10), graph, checked_options(solver))
    elif graph == "auto":
        for instance in (generate("uniform", 10), small, large):
            solve_quietly(instance, graph, checked_options(solver, bound=instance is small))
    if graph in METHODS:
        sparsify(small, graph)
        sparsify(
            small if graph in ("safe", "frequency") else large,
            graph,
            samples=1 if graph == "frequency" else None,
        )
    return time.perf_counter() - began


def _identity(run: Run) -> dict[str, Any]:
    reference, n = run.instance.tour_length(run.reference.tour), run.instance.n
    return {
        "instance": run.name, "n": n, "fingerprint": run.instance.fingerprint[:16],
        "solver": run.settings.solver, "method": run.side.name, "experiment": run.experiment,
        "seed": run.seed, "threads": run.threads, "settings": run.settings.text(),
        "reference_length": reference, "reference_source": run.reference.source,
        "target": run.settings.target(run.experiment, reference),
        "time_limit": run.settings.limit(run.experiment, n),
        "versions": versions(), "machine": machine(),
    }  # fmt: skip


def measure(run: Run) -> dict[str, Any]:
    """Solve, or only build the graph; and describe what happened."""
    row, arguments = _identity(run), dict(run.side.arguments)
    graph, solver = arguments.pop("graph"), arguments.pop("solver", run.settings.solver)
    row["warm_up_seconds"] = round(
        warm_up(solver, "auto") * ("tour" in arguments) + warm_up(solver, graph), 3
    )
    wait_for_overrun()
    try:
        return row | (
            _recall(run, graph, **arguments)
            if run.experiment == RECALL
            else _solved(run, row, solver, graph, arguments)
        )
    except OutOfTimeError:
        reason = "The time limit ran out before the graph was built."
        return row | {
            "outcome": NO_TOUR,
            "status": TIME_LIMIT,
            "reason": reason,
            "seconds": row["time_limit"],
        }


def _recall(run: Run, name: str, edges_per_node: float | None = None) -> dict[str, Any]:
    """The graph gets no tour, which would hide what its ranking has lost."""
    instance, began, cpu = run.instance, time.monotonic(), time.process_time()
    if (name == "safe" and node_count(instance) > ELIMINATION.most_nodes) or (
        name == LKH_CANDIDATES and (instance.n < 8 or not SOLVERS["lkh"].installed)
    ):
        return {"outcome": NO_TOUR, "reason": "This graph cannot be built here."}
    workers = Workers(run.threads, deadline=began + run.settings.time_limit)
    graph = graph_named(
        name, instance, MethodOptions("auto", run.seed, edges_per_node, connect=False), workers
    )
    seconds, cpu, lost = (
        time.monotonic() - began,
        time.process_time() - cpu,
        len(graph.lost_edges(run.reference.tour)),
    )
    tied = lost and (name == "safe" or has_ties(instance, run.reference.tour))
    return {
        "outcome": MISSED if lost else REACHED, "reason": TIES * bool(tied), "lost_edges": lost,
        "edges": len(graph.edges), "edges_per_node": graph.edges_per_node,
        "seconds": round(seconds, 5), "sparsify_seconds": round(seconds, 5),
        "cpu_seconds": round(cpu, 5), "safe_edges": len(graph.edges) if name == "safe" else None,
    }  # fmt: skip


def _as_if_cut(solution: Solution, limit: float) -> Solution:
    """What a run that had no limit would have given at one, as a baseline does."""
    if solution.seconds <= limit:
        return solution
    trace = tuple(point for point in solution.trace if point[0] <= limit)
    return replace(
        solution, length=trace[-1][1] if trace else solution.length, status=TIME_LIMIT,
        improvised=not trace, trace=trace, seconds=limit,
        sparsify_seconds=min(solution.sparsify_seconds, limit),
    )  # fmt: skip


def _solved(
    run: Run, row: dict[str, Any], solver: str, graph: str, arguments: dict[str, Any]
) -> dict[str, Any]:
    call, limit = CALLS[arguments.pop("call", "solve")], row["time_limit"]
    own = {key: arguments.pop(key) for key in ("tour", "try_proof") if key in arguments}
    # On a large instance a limit is no mere cap: our search would plan to use it.
    planning = run.experiment == PLAIN and graph == "auto" and run.instance.n >= RESTARTS.large_from
    if run.experiment in (TO_TARGET, IN_TIME):
        arguments["target"] = row["target"]
    arguments = {
        "time_limit": None if planning or limit >= NO_LIMIT else limit,
        "threads": run.threads,
    } | arguments
    solution = call(
        run.instance,
        graph,
        checked_options(solver, run.seed + arguments.pop("seed", 0), **arguments),
        **own,
    )
    solution = _as_if_cut(solution, limit) if planning else solution
    finished = not SOLVERS[run.settings.solver].proves or solution.status.startswith("optimal")
    reached = finished and solution.length <= row["target"] + solution.tolerance
    row["outcome"] = NO_TOUR if solution.improvised else REACHED if reached else MISSED
    row |= {"found_by": solution.found_by, "trace": trace_text(solution.trace)}
    row |= {"status": solution.status, "reason": " ".join(solution.warnings)}
    for key in ("seconds", "sparsify_seconds", "cpu_seconds"):
        row[key] = round(getattr(solution, key), 5)
    row["solve_seconds"] = round(solution.seconds - solution.sparsify_seconds, 5)
    if not solution.improvised:
        excess = solution.length - row["reference_length"]
        row |= {
            "length": solution.length,
            "gap_percent": 100 * excess / (abs(row["reference_length"]) or 1),
        }
    if graph == "full":
        edges = road_count(run.instance)
        row |= {"edges": edges, "edges_per_node": edges / run.instance.n, "lost_edges": 0}
    elif solution.graph is not None:
        row["edges"] = len(solution.graph.edges)
        row["edges_per_node"] = solution.graph.edges_per_node
        row["lost_edges"] = len(solution.graph.lost_edges(run.reference.tour))
        if run.drawn:
            row["picture"] = picture.pack(
                drawing_of(solution.graph, run.instance, run.reference.tour)
            )
    return row


def trace_text(trace: Sequence[tuple[float, float]]) -> str:
    """Up to `TRACE_POINTS` of the better tours, as seconds:length, the first and last included."""
    kept = np.unique(np.linspace(0, len(trace) - 1, min(len(trace), TRACE_POINTS)).round())
    return " ".join("{:.4g}:{:.12g}".format(*trace[int(index)]) for index in kept)


def failed_run(run: Run, error: BaseException) -> dict[str, Any]:
    """The row of a run that raised an error."""
    return {**_identity(run), "outcome": ERROR, "reason": f"{type(error).__name__}: {error}"}


def failed_instance(name: str, settings: Settings, error: BaseException) -> dict[str, Any]:
    """The row of an instance that could not be read, or has no reference."""
    return {
        "instance": name, "solver": settings.solver, "settings": settings.text(), "outcome": ERROR,
        "reason": f"{type(error).__name__}: {error}", "versions": versions(), "machine": machine(),
    }  # fmt: skip
