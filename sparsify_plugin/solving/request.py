"""A call of `solve`, read and checked."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import problem
from .._basics import METHODS, one_of
from .._runtime import Array, OutOfTimeError, Workers, compile_before_timing, default_threads
from ..errors import InputError, SolverError
from ..problem import Constraints, Graph, Instance, constrained, places_among, stops_of, union
from ..search.sizes import MEDIUM, SMALL
from .options import SolveOptions
from .solver import INSTALLING_CONCORDE, Solver

if TYPE_CHECKING:
    from .watch import Watch

# Here "auto" means that the pipeline makes the graph that suits the solver. That is not the method
# of `sparsify` with the same name; for its graph, pass `sparsify(instance)` itself.
SOLVERS_CHOICE, COMPLETE = "auto", "full"
SECONDS_PER_PAIR = 2e-7  # of a time limit; a copy and an LP take a tenth of that
GRACE_SECONDS = 1.0  # beyond the time limit, for estimating shortest ways on a busy machine


class Goal(Enum):
    """The strongest claim that the user has asked for."""

    TOUR = auto()  # a good tour; small instances get a proof too, since that is the quickest way
    BOUND = auto()  # and a lower bound
    PROOF = auto()  # and a proof, however long it takes
    CERTIFICATE = auto()  # and a proof that is written down, which only our own prover can do


class Request(NamedTuple):
    """All that the pipeline needs, in the user's cities and units."""

    roads: Instance  # before any constraints
    task: Instance
    is_estimated: bool  # whether the task has only rough lengths for its longer ways
    stops: Array | None  # the task's cities in `roads`, if it visits only some
    goal: Goal
    workers: Workers
    solver: Solver
    graph: Graph | str
    options: SolveOptions
    initial_tour: Array | None
    first: int  # the city at which a closed tour begins
    certificate: str | None  # the file to write
    watch: "Watch | None"
    began: float  # `time.monotonic`
    cpu: float  # `time.process_time`

    @property
    def chooses_graph(self) -> bool:
        """Whether the user has left the graph to us."""
        return self.graph == SOLVERS_CHOICE

    @property
    def seeks_proof(self) -> bool:
        """Whether a proof on the complete graph was asked for, so that work on one is no waste."""
        return self.goal in (Goal.PROOF, Goal.CERTIFICATE)


def checked_request(
    source: Any,
    graph: Any,
    options: SolveOptions,
    constraints: Constraints | None = None,
    initial_tour: Any = None,
    reading: Mapping[str, Any] | None = None,
    certificate: Any = None,
) -> Request:
    """See `solve`. The clock starts here."""
    compile_before_timing(options.time_limit)
    began = time.monotonic()
    cpu = time.process_time()
    solver = options.solver
    solver.require()
    if options.cluster is not None and solver.proves:
        raise InputError(
            "A proof cannot be shared out over a cluster. Drop scheduler (--scheduler)."
        )

    threads = options.threads or default_threads()
    makes_claims = certificate is not None or options.wants_bound or "certify" in options.own
    borrowed = None
    if not (reading or makes_claims or solver.proves):
        borrowed = _borrowed(source, options, threads)
    roads = borrowed or _instance_of(source, reading)
    constraints = constraints or Constraints()
    if isinstance(constraints.visit, Iterator):  # both are read several times
        constraints = constraints._replace(visit=list(constraints.visit))
    if isinstance(constraints.fixed_edges, Iterator):
        constraints = constraints._replace(fixed_edges=list(constraints.fixed_edges))
    deadline = math.inf if options.time_limit is None else began + options.time_limit
    half_time = (began + deadline) / 2
    watch = _watch_for(options, began, certificate is not None)
    ended = threading.Event() if watch is None else watch
    workers = Workers(threads, half_time, deadline, ended)
    wants_any_tour = isinstance(graph, str) and not makes_claims and "target" not in options.own
    task, is_estimated = _task_in_time(roads, constraints, workers, wants_any_tour, watch)
    if task.missing_length < math.inf:
        problem.require_enough_roads(task)
    stops = stops_of(roads, constraints)

    if certificate is not None:
        certificate = _checked_destination(certificate, source)
    goal = _goal_of(options, task, certificate is not None)
    graph = _checked_graph(roads, task, graph, options)
    if initial_tour is not None:
        from .initial_tour import given_cities, whole_initial_tour

        initial_tour = whole_initial_tour(given_cities(initial_tour, roads, stops), task)

    first = 0
    if constraints.start is not None:
        first = int(places_among(stops, roads.city(constraints.start)))
    return Request(
        roads=roads,
        task=task,
        is_estimated=is_estimated,
        stops=stops,
        goal=goal,
        workers=workers,
        solver=solver,
        graph=graph,
        options=options,
        initial_tour=initial_tour,
        first=first,
        certificate=certificate,
        watch=watch,
        began=began,
        cpu=cpu,
    )


