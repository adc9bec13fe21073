"""A call of `solve`, read and checked."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sparsify_plugin._basics import METHODS, check_destination, one_of
from sparsify_plugin._runtime import Array, Workers, default_threads
from sparsify_plugin.elimination import require_within_reach
from sparsify_plugin.errors import InputError
from sparsify_plugin.io import as_instance
from sparsify_plugin.problem import (
    Constraints,
    Graph,
    Instance,
    Reduction,
    checked_tour,
    constrained,
    places_among,
    require_constraints_met,
    require_enough_roads,
    require_possible_tour,
    stops_of,
    union,
)

from ..solvers import SOLVERS
from ..solvers.description import Solver
from ..solvers.search import MOST_RUNS, SolverSearch
from .options import SolveOptions

# Here "auto" means that the pipeline makes the graph that suits the solver. That is not the method
# of `sparsify` with the same name; for its graph, pass `sparsify(instance)` itself.
SOLVERS_CHOICE, COMPLETE = "auto", "full"


@dataclass(frozen=True)
class Request:
    """All that the pipeline needs, in the user's cities and units."""

    roads: Instance  # before any constraints
    task: Instance
    stops: Array | None  # the task's cities in `roads`, if it visits only some
    graph: Graph | str
    options: SolveOptions
    initial_tour: Array | None
    first: int  # the city at which a closed tour begins
    most_runs: int
    scheduler: Any
    certificate: Path | None
    try_proof: bool  # within a budget, after the tight graph
    tour_only: bool  # so a small proof's graph, which takes a third of its time, need not be made
    began: float  # `time.monotonic`
    cpu: float  # `time.process_time`

    @property
    def solver(self) -> Solver:
        """The solver's description."""
        return SOLVERS[self.options.solver]

    @property
    def certify(self) -> bool:
        """Whether only a proof on the complete graph will do."""
        return "certify" in self.options.own

    @property
    def seeks_proof(self) -> bool:
        """Whether a proof on the complete graph is needed, or is to be tried."""
        return self.certify or self.try_proof

    @property
    def reports_own_graph(self) -> bool:
        """Whether the edges that a proof has kept become the solution's graph."""
        return self.graph == SOLVERS_CHOICE and not self.tour_only

    @property
    def concorde_certifies(self) -> bool:
        """Whether Concorde makes that proof by itself, from a graph that the user chose."""
        return self.solver.proves and self.graph != SOLVERS_CHOICE and self.certificate is None


def checked_request(
    source: Any,
    graph: Any,
    options: SolveOptions,
    constraints: Constraints | None = None,
    initial_tour: Any = None,
    most_runs: int = MOST_RUNS,
    scheduler: Any = None,
    reading: Mapping[str, Any] | None = None,
    certificate: Any = None,
    try_proof: bool = False,
    tour_only: bool = False,
) -> Request:
    """See `solve`. The clock starts here."""
    began, cpu, constraints = time.monotonic(), time.process_time(), constraints or Constraints()
    SOLVERS[options.solver].library()
    if scheduler is not None and SOLVERS[options.solver].proves:
        raise InputError(
            "A proof cannot be shared out over a cluster. Drop scheduler (--scheduler)."
        )
    roads = as_instance(source, **(reading or {}))
    if (visit := constraints.visit) is not None and isinstance(visit, Iterator):
        constraints = constraints._replace(visit=list(visit))
    require_enough_roads(task := constrained(roads, constraints))
    if certificate is not None:
        check_destination(certificate, [str(source)] if isinstance(source, str | Path) else [])
        require_within_reach(task, "A certificate", "Drop it; Concorde can still prove the tour.")
    elif "certify" in options.own and (
        options.solver == "builtin" or not SOLVERS["concorde"].installed
    ):
        remedy = 'Install Concorde, and use solver="concorde" (--solver concorde).'
        require_within_reach(task, "A proof without Concorde", remedy)
    graph = _checked_graph(roads, task, graph, options)
    stops = stops_of(roads, constraints)
    if initial_tour is not None:
        if stops is not None and set(np.ravel(initial_tour).tolist()) == set(stops.tolist()):
            initial_tour = places_among(stops, initial_tour)
        initial_tour = checked_tour(initial_tour, task.n)
        require_constraints_met(task, initial_tour, "initial_tour")
    first = 0 if constraints.start is None else roads.city(constraints.start)
    first = first if stops is None or constraints.start is None else int(places_among(stops, first))
    return Request(
        roads,
        task,
        stops,
        graph,
        options,
        initial_tour,
        first,
        most_runs,
        scheduler,
        certificate and Path(certificate),
        try_proof,
        tour_only,
        began,
        cpu,
    )


def new_search(request: Request, reduction: Reduction) -> SolverSearch:
    """The state that the stages share, with the user's own tour in it."""
    options, began = request.options, request.began
    limit = math.inf if options.time_limit is None else options.time_limit
    workers = Workers(options.threads or default_threads(), began + limit / 2, began + limit)
    search = SolverSearch(
        reduction.reduced, options.seed, workers, options.own.get("target"),
        options.own.get("runs"), -(-request.most_runs // MOST_RUNS), reduction.measure,
        options=options.own,
        verbose=options.verbose, most_runs=request.most_runs, wants_bound=options.bound,
        stock=options.stock,
    )  # fmt: skip
    if request.initial_tour is not None:
        search.initial = reduction.tour_in(request.initial_tour)
        search.offer(search.initial, "initial_tour")
    return search


def _checked_graph(
    roads: Instance, task: Instance, graph: Any, options: SolveOptions
) -> Graph | str:
    if "width" in options.own and not (isinstance(graph, str) and graph == SOLVERS_CHOICE):
        raise InputError('width applies to graph="auto" only. Drop one of the two.')
    if isinstance(graph, str):
        return one_of("graph", graph, (*METHODS, COMPLETE))
    if not isinstance(graph, Graph):
        graph = Graph.from_edges(task, graph)
    elif task.routes is not None and graph.fits(roads):
        graph = Graph.from_edges(task, graph.edges, graph.scores, graph.tour)
    graph.require_instance(task)
    if not graph.holds(graph.tour) or graph.closed < task.closed:
        fixed = [] if task.fixed_edges is None else [task.fixed_edges]
        require_possible_tour(task, union(graph.edges, *fixed, directed=task.directed), "The graph")
    return graph
