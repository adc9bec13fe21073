"""`order_segments`, as users call it."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from sparsify_plugin._basics import entry_point, warn
from sparsify_plugin._runtime import compile_before_timing
from sparsify_plugin.errors import SolverWarning
from sparsify_plugin.solving.status import OPTIMAL
from sparsify_plugin.strokes.drawing import checked_drawing, checked_segments
from sparsify_plugin.strokes.plan import StrokePlan
from sparsify_plugin.strokes.planner import Planner

from .options import checked_options


@entry_point()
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
        After Ctrl-C, the `KeyboardInterrupt` has the best so far as its `plan`.

    Examples
    --------
    >>> plan = order_segments([(0, 3, 4, 3), (0, 0, 4, 0)], start=(0, 0))
    >>> plan.order.tolist(), plan.flipped.tolist(), plan.travel
    ([1, 0], [False, True], 3.0)
    """
    compile_before_timing(time_limit)
    began = time.monotonic()
    given = checked_segments(segments)
    drawing = checked_drawing(given, start, closed, reversible)
    options = checked_options(
        solver, seed, time_limit=time_limit, threads=threads, bound=bound, gap=gap
    )
    if not len(given):
        return StrokePlan(np.zeros(0, int), np.zeros(0, bool), given, 0.0, OPTIMAL, 0.0)

    def finished(plan: StrokePlan) -> StrokePlan:
        drawn = plan.segments.reshape(given.shape)
        return replace(plan, segments=drawn, seconds=time.monotonic() - began)

    planner = Planner(drawing, options, math.inf if time_limit is None else began + time_limit)
    try:
        planner.run()
    except KeyboardInterrupt as interrupt:
        if planner.best is not None:
            vars(interrupt)["plan"] = finished(planner.plan())
        raise
    plan = finished(planner.plan())
    for message in plan.warnings:
        warn(message, SolverWarning)
    return plan
