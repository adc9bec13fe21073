"""The ways in which a side can solve an instance. Each is timed as a whole."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from importlib.resources import files

import numpy as np
import pandas as pd

from adapters.options import SolveOptions
from sparsify_plugin._runtime import Array, Workers, default_threads
from sparsify_plugin.graphs.methods import MethodOptions
from sparsify_plugin.problem import Graph, Instance
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution
from sparsify_plugin.solving.solver import Solver
from sparsify_plugin.solving.status import HEURISTIC

from ..families import SIDE
from .graphs import graph_named
from .subjects import CPSAT

LKH_DEFAULTS = {"MOVE_TYPE": "5"}  # of those that `solve` would change on a sparse graph

GraphSolver = Callable[[Instance, Graph | None, SolveOptions], Solution]  # None is the complete one


def _on_graph_alone(
    solver: GraphSolver, instance: Instance, name: str, options: SolveOptions, tour: bool = False
) -> Solution:
    """Make the graph, and with `tour` our tour, and hand them to `solver`. All of it is timed."""
    began, cpu_before = time.monotonic(), time.process_time()
    deadline = began + (options.time_limit or math.inf)
    graph = None if name == "full" else _bare_graph(instance, name, options, tour, deadline)
    spent, cpu = time.monotonic() - began, time.process_time() - cpu_before
    if options.time_limit is not None:
        options = replace(options, time_limit=max(options.time_limit - spent, 1e-3))
    solution = solver(instance, graph, options)
    return replace(
        solution,
        seconds=spent + solution.seconds,
        sparsify_seconds=spent,
        cpu_seconds=cpu + solution.cpu_seconds,
        trace=(),
    )


def _bare_graph(
    instance: Instance, name: str, options: SolveOptions, tour: bool, deadline: float
) -> Graph:
    """The edges and their ranks, without the method's own tour and penalties."""
    workers = Workers(options.threads or default_threads(), deadline=deadline)
    found = graph_named(name, instance, MethodOptions(seed=options.seed), workers)
    start = None
    if tour:
        start = solve_quietly(instance, "auto", replace(options, solver=Solver())).tour
    return replace(
        Graph.from_edges(instance, found.edges, found.scores, start), method=found.method
    )


def _with_own_settings(instance: Instance, graph: Graph | None, options: SolveOptions) -> Solution:
    """Concorde's own call; or one run of LKH, which goes on to further runs for a target."""
    if options.solver.name == "concorde":
        from .stock import StockConcorde

        return solve_quietly(instance, graph, replace(options, solver=StockConcorde()))
    own = {**options.own, "lkh_parameters": LKH_DEFAULTS}
    if "target" not in own:
        own["runs"] = 1
    return solve_quietly(instance, graph, replace(options, own=own))


def _by_cpsat(instance: Instance, graph: Graph | None, options: SolveOptions) -> Solution:
    from .cpsat import solve_circuit

    return solve_circuit(instance, graph, options.seed, options.time_limit)


def _by_elkai(instance: Instance, graph: str, options: SolveOptions) -> Solution:
    """The class of elkai itself for the graph "full", and else the drop-in's; from Python lists."""
    package = import_module("elkai" if graph == "full" else "adapters.elkai")
    if instance.coordinates is None:
        kind, data = package.DistanceMatrix, instance.matrix().astype(int).tolist()
    else:
        # elkai rounds each length, so its users scale the unit square up.
        points = instance.coordinates * (1 if instance.integral else SIDE)
        kind, data = package.Coordinates2D, dict(enumerate(points.tolist()))
    wall, cpu = time.perf_counter(), time.process_time()
    tour = kind(data).solve_tsp(options.own.get("runs", 10))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return _bare_solution(np.array(tour[:-1]), instance.tour_length(tour), wall, cpu)


def _bare_solution(tour: Array, length: float, wall: float, cpu: float) -> Solution:
    return Solution(
        tour,
        length,
        HEURISTIC,
        graph=None,
        solver="lkh",
        seconds=wall,
        sparsify_seconds=0,
        cpu_seconds=cpu,
        labels=None,
        found_by="",
    )


@cache
def _stored() -> pd.DataFrame:
    with files(__package__).joinpath("elkai.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#", index_col="instance")


def _from_store(instance: Instance, graph: str, options: SolveOptions) -> Solution:
    """The length from elkai's default call, whose seed is fixed. Times hold for one run only."""
    return _bare_solution(np.empty(0), _stored().loc[instance.name, "length"], math.nan, math.nan)


CALLS: dict[str, Callable[..., Solution]] = {
    "solve": solve_quietly,
    "alone": partial(_on_graph_alone, _with_own_settings),
    CPSAT: partial(_on_graph_alone, _by_cpsat),
    "elkai": _by_elkai,
    "stored": _from_store,
}
