"""Who does what for a request. The stages follow the `Plan`, and never ask who called them.

`goal.py` turns the options into a goal:

    TOUR          the default call
    BOUND         bound=True or gap=
    CHEAP_PROOF   the pyconcorde drop-in, unless it is given `certify`
    PROOF         certify=True
    CERTIFICATE   certificate=. With gap=, or with bound=True on an instance that is too large for
                  the elimination, the file is of a bound instead, and the goal is BOUND or PROOF.

If the graph is left to us, dynamic programming settles a dozen cities, and safe elimination (our
own branch and cut) gets a small budget before the search and during it. Whatever the graph, a
proof that is still open after the search is finished as follows:

    goal          solver                 who finishes the proof
    -----------   --------------------   --------------------------------------------------------
    TOUR          any                    Nobody. solver="concorde" has proved its tour the best
                                         among the candidate edges only.
    BOUND         any                    Nobody must. The `Bounder` runs, and then, within a
                                         budget, the elimination's root, and for a gap its tree.
                                         Either may happen to prove the tour.
    CHEAP_PROOF   Concorde               As for PROOF, within a budget; failing that, or above
                                         CHEAP_PROOF_UP_TO nodes, as for TOUR, with a warning.
    PROOF         LKH or Concorde        The elimination while its tree is small, then Concorde.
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
from ..problem import Instance, Reduction, copies_in, reduce_task
from ..search import MOST_FOR_EXACT
from .goal import Goal
from .request import SOLVERS_CHOICE, Request, may_use_concorde
from .solver import Solver

# Sizes, in nodes of the reduced problem.
TOO_SMALL_FOR_SOLVERS = 4
QUICK_TOUR_FROM = 60  # below, the elimination has a good tour just as soon
POINTS_ELIMINATED_UP_TO = 130  # up to here a proof usually takes less time than a population
CHEAP_PROOF_UP_TO = 1500  # beyond, its budget would hardly ever give a proof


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
    BOTH_WITHIN_BUDGET = auto()
    NOBODY_WITH_WARNING = auto()  # a cheap proof was asked for, and there is no hope of one


class Plan(NamedTuple):
    """The decisions that the stages follow."""

    starts: Starts
    finisher: Finisher
    solver: Solver | None  # that goes on from each start; None if none is to run
    solver_proves: bool  # that its tour is the best on its graph
    insists_on_solver: bool  # the user gave options that only a run of the solver can honour
    chooses_graph: bool  # the user left the graph to us
    by_dynamic_programming: bool
    starts_with_quick_tour: bool  # so that a short time limit leaves a decent one
    starts_with_cheap_passes: bool  # which may be enough for a `gap`
    may_end_after_one_population: bool  # so the first two are not evolved side by side
    eliminates_before_search: bool
    eliminates_during_search: bool
    eliminates_for_bound: bool
    seeks_proof: bool  # on the complete graph, so that work on one is never wasted


def reduction_of(request: Request, merge_copies: bool) -> Reduction:
    """The task as a closed, symmetric problem.

    A certificate speaks of the user's own lengths, so those are then not narrowed. Copies of a
    city are merged, unless a graph or the certificate of a bound speaks of the user's own cities.
    """
    task, as_given = request.task, request.certificate is not None
    copies = None
    certifies_bound = as_given and request.options.wants_bound
    may_merge = merge_copies and request.graph == SOLVERS_CHOICE and not certifies_bound
    if may_merge and task.n > MOST_FOR_EXACT:
        proving = request.solver.proves or request.goal not in (Goal.TOUR, Goal.BOUND)
        copies = copies_in(task, proving=proving)
    return reduce_task(task, narrow=not as_given, copies=copies)


def plan_for(request: Request, reduced: Instance) -> Plan:
    """Decide, once, how this request is served."""
    n, solver, options = reduced.n, request.solver, request.options
    chooses_graph = request.graph == SOLVERS_CHOICE
    is_timed = options.time_limit is not None
    finisher = _finisher(request, n)
    seeks_proof = finisher not in (Finisher.NOBODY, Finisher.NOBODY_WITH_WARNING)

    # Skip Concorde's run on the sparse graph if the finisher is to work on all edges anyway.
    superfluous = solver.proves and seeks_proof and finisher is not Finisher.CONCORDE
    on_graph_only = solver.proves and not seeks_proof

    # On points the search is quicker than an LP; the LP of a matrix is often nearly whole.
    on_points = request.task.coordinates is not None
    cheap = not on_points or n <= POINTS_ELIMINATED_UP_TO
    wants_tight_graph = on_graph_only and (on_points or "width" in options.own)
    eliminates = chooses_graph and not wants_tight_graph

    # The elimination may find a tour off the graph, to which Concorde's claim would not apply.
    may_leave_graph = not on_graph_only or options.gap is not None

    # A search that comes first makes the quick tour itself, if its ranking turns out to be slow.
    may_be_cut_short = chooses_graph and is_timed and n >= QUICK_TOUR_FROM
    needs_quick_tour = may_be_cut_short and heuristics.gets_quick_tour(reduced)
    searches_at_once = not (cheap or options.wants_bound)
    return Plan(
        starts=_starts(request, seeks_proof),
        finisher=finisher,
        solver=solver if solver.is_external and not superfluous else None,
        solver_proves=solver.proves,
        insists_on_solver=n > TOO_SMALL_FOR_SOLVERS
        and not solver.insisting.isdisjoint(options.own),
        chooses_graph=chooses_graph,
        by_dynamic_programming=_is_tiny(request, n),
        starts_with_quick_tour=needs_quick_tour and not searches_at_once,
        starts_with_cheap_passes=chooses_graph and options.gap is not None,
        may_end_after_one_population=seeks_proof or options.gap is not None,
        eliminates_before_search=eliminates and cheap,
        eliminates_during_search=eliminates and (cheap or seeks_proof),
        eliminates_for_bound=request.goal is Goal.BOUND and chooses_graph and may_leave_graph,
        seeks_proof=seeks_proof,
    )


def _finisher(request: Request, n: int) -> Finisher:
    goal, solver = request.goal, request.solver
    if goal in (Goal.TOUR, Goal.BOUND):
        return Finisher.NOBODY
    if not may_use_concorde(goal, solver):
        return Finisher.NOBODY if goal is Goal.CHEAP_PROOF else Finisher.ELIMINATION
    if goal is Goal.CHEAP_PROOF:
        if n > CHEAP_PROOF_UP_TO:
            return Finisher.NOBODY_WITH_WARNING
        return Finisher.BOTH_WITHIN_BUDGET
    if solver.proves and request.graph != SOLVERS_CHOICE:
        return Finisher.CONCORDE
    return Finisher.ELIMINATION_THEN_CONCORDE


def _starts(request: Request, seeks_proof: bool) -> Starts:
    solver = request.solver
    if request.graph != SOLVERS_CHOICE:
        return Starts.GIVEN_GRAPH if solver.is_external else Starts.GUIDED_SEARCH
    if not solver.proves:
        return Starts.FREE_SEARCH
    return Starts.CORE_GRAPH if seeks_proof else Starts.TIGHT_GRAPH


def _is_tiny(request: Request, n: int) -> bool:
    """Whether dynamic programming settles the task. It leaves no certificate."""
    if request.certificate is not None:
        return n <= 3
    if request.graph == SOLVERS_CHOICE and request.task.n <= MOST_FOR_EXACT:
        return True
    return n <= TOO_SMALL_FOR_SOLVERS
