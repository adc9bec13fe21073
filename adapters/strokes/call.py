"""`order_segments`, as users call it."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from sparsify_plugin._basics import real_number, warn
from sparsify_plugin.errors import SolverWarning

from ..solving.options import checked_options
from ..solving.pipeline import solve_quietly
from ..solving.solution import Solution
from ..solving.status import HEURISTIC, OPTIMAL, TIME_LIMIT
from .drawing import Drawing, checked_drawing, checked_segments
from .models import Model, model_of
from .plan import StrokePlan


def order_segments(
    segments: Any,
    *,
    start: Any = None,
    closed: bool = False,
    reversible: Any = True,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    bound: bool = False,
    gap: float | None = None,
    solver: str = "builtin",
) -> StrokePlan:
    """Order and turn the strokes of a pen plotter or a cutter, for the least pen-up travel.

    Parameters
    ----------
    segments : array_like
        The first and last point of each stroke, in the shape (m, 4) or (m, 2, 2). Strokes may
        share ends. A closed stroke ends where it begins.
    start : (x, y), optional
        The pen's home position. Without one, the plan begins at whichever stroke is best.
    closed : bool
        Whether the pen must return to where it began.
    reversible : bool, or one bool per stroke
        Whether a stroke may be drawn from its last point to its first.
    time_limit, seed, threads, solver
        As in `solve`.
    bound, gap : optional
        As in `solve`, but about the travel alone.

    Returns
    -------
    StrokePlan

    Examples
    --------
    >>> plan = order_segments([(0, 3, 4, 3), (0, 0, 4, 0)], start=(0, 0))
    >>> plan.order.tolist(), plan.flipped.tolist(), plan.travel
    ([1, 0], [False, True], 3.0)
    """
    began = time.monotonic()
    given = checked_segments(segments)
    drawing = checked_drawing(given, start, closed, reversible)
    options: dict[str, Any] = {"solver": solver, "seed": seed, "threads": threads}
    checked_options(**options, time_limit=time_limit)
    if gap is not None:
        real_number("gap", gap, 0)
    if not len(given):
        return StrokePlan(np.zeros(0, int), np.zeros(0, bool), given, 0.0, OPTIMAL, 0.0)

    wants_bound = bool(bound) or gap is not None
    model = model_of(drawing, wants_bound)
    least_travel = drawing.nearest_end_bound() if wants_bound else None
    if model.complete:
        options["bound"] = bound
    if model.complete and gap is not None:
        options["gap"] = _gap_of_tour(gap, least_travel or 0.0, model.offset)
    if time_limit is not None:
        options["time_limit"] = max(0.0, began + time_limit - time.monotonic())

    def plan_of(solution: Solution) -> StrokePlan:
        plan = _plan(drawing, model, solution, least_travel)
        return replace(
            plan, segments=plan.segments.reshape(given.shape), seconds=time.monotonic() - began
        )

    try:
        solution = solve_quietly(
            model.instance,
            "auto",
            checked_options(**options),
            model.constraints,
            model.initial_tour,
        )
    except KeyboardInterrupt as interrupt:
        if hasattr(interrupt, "solution"):
            vars(interrupt)["plan"] = plan_of(vars(interrupt).pop("solution"))
        raise
    plan = _with_gap_checked(plan_of(solution), gap)
    for message in plan.warnings:
        warn(message, SolverWarning)
    return plan


def _gap_of_tour(gap: float, least_travel: float, offset: float) -> float:
    """A gap of the model's tour that is small enough to prove this `gap` of the travel.

    The same difference in length is a smaller fraction of the tour, which is `offset` longer.
    """
    return gap if offset == 0 else gap * least_travel / (least_travel + offset)


def _plan(
    drawing: Drawing, model: Model, solution: Solution, least_travel: float | None
) -> StrokePlan:
    """The plan that a tour of the model stands for, and what is proved about it."""
    order, flipped = model.cities.strokes_along(solution.tour)
    drawn = drawing.drawn(order, flipped)
    travel = drawing.travel(drawn)
    rounding = 1e-14 * solution.length  # of taking the offset off
    status = TIME_LIMIT if solution.status == TIME_LIMIT else HEURISTIC
    lower_bound = least_travel
    if travel == 0 or (model.complete and solution.status == OPTIMAL):
        status = OPTIMAL
        lower_bound = max(0.0, travel - solution.tolerance - rounding)
    elif model.complete and solution.lower_bound is not None:
        proved = solution.lower_bound - model.offset - rounding
        lower_bound = min(travel, max(proved, least_travel or 0.0))
    return StrokePlan(order, flipped, drawn, travel, status, lower_bound, 0.0, solution.warnings)


def _with_gap_checked(plan: StrokePlan, gap: float | None) -> StrokePlan:
    """`plan` with a warning about the travel's gap, in place of any about the tour's."""
    if gap is None:
        return plan
    warnings = [message for message in plan.warnings if "gap" not in message]
    if plan.status != OPTIMAL and plan.gap is not None and plan.gap > gap:
        warnings.append(
            f"The gap of {100 * gap:g}% was not reached. The travel is {plan.travel:.6g}, and none "
            f"is below {plan.lower_bound:.6g}."
        )
    return replace(plan, warnings=tuple(warnings))
