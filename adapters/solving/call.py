"""`solve`: check the request, and assemble the `Solution`."""

import math
import time
import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from sparsify_plugin.basics import one_of
from sparsify_plugin.errors import InputError, SolverWarning
from sparsify_plugin.formats import as_instance
from sparsify_plugin.graphs import Graph
from sparsify_plugin.instances import Instance, checked_tour
from sparsify_plugin.methods import METHODS
from sparsify_plugin.runtime import Workers, default_threads

from ..solvers import SOLVERS
from ..solvers.search import MOST_RUNS, Search
from .options import SolveOptions, checked_options
from .solution import Solution
from .status import OPTIMAL, OPTIMAL_ON_GRAPH, status_of
from .timekeeping import run_in_time


def solve(
    instance: Any,
    solver: str = "lkh",
    graph: Any = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    target: float | None = None,
    *,
    certify: bool = False,
    bound: bool = False,
    start: Hashable | None = None,
    initial_tour: Any = None,
    runs: int | None = None,
    trials: int | None = None,
    lkh_parameters: Mapping[str, object] | None = None,
    width: float | None = None,
    threads: int | None = None,
    verbose: bool = False,
    **solver_options: Any,
) -> Solution:
    """Sparsify an instance (or a path, tsplib95 problem or DataFrame) and solve it.

    `graph` is a method's name, a `Graph`, an (m, 2) array of edges, or "full" for the solver on
    its own. `time_limit` is wall time for the whole call. `bound` adds a proved lower bound. The
    tour begins at the city or label `start`; the search begins at `initial_tour`. `verbose`
    prints the solver's output.

    LKH stops at a tour of length `target` or less. Without `runs`, a search on a sparse graph
    ends once runs agree, after ten at most. `trials` is per run; `lkh_parameters` go in as given.

    Concorde proves its tour best among the graph's edges only, unless `certify` is set. A `width`
    above 1 gives it a wider graph, which takes longer and loses the optimum less often.
    """
    options = checked_options(
        solver, seed, time_limit=time_limit, target=target, certify=certify, bound=bound, runs=runs,
        trials=trials, lkh_parameters=lkh_parameters, width=width, threads=threads, verbose=verbose,
        **solver_options,
    )  # fmt: skip
    solution = solve_quietly(instance, graph, options, start, initial_tour)
    for message in solution.warnings:
        warnings.warn(message, SolverWarning, stacklevel=2)
    return solution


def solve_quietly(
    source: Any,
    graph: Any,
    options: SolveOptions,
    start: Hashable | None = None,
    initial_tour: Any = None,
    most_runs: int = MOST_RUNS,
) -> Solution:
    """`solve`, with its warnings only stored in the solution."""
    began, cpu = time.monotonic(), time.process_time()
    SOLVERS[options.solver].library()
    instance = as_instance(source)
    request = _checked_request(instance, graph, options)
    first = 0 if start is None else instance.city(start)
    initial = None if initial_tour is None else checked_tour(initial_tour, instance.n)
    limit = math.inf if options.time_limit is None else options.time_limit
    workers = Workers(options.threads or default_threads(), began + limit / 2, began + limit)
    search = Search(
        instance, options.own, options.seed, workers, options.verbose, most_runs, initial
    )
    search.offer(initial)
    best, proof, bound, improvised = run_in_time(search, options, request)

    assert best.tour is not None
    status, tour = status_of(best, proof), np.roll(best.tour, -int((best.tour == first).argmax()))
    tolerance = proof.tolerance if proof and status in (OPTIMAL, OPTIMAL_ON_GRAPH) else 0.0
    if status == OPTIMAL:
        bound = max(best.length - tolerance, -math.inf if bound is None else bound)
    return Solution(
        tour,
        best.length,
        status,
        search.graph,
        options.solver,
        seconds=time.monotonic() - began,
        sparsify_seconds=(search.graph_ready_at or began) - began,
        cpu_seconds=time.process_time() - cpu + sum(search.solver_cpu),
        labels=None if instance.labels is None else [instance.labels[c] for c in tour.tolist()],
        tolerance=tolerance,
        lower_bound=bound,
        missing_edges=None if proof is None else proof.missing_edges,
        improvised=improvised,
        warnings=tuple(search.warnings),
    )


def _checked_request(instance: Instance, graph: Any, options: SolveOptions) -> Graph | str:
    if "width" in options.own and not (isinstance(graph, str) and graph == "auto"):
        raise InputError('width applies to graph="auto" only; any other graph is used as it is.')
    if isinstance(graph, str):
        return one_of("graph", graph, (*METHODS, "full"))
    if not isinstance(graph, Graph):
        return Graph.from_edges(instance, graph)
    graph.require_instance(instance)
    return graph
