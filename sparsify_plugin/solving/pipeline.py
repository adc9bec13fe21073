"""The stages of a solve, in order. `plan` says what each of them does for a given request."""

from contextlib import nullcontext
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from .. import search as heuristics
from .._runtime import Array
from ..errors import CrashError, SolverError
from ..problem import Graph, Instance, Reduction
from ..search import NoneFoundError
from ..search.sizes import TINY
from .assembly import no_tour_error, solution_of, users_tour
from .options import SolveOptions
from .plan import Finisher, FirstTry, plan_for, reduction_of
from .prover import Prover
from .request import SOLVERS_CHOICE, Request, checked_request, require_prover
from .solution import Solution
from .state import Ending, Proof, SolverSearch
from .timekeeping import run_in_time

if TYPE_CHECKING:
    from .bounding import Bounder


class Pipeline:
    """Reduce, choose candidate edges, find a tour, prove what was asked for, and map back."""

    def __init__(self, request: Request, merge_copies: bool = True) -> None:
        self.request = request
        # 1. One-way roads, paths and fixed edges become one closed, symmetric problem.
        self.reduction = reduction_of(request, merge_copies)
        if merge_copies:  # a second run already has a tour, which an error would lose
            copies = self.reduction.copies
            require_prover(request.goal, request.solver, copies.merged if copies else request.task)
        self.plan = plan_for(request, self.reduction.reduced)
        self.search = new_search(request, self.reduction)
        self.prover = Prover(request, self.plan, self.reduction, self.search)
        if request.options.gap is not None:
            self.search.within_gap = self.bounder.is_within_gap
        if request.watch is not None:
            tour_out = partial(users_tour, request, self.reduction)
            request.watch.follow(self.search, self.reduction, tour_out)

    @cached_property
    def bounder(self) -> "Bounder":
        """Most small calls end before they need one."""
        from .bounding import Bounder

        return Bounder(self.request, self.reduction, self.search)

    def _stages(self) -> Proof:
        request, plan, search, prover = self.request, self.plan, self.search, self.prover
        # 2. Candidate edges: the user's, or a method's. By default they come with the tour.
        graph = None
        if not request.chooses_graph:
            from .stages import candidate_graph

            graph = candidate_graph(request, self.reduction, search)
        if plan.starts_with_quick_tour:
            heuristics.offer_quick_tour(search)

        # 3. Small instances end here, proved by dynamic programming or by safe elimination.
        if plan.first_try in (FirstTry.DYNAMIC_PROGRAMMING, FirstTry.BEFORE_SEARCH):
            search.begin("proof")
        prover.before_search(graph)
        if prover.proof.exists and not plan.insists_on_solver:
            return prover.proof

        bounder = self.bounder
        bounder.before_search()  # a loose `gap` is reached here, by a quick tour and a rough bound
        with bounder.time_set_aside():
            self._search(graph)

        # 7. The bound and the proof that were asked for. Meeting a target does not end these.
        search.target = None
        bounder.after_search(prover.proof)
        if request.seeks_proof and not prover.proof.is_complete:
            search.begin("proof")
            with nullcontext() if request.watch is None else request.watch.with_bar():
                prover.finish()
        elif plan.finisher is Finisher.ELIMINATION and not bounder.is_met:
            prover.raise_bound()
        return prover.proof

    def _search(self, graph: Graph | None) -> None:
        from .stages import run_solver, start_tours

        plan, search, prover = self.plan, self.search, self.prover
        search.begin("search")
        # 4. Start tours, by the genetic algorithm: one after each population.
        for start in start_tours(self.request, plan, search, graph):
            # 5. Those tours are merged; and the proving goes on, with a good tour to beat.
            self.bounder.after_population()
            if plan.first_try is not FirstTry.AFTER_SEARCH:
                search.begin("proof")
            prover.after_population(start)
            if search.within_gap() or (prover.proof.is_complete and not plan.insists_on_solver):
                return
            # 6. LKH or Concorde goes on from that graph and tour.
            if start.for_solver:
                prover.accept(run_solver(plan, self.reduction, search, start))
            if not start.last:
                search.begin("search")

    def run(self) -> Ending:
        """Run the stages until they end, or a stop rule ends them."""
        request, search = self.request, self.search
        try:
            ending = run_in_time(request, search, self._stages)
            return self.bounder.concluded(ending) if request.options.wants_bound else ending
        except NoneFoundError as error:
            own_graph = isinstance(request.graph, Graph)
            raise no_tour_error(request.task, own_graph, error.proved) from None
        except CrashError as error:
            raise SolverError(*error.args) from None
        except KeyboardInterrupt as interrupt:
            request.solver.release()
            if search.best.tour is not None:
                ending = Ending(search.best, Proof(), search.lower_bound)
                vars(interrupt)["solution"] = solution_of(request, self.reduction, search, ending)
            raise

    def solution(self, ending: Ending) -> Solution:
        """8. The best tour, and what is proved about it, in the user's cities and units."""
        request = self.request
        solution = solution_of(request, self.reduction, self.search, ending)
        if request.certificate is None and "lkh_parameters" not in request.options.own:
            return solution
        from .outputs import with_files_written

        try:
            return with_files_written(request, self.reduction, ending, self.bounder, solution)
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["solution"] = solution
            raise


