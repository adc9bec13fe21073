"""The ways in which a side can solve an instance. Each is timed as a whole."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.resources import files

import numpy as np
import pandas as pd

from adapters.solvers import SOLVERS
from adapters.solving.options import SolveOptions
from adapters.solving.pipeline import solve_quietly
from adapters.solving.solution import Solution
from adapters.solving.status import HEURISTIC
from sparsify_plugin._runtime import Workers, default_threads
from sparsify_plugin.methods import MethodOptions
from sparsify_plugin.problem import Graph, Instance

from .graphs import graph_named


def _by_solve(
    instance: Instance, graph: str, options: SolveOptions, try_proof: bool = False
) -> Solution:
    return solve_quietly(instance, graph, options, try_proof=try_proof)


def _alone(instance: Instance, graph: str, options: SolveOptions, tour: bool = False) -> Solution:
    """One run of the solver, with its own settings. Making the graph, and any `tour`, counts."""
    began, cpu, limit = time.monotonic(), time.process_time(), options.time_limit or math.inf
    workers = Workers(options.threads or default_threads(), deadline=began + limit)
    found, start = graph_named(graph, instance, MethodOptions(seed=options.seed), workers), None
    if tour:
        start = solve_quietly(instance, "auto", replace(options, solver="builtin")).tour
    given = replace(
        Graph.from_edges(instance, found.edges, found.scores, start), method=found.method
    )
    spent, cpu = time.monotonic() - began, time.process_time() - cpu
    own = {} if SOLVERS[options.solver].proves else {"runs": 1}
    left = options.time_limit and max(limit - spent, 1e-3)
    solution = solve_quietly(
        instance, given, replace(options, own=own, time_limit=left, stock=True)
    )
    return replace(
        solution, seconds=spent + solution.seconds, sparsify_seconds=spent,
        cpu_seconds=cpu + solution.cpu_seconds, trace=(),
    )  # fmt: skip


def _by_elkai(instance: Instance, graph: str, options: SolveOptions) -> Solution:
    """The class of elkai itself for the graph "full", and else the drop-in's; from Python lists."""
    package = import_module("elkai" if graph == "full" else "adapters.elkai")
    if instance.coordinates is None:
        kind, data = package.DistanceMatrix, instance.matrix().astype(int).tolist()
    else:
        kind, data = package.Coordinates2D, dict(enumerate(instance.coordinates.tolist()))
    wall, cpu = time.perf_counter(), time.process_time()
    tour = kind(data).solve_tsp(options.own.get("runs", 10))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return Solution(
        np.array(tour[:-1]),
        instance.tour_length(tour),
        HEURISTIC,
        None,
        "lkh",
        wall,
        0,
        cpu,
        None,
        found_by="",
    )


@cache
def _stored() -> pd.DataFrame:
    with files(__package__).joinpath("elkai.csv").open() as file:
        return pd.read_csv(file, comment="#", index_col="instance")


def _from_store(instance: Instance, graph: str, options: SolveOptions) -> Solution:
    """The length from elkai's default call, whose seed is fixed. Times hold for one run only."""
    length, seconds = _stored().loc[instance.name, "length"], math.nan
    return Solution(
        np.empty(0), length, HEURISTIC, None, "lkh", seconds, 0, seconds, None, found_by=""
    )


CALLS: dict[str, Callable[..., Solution]] = {
    "solve": _by_solve,
    "alone": _alone,
    "elkai": _by_elkai,
    "stored": _from_store,
}
