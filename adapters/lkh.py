"""LKH, through elkai's extension module."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sparsify_plugin.arrays import Array
from sparsify_plugin.formats.solver_files import (
    lkh_inputs,
    lkh_precision,
    parameter_text,
    problem_text,
)
from sparsify_plugin.formats.tours import tour_text
from sparsify_plugin.graph import Graph
from sparsify_plugin.scaling import Scaled, for_lkh, is_coarse
from sparsify_plugin.tours.build import polished
from sparsify_plugin.tours.terrain import new_terrain
from sparsify_plugin.workers import Workers

from .job import Job, new_job
from .libraries import lkh_library
from .lkh_output import Watcher
from .search import Search
from .solution import HEURISTIC

ENDLESS_RUNS = 1_000_000


class Setup(NamedTuple):
    """LKH's input: files by name, and parameters."""

    files: dict[str, str]
    parameters: dict[str, object]

    def updated(self, parameters: Mapping[str, object]) -> "Setup":
        """The same files with further parameters."""
        return Setup(self.files, {**self.parameters, **parameters})

    def on_graph(self, graph: Graph, scaled: Scaled, start: Array | None) -> "Setup":
        """The same problem, searched on `graph` from `start`."""
        files, parameters = lkh_inputs(graph, scaled, start, "graph")
        return Setup(self.files | files, self.parameters | parameters)


def lkh_setup(scaled: Scaled, graph: Graph | None, start: Array | None, kind: str = "TSP") -> Setup:
    """The input for a search on `graph`, or on the complete graph with LKH's own candidates."""
    parameters: dict[str, object] = {"PROBLEM_FILE": ":stdin:", "PRECISION": lkh_precision(scaled)}
    files = {"problem": problem_text(scaled, kind)}
    if scaled.weight_type == "EXPLICIT":  # from a real file, a matrix keeps all its digits
        files = {"matrix": files["problem"], "problem": "EOF\n"}
        parameters["PROBLEM_FILE"] = "matrix"
    if graph is not None:
        return Setup(files, parameters).on_graph(graph, scaled, start)
    if start is not None:
        files["start"], parameters["INITIAL_TOUR_FILE"] = tour_text(start), "start"
    return Setup(files, parameters)


def run_lkh(
    job: Job, setup: Setup, workers: Workers, on_line: Callable[[str], object]
) -> Array | None:
    """LKH's final tour, or None if it was stopped."""
    job.write({**setup.files, "parameters": parameter_text(setup.parameters)})
    if not job.run("LKH", lkh_library(), workers, on_line):
        return None
    return np.fromfile(job.folder / "result", np.intc) - 1


def solve_with_lkh(search: Search, graph: Graph | None, start: Array | None) -> None:
    """Search on `graph` (None: the complete one) until the runs, target or time end it."""
    options = search.options
    if search.on_target:
        search.status = HEURISTIC
        return
    open_ended = options.runs is None and "RUNS" not in options.lkh_parameters
    chasing = options.target is not None and options.time_limit is not None
    runs = options.runs or (ENDLESS_RUNS if chasing else options.most_runs)
    parameters: dict[str, object] = {"RUNS": runs, "SEED": search.solver_seed(), "TRACE_LEVEL": 1}
    parameters["OUTPUT_TOUR_FILE"] = "best.$"  # LKH puts the cost in place of the $
    if options.trials is not None:
        parameters["MAX_TRIALS"] = options.trials
    scaled = for_lkh(search.instance, search.tour)
    setup = lkh_setup(scaled, graph, start).updated(parameters | dict(options.lkh_parameters))
    search.workers.check()
    until_agreed = graph is not None and open_ended and options.target is None
    with new_job() as job:
        watcher = Watcher(search, job.folder, until_agreed)
        tour = run_lkh(job, setup, search.workers, watcher)
    search.solver_cpu.append(job.cpu_seconds)
    search.offer(tour)
    if tour is not None or watcher.satisfied:
        if graph is not None and is_coarse(search.instance, scaled, search.tour):
            sharpen(search, graph)
        search.status = HEURISTIC


def sharpen(search: Search, graph: Graph) -> None:
    """Mend, in double precision, the details that a solver's whole numbers were too coarse for."""
    assert search.tour is not None
    terrain = new_terrain(search.instance.space, np.zeros(graph.n), graph.edges)
    kicks, workers = min(10 * graph.n, 50_000), search.workers.unhurried(1)
    search.offer(polished(terrain, search.tour, kicks, search.solver_seed(), workers))