def new_search(request: Request, reduction: Reduction) -> SolverSearch:
    """The state that the stages share, with the user's own tour in it."""
    options = request.options
    search = SolverSearch(
        reduction.reduced,
        options.seed,
        request.workers,
        target=options.own.get("target"),
        runs=options.own.get("runs"),
        measure=reduction.measure,
        options=options.own,
        verbose=options.verbose,
        announce=None if request.watch is None else request.watch.begin,
    )
    if request.initial_tour is not None:
        search.initial = reduction.tour_in(request.initial_tour)
        search.offer(search.initial, "initial_tour")
    return search


def solve_quietly(
    source: Any, graph: Any, options: SolveOptions, *more: Any, **named: Any
) -> Solution:
    """`solve`, with its warnings only stored in the solution. See `checked_request`."""
    return run_pipeline(checked_request(source, graph, options, *more, **named))


def run_pipeline(request: Request) -> Solution:
    """Solve a checked request. An exception of the callback comes out here, with the `solution`."""
    watch = request.watch
    try:
        pipeline, ending = _ended(request)
        solution = pipeline.solution(ending)
    except Exception:
        request.solver.release()
        if watch is not None and watch.error is not None:  # it came before there was any tour
            raise watch.error from None
        raise
    if watch is not None:
        watch.end(solution)
        if watch.is_set():
            request.solver.release()
        if watch.error is not None:
            vars(watch.error)["solution"] = solution
            raise watch.error
    return solution


def best_tour(instance: Instance, options: SolveOptions) -> Array:
    """Stages 1 to 7 of the default call, for a caller who returns nothing but a tour.

    At 20 cities, making a `Solution` would add a quarter to the time. For a dozen, even setting up
    the stages would take longer than dynamic programming does.
    """
    if instance.n <= TINY and (tour := heuristics.exact_tour(instance)) is not None:
        return tour
    pipeline, ending = _ended(checked_request(instance, SOLVERS_CHOICE, options))
    assert ending.best.tour is not None
    return pipeline.reduction.tour_out(ending.best.tour)


def _ended(request: Request) -> tuple[Pipeline, Ending]:
    """Run the pipeline; and once more, in the rare case that merging copies of a city misled it.

    That is when the best tour passes a place more often than the place has copies.
    """
    pipeline = Pipeline(request)
    ending = pipeline.run()
    reduction, tour = pipeline.reduction, ending.best.tour
    if ending.proof is not None and tour is not None and reduction.lacks_copies(tour):
        request = request._replace(initial_tour=reduction.tour_out(tour))
        pipeline = Pipeline(request, merge_copies=False)
        ending = pipeline.run()
    return pipeline, ending
