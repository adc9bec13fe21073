"""What `tsp-solve` does with a table of strokes."""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np

from sparsify_plugin._basics import check_outputs, note, raise_for, refuse_flags
from sparsify_plugin._basics.files import csv_text
from sparsify_plugin.errors import InputError
from sparsify_plugin.io import Strokes, svg_text
from sparsify_plugin.strokes.plan import StrokePlan

from ..strokes import order_segments
from . import FOR_ONE_INSTANCE
from .delivery import Result, deliver
from .formats import check_suffix
from .summary import explained, spaced

_PASSED_ON = ("closed", "time_limit", "seed", "threads", "bound", "gap")
_FOR_CITIES = (
    *FOR_ONE_INSTANCE, "end", "fixed_edge", "visit", "revisit", "scheduler", "jobs", "certify",
    "target", "runs", "trials", "width", "lkh_parameters", "verbose",
)  # fmt: skip


def solve_strokes(strokes: Strokes, arguments: argparse.Namespace) -> None:
    """Print the plan and write its file. Ctrl-C does so with the best plan so far."""
    reason = "This table holds strokes, not cities."
    refuse_flags(arguments, _FOR_CITIES, reason)
    if arguments.graph != "auto":
        raise InputError(f"{reason} Drop --graph.")
    if arguments.open and arguments.closed:
        raise InputError("--open and --closed contradict each other. Drop one.")
    check_suffix(arguments.output, (".csv", ".svg", ".json"), "a CSV table")
    check_outputs({"-o": [arguments.output]}, [arguments.file])
    options = {name: getattr(arguments, name) for name in _PASSED_ON}
    if arguments.solver is not None:
        options["solver"] = arguments.solver
    try:
        plan = order_segments(
            strokes.segments,
            start=_position(arguments.start),
            reversible=not arguments.no_reverse,
            **options,
        )
    except KeyboardInterrupt as interrupt:
        if hasattr(interrupt, "plan"):
            for failure in deliver(_result(strokes, interrupt.plan, arguments.output), arguments):
                note(f"error: {failure}")
            note("This is the best plan so far.")
        raise
    raise_for(deliver(_result(strokes, plan, arguments.output), arguments))


def _position(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise InputError(
            f"For strokes, --start is the pen's home position X,Y, such as 0,0; got {text!r}."
        ) from None
    return x, y


def _result(strokes: Strokes, plan: StrokePlan, output: str | None) -> Result:
    labels = strokes.labels
    record: dict[str, Any] = {
        "name": strokes.name,
        "n": len(plan.order),
        "travel": plan.travel,
        "status": plan.status,
        "seconds": plan.seconds,
        "lower_bound": plan.lower_bound,
        "gap": None if plan.gap == math.inf else plan.gap,
        "warnings": plan.warnings,
        "labels": None if labels is None else [labels[stroke] for stroke in plan.order],
        "order": plan.order.tolist(),
        "flipped": plan.flipped.tolist(),
    }
    rows = {
        "drawing": f"{strokes.name}, {len(plan.order):,} strokes",
        "travel": f"{plan.travel:.12g} with the pen up",
        "status": explained(plan.status),
        "seconds": f"{plan.seconds:.2f}",
    }
    if plan.gap is not None and plan.status != "optimal":
        rows["bound"] = f"{plan.lower_bound:.12g}: at most {plan.gap:.3%} above optimal"
    answer = {"order": spaced(plan.order), "flipped": spaced(plan.flipped.astype(int))}
    if Path(output or "").suffix.lower() == ".svg":
        return Result(record, rows, answer, lambda: _svg(plan))
    return Result(record, rows, answer, lambda: _csv(strokes, plan))


def _csv(strokes: Strokes, plan: StrokePlan) -> str:
    """One row per stroke, in the order of drawing, and with its points in that order too."""
    rows: list[list[object]] = [["order", "number", "label", "flipped", "x1", "y1", "x2", "y2"]]
    for place, stroke in enumerate(plan.order.tolist()):
        label = stroke if strokes.labels is None else str(strokes.labels[stroke])
        flipped = int(plan.flipped[place])
        rows.append([place + 1, stroke, label, flipped, *plan.segments[place].tolist()])
    return csv_text(rows)


def _svg(plan: StrokePlan) -> str:
    """Strokes that follow each other without a move become one path, so the pen stays down."""
    drawn = plan.segments.reshape(-1, 2, 2)
    lifts = np.flatnonzero((drawn[:-1, 1] != drawn[1:, 0]).any(axis=1)) + 1
    lines = [np.vstack((run[0, 0], run[:, 1])) for run in np.split(drawn, lifts)]
    return svg_text(lines, on_page=True)
