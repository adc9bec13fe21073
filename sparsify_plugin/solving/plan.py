"""Who does what for a request. The stages follow the `Plan`, and never ask who called them.

`request.py` turns the options into a goal:

    TOUR          the default call
    BOUND         bound=True or gap=
    PROOF         certify=True
    CERTIFICATE   certificate=. With gap=, or with bound=True on an instance that is too large for
                  the elimination, the file is of a bound instead, and the goal is BOUND or PROOF.

If the graph is left to us, dynamic programming settles a dozen cities, and safe elimination (our
own branch and cut) gets a small budget before the search and during it. Whatever the graph, a
proof that is still open after the search is finished as follows:

    goal          solver                 who finishes the proof
    -----------   --------------------   --------------------------------------------------------
    TOUR          any                    Nobody. solver="concorde" proves its tour the best among
                                         the candidate edges only.
    BOUND         any                    Nobody must. The `Bounder` runs, and then, within a
                                         budget, the elimination's root, and for a gap its tree.
                                         Either may happen to prove the tour.
    PROOF         LKH or Concorde        The elimination while it is promising, then Concorde.
    PROOF         Concorde, with any     Concorde alone: first on that graph, and then on all
                  graph but "auto"       edges.
    PROOF         built-in; or LKH, if   The elimination alone.
                  Concorde is missing
    CERTIFICATE   any                    The elimination alone, since it writes down its steps.

The elimination takes at most `ELIMINATION.most_nodes` nodes, and is skipped above that. If it would
be the only prover, `request.py` has refused the call already.
"""

from enum import Enum, auto
from typing import NamedTuple

from .. import search as heuristics
from ..problem import ROADS, Instance, Reduction, copies_in, reduce_task
from ..search.sizes import MEDIUM, SMALL, TINY
from .request import Goal, Request, affords_all_pairs, may_use_concorde
from .solver import Solver

TOO_SMALL_FOR_SOLVERS = 4  # nodes of the reduced problem


class Starts(Enum):
    """Where the tours and graphs come from that the provers and the solver start from."""

    GIVEN_GRAPH = auto()  # no search: the solver is on its own, on the user's graph or all edges
    GUIDED_SEARCH = auto()  # the genetic algorithm, along the user's graph
    FREE_SEARCH = auto()  # the genetic algorithm, or the decomposition of a large instance
    TIGHT_GRAPH = auto()  # a few populations, and a graph on which Concorde is quick
    CORE_GRAPH = auto()  # the genetic algorithm, and the edges for Concorde's first LP


class Finisher(Enum):
    """Who completes a proof that is still open after the search. See the table above."""

    NOBODY = auto()
    ELIMINATION = auto()
    CONCORDE = auto()
    ELIMINATION_THEN_CONCORDE = auto()


class FirstTry(Enum):
    """When a proof is first tried. It goes on at each later point of the call."""

    DYNAMIC_PROGRAMMING = auto()  # which settles the task at once
    BEFORE_SEARCH = auto()
    DURING_SEARCH = auto()  # after each population
    AFTER_SEARCH = auto()  # by the `Finisher` alone


class Plan(NamedTuple):
    """The decisions that the stages follow."""

    first_try: FirstTry
    starts: Starts
    solver: Solver | None  # that goes on from each start; None if none is to run
    finisher: Finisher
    insists_on_solver: bool  # the user gave options that only a run of the solver can honour
    starts_with_quick_tour: bool  # so that a short time limit leaves a decent one


def reduction_of(request: Request, merge_copies: bool) -> Reduction:
    """The task as a closed, symmetric problem.

    A certificate speaks of the user's own lengths, so those are then not narrowed. Copies of a
    city are merged, unless a graph or the certificate of a bound speaks of the user's own cities.
    """
    task, as_given = request.task, request.certificate is not None
    copies = None
    certifies_bound = as_given and request.options.wants_bound
    may_merge = merge_copies and request.chooses_graph and not certifies_bound
    if may_merge and task.n > TINY:
        proving = request.solver.proves or request.seeks_proof
        copies = copies_in(task, proving, request.workers)
    return reduce_task(task, narrow=not as_given, copies=copies, workers=request.workers)


