"""One run of one side on one instance, and its row."""

import time
from dataclasses import dataclass
from functools import cache
from typing import Any

from adapters.solving.assembly import solve_quietly
from adapters.solving.options import checked_options
from sparsify_plugin import Instance, sparsify
from sparsify_plugin.formats import drawing_of

from ..cases.reference import Reference
from ..families import generate
from . import picture
from .machine import machine, versions
from .protocol import TO_PROOF, Settings, Side
from .rows import ERROR, MISSED, NO_TOUR, REACHED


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
        if graph != "full":
            sparsify(instance, graph)
    if graph == "frequency":
        sparsify(instance, graph, samples=1)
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
    if run.experiment != TO_PROOF:
        arguments["target"] = row["target"]
    options = checked_options(
        solver, run.seed, time_limit=row["time_limit"], threads=run.threads, **arguments
    )
    solution = solve_quietly(run.instance, graph, options)

    finished = run.experiment != TO_PROOF or solution.status.startswith("optimal")
    reached = finished and solution.length <= row["target"] + solution.tolerance
    row["outcome"] = NO_TOUR if solution.improvised else REACHED if reached else MISSED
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
        edges = run.instance.n * (run.instance.n - 1) // 2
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


def failed_run(run: Run, error: BaseException) -> dict[str, Any]:
    """The row of a run that raised an error."""
    return {**_identity(run), "outcome": ERROR, "reason": f"{type(error).__name__}: {error}"}


def failed_instance(name: str, settings: Settings, error: BaseException) -> dict[str, Any]:
    """The row of an instance that could not be read, or has no reference."""
    return {
        "instance": name, "solver": settings.solver, "settings": settings.text(), "outcome": ERROR,
        "reason": f"{type(error).__name__}: {error}", "versions": versions(), "machine": machine(),
    }  # fmt: skip