def _goal_of(options: SolveOptions, task: Instance, has_certificate: bool) -> Goal:
    if has_certificate and not _is_content_with_bound(options, task):
        return Goal.CERTIFICATE
    if "certify" in options.own:
        return Goal.PROOF
    return Goal.BOUND if options.wants_bound else Goal.TOUR


def _is_content_with_bound(options: SolveOptions, task: Instance) -> bool:
    """Whether the certificate may be of a lower bound, and not of optimality."""
    if options.gap is not None and "certify" not in options.own:
        return True
    return options.wants_bound and _is_too_large(task)


def _is_too_large(task: Instance) -> bool:
    from ..proof.exact import ELIMINATION, node_count

    return node_count(task) > ELIMINATION.most_nodes


def affords_all_pairs(n: int, options: SolveOptions) -> bool:
    """Whether to copy a matrix of `n` cities, or to set up its LP, is cheap beside the search."""
    if n <= SMALL or n > MEDIUM:
        return n <= SMALL
    return options.time_limit is None or options.time_limit > SECONDS_PER_PAIR * n * n


def may_use_concorde(goal: Goal, solver: Solver) -> bool:
    """Whether Concorde may finish a proof. The built-in solver promises to start no process."""
    return goal is not Goal.CERTIFICATE and solver.exact_solver() is not None


def _borrowed(source: Any, options: SolveOptions, threads: int) -> Instance | None:
    """A large array is solved where it is, if it is a plain matrix."""
    if not isinstance(source, np.ndarray) or source.ndim != 2:
        return None
    if affords_all_pairs(source.shape[1], options):
        return None
    from ..problem.borrowing import borrowed_instance

    return borrowed_instance(source, Workers(threads))


def _instance_of(source: Any, reading: Mapping[str, Any] | None) -> Instance:
    if isinstance(source, Instance) and not reading:
        problem.require_sound_instance(source)
        return source
    from ..io import as_instance

    return as_instance(source, **(reading or {}))


def _task_in_time(
    roads: Instance,
    constraints: Constraints,
    workers: Workers,
    may_estimate: bool,
    watch: "Watch | None",
) -> tuple[Instance, bool]:
    """The task, and whether its shortest ways had to be estimated."""
    with suppress(OutOfTimeError):
        return constrained(roads, constraints, workers), False
    if may_estimate and not workers.cancelled.is_set():
        workers = replace(workers, deadline=workers.deadline + GRACE_SECONDS)
        with suppress(OutOfTimeError):
            return constrained(roads, constraints, workers, roughly=True), True
    if watch is not None and watch.is_set():
        raise watch.error or SolverError("The call was stopped before it had a tour.")
    raise SolverError(
        "The time limit is too short for the shortest ways between all stops, so there is no tour. "
        "Raise time_limit, or visit fewer stops."
    )


def _watch_for(options: SolveOptions, began: float, has_certificate: bool) -> "Watch | None":
    """None if nobody is watching, as in nearly every small call."""
    logging = sys.modules.get("logging")  # if the program has not imported it, it keeps no log
    logger = None if logging is None else logging.getLogger("sparsify_plugin")
    if logging is not None and logger is not None and not logger.isEnabledFor(logging.INFO):
        logger = None
    may_take_long = has_certificate or "certify" in options.own
    shows_bar = may_take_long and getattr(sys.stderr, "isatty", bool)()
    has_hooks = options.callback is not None or options.cancel is not None
    if not (logger or shows_bar or has_hooks or options.verbose):
        return None
    from .watch import Watch

    return Watch(options, logger, began)


def _checked_destination(certificate: Any, source: Any) -> str:
    from .._basics import check_destination

    inputs = [str(source)] if isinstance(source, str | os.PathLike) else []
    check_destination(certificate, inputs)
    return str(os.fspath(certificate))


def require_prover(goal: Goal, solver: Solver, task: Instance) -> None:
    """Refuse at once a proof that nobody could finish."""
    if goal not in (Goal.PROOF, Goal.CERTIFICATE) or may_use_concorde(goal, solver):
        return
    from ..proof.exact import require_within_reach

    if goal is Goal.CERTIFICATE:
        what = "A certificate of optimality"
        remedy = "With gap=0.005 (--gap 0.5%) or bound=True (--bound) it certifies a lower bound."
    else:
        what = "A proof without Concorde"
        remedy = f"This needs Concorde as the solver. {INSTALLING_CONCORDE}"
    require_within_reach(task, what, remedy)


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
    if not graph.holds(graph.tour) or (task.closed and not graph.closed):
        fixed = [] if task.fixed_edges is None else [task.fixed_edges]
        edges = union(graph.edges, *fixed, directed=task.directed)
        problem.require_possible_tour(task, edges, "The graph")
    return graph
