"""OR-Tools' CP-SAT on the arcs of a graph, with the model of the manual's recipe."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import NoTourError, SolverError
from sparsify_plugin.problem import Graph, Instance, all_roads, require_possible_tour, tour_edges
from sparsify_plugin.solving.solution import Solution
from sparsify_plugin.solving.status import OPTIMAL, OPTIMAL_ON_GRAPH, TIME_LIMIT

from .subjects import CPSAT

Arc = tuple[int, int]


def solve_circuit(
    instance: Instance, graph: Graph | None, seed: int, time_limit: float | None
) -> Solution:
    """Solve on `graph`, with its tour as a hint; or on the complete graph, for None."""
    began, cpu_before = time.monotonic(), time.process_time()
    allowed = graph or Graph.from_edges(instance, all_roads(instance))
    require_possible_tour(instance, allowed.edges, "The graph")  # CP-SAT would skip a lone city
    model, used = _model(instance, allowed)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # Without this the LP gets no subtour cuts, and every side is several times slower.
    solver.parameters.linearization_level = 2
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = max(began + time_limit - time.monotonic(), 0)
    ending = _interruptible(solver, model)
    if ending == cp_model.INFEASIBLE:
        raise NoTourError("The graph holds no tour. Add edges.")
    if ending == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {model.validate()}")

    status = TIME_LIMIT
    if ending == cp_model.OPTIMAL:
        status = OPTIMAL if graph is None else OPTIMAL_ON_GRAPH
    has_tour = ending != cp_model.UNKNOWN
    tour = np.empty(0, np.int64)
    if has_tour:
        tour = _tour_along(instance, [arc for arc, flag in used.items() if solver.value(flag)])
    return Solution(
        tour,
        instance.tour_length(tour) if has_tour else math.inf,
        status,
        graph=graph,
        solver=CPSAT,
        seconds=time.monotonic() - began,
        sparsify_seconds=0,
        cpu_seconds=time.process_time() - cpu_before,
        labels=None,
        improvised=not has_tour,
        found_by=CPSAT,
    )


def _interruptible(solver: Any, model: Any) -> Any:
    """Solve on a thread. Left to itself, CP-SAT would report Ctrl-C as the end of its time."""
    with ThreadPoolExecutor(1) as thread:
        try:
            search = thread.submit(solver.solve, model)
            while wait([search], 0.1).not_done:  # on Windows, Ctrl-C acts only between waits
                pass
            return search.result()
        finally:
            solver.stop_search()


def _model(instance: Instance, graph: Graph) -> tuple[Any, dict[Arc, Any]]:
    """The model, and the variable of each arc. A path is a circuit through one more node, n."""
    model = cp_model.CpModel()
    tails, heads, lengths = graph.arcs()
    used = {arc: model.new_bool_var("") for arc in zip(tails.tolist(), heads.tolist(), strict=True)}
    costs = [int(length) for length in lengths] if instance.integral else lengths.tolist()
    model.minimize(cp_model.LinearExpr.weighted_sum(list(used.values()), costs))
    used |= {arc: model.new_bool_var("") for arc in _arcs_at_ends(instance)}
    if instance.n > 1 or not instance.closed:
        model.add_circuit([(tail, head, flag) for (tail, head), flag in used.items()])
    if instance.fixed_edges is not None:
        for a, b in instance.fixed_edges.tolist():
            ways = [(a, b)] if instance.directed else [(a, b), (b, a)]
            model.add_bool_or([used[arc] for arc in ways if arc in used])
    if graph.tour is not None:
        circuit = graph.tour if instance.closed else np.append(graph.tour, instance.n)
        hinted = set(map(tuple, tour_edges(circuit).tolist()))
        for arc, flag in used.items():
            model.add_hint(flag, arc in hinted)
    return model, used


def _arcs_at_ends(instance: Instance) -> list[Arc]:
    """From node n to each city that may begin a path, and back from each that may end it."""
    n = instance.n
    if instance.closed:
        return []
    starts = range(n) if instance.start is None else [instance.start]
    ends = range(n) if instance.end is None else [instance.end]
    return [(n, city) for city in starts] + [(city, n) for city in ends]


def _tour_along(instance: Instance, arcs: list[Arc]) -> Array:
    successor = dict(arcs)
    tour = [0 if instance.closed else successor[instance.n]]
    while len(tour) < instance.n:
        tour.append(successor[tour[-1]])
    return np.array(tour)
