"""Solving a drawing, as one TSP or window by window, and saying what is proved about its travel."""

import math
import time
from dataclasses import replace

from .._runtime import progress_bar
from ..problem import constrained
from ..solving.options import SolveOptions
from ..solving.pipeline import solve_quietly
from ..solving.solution import Solution
from ..solving.solver import Solver
from ..solving.status import HEURISTIC, OPTIMAL, TIME_LIMIT
from .drawing import Drawing
from .models import Model, city_count, model_of
from .plan import StrokePlan
from .windows import Ordering, orderings_by_windows

WHOLE_UP_TO = 200  # cities of an asymmetric model; beyond, windows do about as well far sooner
STRONG_BOUND_UP_TO = 2000  # a bound by the LP needs the whole matrix
CLOSE = 1e-5  # of the travel: a proof about rounded lengths that leaves more open is just a bound
ROUNDING = 1e-14  # of a tour's length: what taking a model's offset off it may lose


class Planner:
    """The best plan for a drawing so far, and a lower bound on its travel."""

    def __init__(self, drawing: Drawing, options: SolveOptions, deadline: float) -> None:
        self._drawing = drawing
        self._options = options
        self._deadline = deadline  # a `time.monotonic` value
        self.best: Ordering | None = None
        self._status = HEURISTIC
        self._tolerance = 0.0  # of a proof
        self._bound = drawing.nearest_end_bound() if options.wants_bound else None

    def run(self) -> None:
        """Search until the plan is as good as it gets, or time runs out."""
        drawing = self._drawing
        if not drawing.is_one_way or city_count(drawing) <= WHOLE_UP_TO:
            self._solve_whole()
            return
        if self._options.wants_bound and city_count(drawing) <= STRONG_BOUND_UP_TO:
            self._raise_bound()
        self._solve_in_windows()

    def plan(self) -> StrokePlan:
        """The best plan, once there is one."""
        assert self.best is not None
        drawn = self._drawing.drawn(*self.best)
        travel = self._drawing.travel(drawn)
        if self._status == OPTIMAL or travel == 0:
            least = max(0.0, travel - self._tolerance)
            return StrokePlan(*self.best, drawn, travel, OPTIMAL, least)
        bound = None if self._bound is None else min(self._bound, travel)
        plan = StrokePlan(*self.best, drawn, travel, self._status, bound)
        return replace(plan, warnings=tuple(self._shortfalls(plan)))

    def _shortfalls(self, plan: StrokePlan) -> list[str]:
        """What the plan lacks of what was asked for."""
        messages = []
        if plan.status == TIME_LIMIT:
            messages.append(
                f"The time limit of {self._options.time_limit:g} s ran out; this is the best plan "
                "found by then."
            )
        gap = self._options.gap
        if gap is not None and plan.gap is not None and plan.gap > gap:
            messages.append(
                f"The gap of {100 * gap:g}% was not reached. The travel is {plan.travel:.6g}, and "
                f"none is below {plan.lower_bound:.6g}."
            )
        return messages

    def _seconds_left(self) -> float | None:
        if self._deadline == math.inf:
            return None
        return max(0.0, self._deadline - time.monotonic())

    def _solve_whole(self) -> None:
        model = model_of(self._drawing)
        options = replace(self._options, time_limit=self._seconds_left(), gap=self._gap_of(model))
        try:
            solution = solve_quietly(model.instance, "auto", options, model.constraints)
        except KeyboardInterrupt as interrupt:
            if hasattr(interrupt, "solution"):
                self._take(model, vars(interrupt).pop("solution"))
            raise
        self._take(model, solution)

    def _gap_of(self, model: Model) -> float | None:
        """A gap of the model's tour that is small enough to prove the user's gap of the travel.

        The same difference in length is a smaller share of the tour, which is `offset` longer.
        """
        gap = self._options.gap
        if gap is None or self._bound is None or model.offset <= 0:
            return gap
        return gap * self._bound / (self._bound + model.offset)

    def _take(self, model: Model, solution: Solution) -> None:
        self.best = model.cities.strokes_along(solution.tour)
        self._tolerance = solution.tolerance + ROUNDING * solution.length
        travel = self._drawing.travel(self._drawing.drawn(*self.best))
        if solution.status == TIME_LIMIT:
            self._status = TIME_LIMIT
        elif solution.status == OPTIMAL and self._tolerance <= CLOSE * travel:
            self._status = OPTIMAL
        if solution.lower_bound is not None:
            self._take_bound(model, solution.lower_bound)

    def _take_bound(self, model: Model, tour_bound: float) -> None:
        proved = tour_bound - model.offset - ROUNDING * abs(tour_bound)
        self._bound = max(self._bound or 0.0, proved)

    def _raise_bound(self) -> None:
        """It comes before the windows, so that a `gap` can end them, and has half of the time."""
        from .. import lower_bound

        model = model_of(self._drawing)
        seconds = self._seconds_left()
        bound = lower_bound(
            constrained(model.instance, model.constraints),
            time_limit=None if seconds is None else seconds / 2,
            seed=self._options.seed,
            threads=self._options.threads,
        )
        self._take_bound(model, bound)

    def _solve_in_windows(self) -> None:
        options = self._options
        search = orderings_by_windows(
            self._drawing, options.seed, options.threads, self._solve_window
        )
        with progress_bar("windows", None) as step:
            for ordering in search:
                self.best = ordering
                step()
                if options.gap is not None and (self.plan().gap or 0.0) <= options.gap:
                    return
                if time.monotonic() >= self._deadline:
                    self._status = TIME_LIMIT
                    return

    def _solve_window(self, runs: Drawing) -> Ordering:
        model = model_of(runs)
        options = SolveOptions(
            Solver(), self._options.seed, {}, threads=1, time_limit=self._seconds_left()
        )
        solution = solve_quietly(
            model.instance, "auto", options, model.constraints, model.listed_tour
        )
        return model.cities.strokes_along(solution.tour)