def plan_for(request: Request, reduced: Instance) -> Plan:
    """Decide, once, how this request is served."""
    n, solver = reduced.n, request.solver
    finisher = _finisher(request)
    # Skip Concorde's run on the sparse graph if the finisher is to work on all edges anyway.
    superfluous = solver.proves and request.seeks_proof and finisher is not Finisher.CONCORDE
    has_insisting_options = not solver.insisting.isdisjoint(request.options.own)
    return Plan(
        first_try=_first_try(request, n),
        starts=_starts(request),
        solver=solver if solver.is_external and not superfluous else None,
        finisher=finisher,
        insists_on_solver=has_insisting_options and n > TOO_SMALL_FOR_SOLVERS,
        starts_with_quick_tour=_needs_quick_tour(request, reduced),
    )


def _first_try(request: Request, n: int) -> FirstTry:
    if _is_tiny(request, n):
        return FirstTry.DYNAMIC_PROGRAMMING
    if not request.chooses_graph or _wants_tight_graph(request, n):
        return FirstTry.AFTER_SEARCH
    if _has_cheap_lp(request, n):
        return FirstTry.BEFORE_SEARCH
    wants_proof = request.seeks_proof or request.solver.proves
    return FirstTry.DURING_SEARCH if wants_proof else FirstTry.AFTER_SEARCH


def _wants_tight_graph(request: Request, n: int) -> bool:
    """Whether Concorde's proof there was asked for, or is quicker than ours on all edges."""
    if not request.solver.proves or request.seeks_proof:
        return False
    on_many_points = request.task.coordinates is not None and n > 2 * SMALL
    return on_many_points or "width" in request.options.own


def _is_tiny(request: Request, n: int) -> bool:
    """Whether dynamic programming settles the task. It leaves no certificate."""
    if request.certificate is not None:
        return n <= 3
    if request.chooses_graph and request.task.n <= TINY:
        return True
    return n <= TOO_SMALL_FOR_SOLVERS


def _has_cheap_lp(request: Request, n: int) -> bool:
    """On many points the search is quicker than an LP. That of a matrix is often nearly whole."""
    if n <= SMALL or request.task.coordinates is not None:
        return n <= SMALL
    return affords_all_pairs(n, request.options)


def _starts(request: Request) -> Starts:
    solver = request.solver
    if not request.chooses_graph:
        return Starts.GIVEN_GRAPH if solver.is_external else Starts.GUIDED_SEARCH
    if not solver.proves:
        return Starts.FREE_SEARCH
    return Starts.CORE_GRAPH if request.seeks_proof else Starts.TIGHT_GRAPH


def _finisher(request: Request) -> Finisher:
    goal, solver = request.goal, request.solver
    if goal is Goal.TOUR:
        return Finisher.NOBODY
    if goal is Goal.BOUND:
        # The elimination may find a tour off the graph, to which Concorde's claim would not apply.
        may_leave_graph = not solver.proves or request.options.gap is not None
        eliminates = may_leave_graph and (request.chooses_graph or request.certificate is not None)
        return Finisher.ELIMINATION if eliminates else Finisher.NOBODY
    if not may_use_concorde(goal, solver):
        return Finisher.ELIMINATION
    if solver.proves and not request.chooses_graph:
        return Finisher.CONCORDE
    return Finisher.ELIMINATION_THEN_CONCORDE


def _needs_quick_tour(request: Request, reduced: Instance) -> bool:
    """A search that comes first makes the quick tour itself, if its ranking turns out slow."""
    options, n = request.options, reduced.n
    if reduced.space.kind == ROADS and n > MEDIUM:  # a population is slow to find any tour there
        return request.chooses_graph
    if options.time_limit is None or not request.chooses_graph:
        return False
    if n <= SMALL:  # the elimination has a good tour just as soon
        return False
    searches_later = _has_cheap_lp(request, n) or options.wants_bound
    return searches_later and heuristics.gets_quick_tour(reduced)
