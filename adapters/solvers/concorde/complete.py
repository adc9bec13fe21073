"""Concorde on all edges: the proof, and its bounds on the way."""

import math
from functools import partial

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import CrashError, SolverError
from sparsify_plugin.io.solver_files.concorde_scaling import for_concorde
from sparsify_plugin.io.solver_files.problem_text import problem_text
from sparsify_plugin.io.solver_files.scaling import Scaled
from sparsify_plugin.problem import (
    ROADS,
    Graph,
    Instance,
    all_roads,
    feasible_length,
    tour_edges,
    union,
)
from sparsify_plugin.search import NoneFoundError, fallback_tour
from sparsify_plugin.solving.state import Proof, SolverSearch

from .child.files import OTHER_LENGTHS
from .launch import Input, Outcome, Reports, c_ints, launch
from .sparse import solve_on_graph

WHOLE_SAMPLE_UP_TO, SAMPLE = 60, 1000  # cities, and pairs beyond that
RESCALED_ABOVE = 1e-4  # of the length
MATRIX_UP_TO = 2000  # cities of a network; a larger one stays a list of roads


def solve_completely(search: SolverSearch, core: Array | None = None) -> Proof:
    """Find the best tour of all.

    Given a tour, and the `core` edges for the first LP, our driver calls Concorde's steps.
    Without them Concorde's own solver runs.
    """
    instance = search.instance
    if instance.space.kind == ROADS and instance.n > MATRIX_UP_TO:
        return solve_on_graph(search, Graph.from_edges(instance, all_roads(instance)))
    before = search.best.length
    for sure in (False, True):
        scaled, outcome = _run_completely(search, core, sure)
        length = math.inf if outcome.tour is None else feasible_length(instance, outcome.tour)
        if length < math.inf or not len(instance.space.fixed):
            break
    if length == math.inf:
        if search.best.tour is None:
            raise NoneFoundError(proved=True)
        raise SolverError("Concorde ended without a usable tour.")
    tolerance = rounding_cost(instance, scaled)
    if tolerance > RESCALED_ABOVE * abs(length) and 0 < 2 * search.best.length < before:
        return solve_completely(search, core)  # the first tour had set too coarse a scale
    return Proof(length, tolerance)


def rounding_cost(instance: Instance, scaled: Scaled) -> float:
    """Rounding moves each of two tours by up to half a unit per edge."""
    return 0.0 if scaled.exact else instance.n / scaled.scale


def _run_completely(search: SolverSearch, core: Array | None, sure: bool) -> tuple[Scaled, Outcome]:
    """Tours and bounds go to `search`. If Concorde's lengths are not ours, it gets a matrix."""
    try:
        return _run(search, core, sure, points=True)
    except CrashError as error:
        if OTHER_LENGTHS not in str(error):
            raise
    return _run(search, core, sure, points=False)


def _run(
    search: SolverSearch, core: Array | None, sure: bool, points: bool
) -> tuple[Scaled, Outcome]:
    instance, start = search.instance, search.best.tour
    scaled = for_concorde(
        instance, fallback_tour(instance) if start is None else start, points, sure
    )
    files: dict[str, str | bytes] = {"problem": problem_text(scaled)}
    reports = Reports(partial(search.offer, by="concorde"))
    if start is not None:
        core = None if core is None else union(core, tour_edges(start))
        reports = reports._replace(bound=partial(_take_bound, search, scaled, start))
    if scaled.weight_type != "EXPLICIT" and scaled.exact:
        pairs = _sample(instance.n, core)
        files["sample"] = c_ints(np.column_stack((pairs, instance.lengths(pairs))))
    outcome = launch(search, Input(instance.n, files, start, core), reports)
    comparable = "sample" in files and outcome.tour is not None
    if comparable and instance.tour_length(outcome.tour) != outcome.length:
        raise CrashError(OTHER_LENGTHS)
    return scaled, outcome


def _sample(n: int, core: Array | None) -> Array:
    """The pairs whose lengths are compared with Concorde's before it starts."""
    if n <= WHOLE_SAMPLE_UP_TO:
        return np.column_stack(np.triu_indices(n, 1))
    drawn = np.random.default_rng(0).integers(0, n, (SAMPLE, 2))
    return union(drawn) if core is None else union(drawn, core)


def _take_bound(search: SolverSearch, scaled: Scaled, start: Array, bound: float) -> None:
    """A bound in Concorde's units is measured from the starting tour, whose length both know."""
    instance, edges = search.instance, tour_edges(start)
    if scaled.weight_type == "EXPLICIT":
        known = scaled.numbers[tuple(edges.T)].sum()
    else:
        known = instance.tour_length(start) * scaled.scale  # but for rounding, which is allowed for
    below = (known - math.ceil(bound - 1e-4)) / scaled.scale + rounding_cost(instance, scaled)
    below = max(round(below) if scaled.exact else below, 0)
    search.lower_bound = max(search.lower_bound, instance.tour_length(start) - below)
