"""One run of one side on one instance, and its row."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from adapters.solving.options import checked_options
from adapters.solving.pipeline import solve_quietly
from adapters.solving.safety import safe_graph
from sparsify_plugin import Instance, sparsify
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.heuristics import RESTARTS
from sparsify_plugin.io import drawing_of
from sparsify_plugin.problem import road_count

from ..cases.reference import Reference
from ..families import generate
from . import picture
from .machine import machine, versions
from .protocol import IN_TIME, PLAIN, TO_PROOF, TO_TARGET, Settings, Side
from .rows import ERROR, MISSED, NO_TOUR, REACHED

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
    for instance in (generate("uniform", 320), generate("nonmetric", 20)):
        if graph not in ("full", "auto"):
            sparsify(instance, graph)
    if graph == "frequency":
        sparsify(instance, graph, samples=1)
    for instance in (generate("uniform", 10), generate("uniform", 40 if graph == "full" else 320)):
        solve_quietly(instance, graph, checked_options(solver))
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
    """Solve, and describe what happened."""
    row, arguments = _identity(run), dict(run.side.arguments)
    graph, solver = arguments.pop("graph"), arguments.pop("solver", run.settings.solver)
    row["warm_up_seconds"] = round(warm_up(solver, graph), 3)
    limit = row["time_limit"]
    if run.experiment == PLAIN and graph == "auto" and run.instance.n >= RESTARTS.large_from:
        limit = None  # there a limit is no mere cap: the search would plan to use it
    if run.experiment in (TO_TARGET, IN_TIME):
        arguments["target"] = row["target"]
    options = checked_options(solver, run.seed, time_limit=limit, threads=run.threads, **arguments)
    solution = solve_quietly(run.instance, graph, options)

    finished = run.experiment != TO_PROOF or solution.status.startswith("optimal")
    reached = finished and solution.length <= row["target"] + solution.tolerance
    row["outcome"] = NO_TOUR if solution.improvised else REACHED if reached else MISSED
    row |= {"found_by": solution.found_by, "trace": trace_text(solution.trace)}
    if run.drawn and run.experiment == TO_PROOF:
        with suppress(SolverError, InputError):
            safe = safe_graph(run.instance, run.seed, threads=run.threads, time_limit=limit)
            row["safe_edges"] = len(safe.edges)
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
