"""The pen-up travel of `order_segments`, against vpype's `linesort`."""

import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from adapters import SolverError, SolverWarning, order_segments
from sparsify_plugin._runtime import Array

from ..tables import Table, number
from .suites import FRESH

STROKES = 3000
PAGE = 1000  # its side


def _short(random: np.random.Generator, count: int) -> Array:
    """Strokes in all directions, each about as long as the way to the next."""
    firsts = random.uniform(0, PAGE, (count, 2))
    return np.hstack((firsts, firsts + random.normal(0, PAGE / 100, (count, 2))))


def _long(random: np.random.Generator, count: int) -> Array:
    """Strokes between any two points of the page."""
    return random.uniform(0, PAGE, (count, 4))


def _joined(random: np.random.Generator, count: int) -> Array:
    """Lines of 20 strokes that share their ends, shuffled."""
    steps = random.normal(0, PAGE / 200, (count // 20, 21, 2))
    lines = random.uniform(0, PAGE, (count // 20, 1, 2)) + steps.cumsum(axis=1)
    return random.permutation(np.concatenate((lines[:, :-1], lines[:, 1:]), axis=2).reshape(-1, 4))


def _vpype(segments: Array, reversible: bool) -> tuple[float, float]:
    """The travel and the seconds of vpype's best setting. Its 2-opt reverses strokes."""
    try:
        import vpype
        import vpype_cli
    except ImportError:
        raise SolverError("This benchmark needs vpype: pip install vpype") from None
    lines = vpype.LineCollection(list(segments[:, 0::2] + 1j * segments[:, 1::2]))
    command = "linesort --two-opt" if reversible else "linesort --no-flip"
    began = time.perf_counter()
    document = vpype_cli.execute(command, vpype.Document(lines))
    seconds = time.perf_counter() - began
    return document.layers[1].pen_up_length()[0], seconds


def _ours(segments: Array, **options: Any) -> tuple[float, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SolverWarning)  # that the time limit ran out
        plan = order_segments(segments, seed=FRESH, **options)
    return plan.travel, plan.seconds


def _row(
    title: str, make: Callable[[np.random.Generator, int], Array], drawings: int, reversible: bool
) -> dict[str, object]:
    """Means over the drawings. Both sides are timed in a running process, after a small call."""
    small = make(np.random.default_rng(FRESH), 300)
    _vpype(small, reversible)
    _ours(small, reversible=reversible)
    runs = []
    for seed in range(FRESH, FRESH + drawings):
        segments = make(np.random.default_rng(seed), STROKES)
        theirs = _vpype(segments, reversible)
        in_its_time = _ours(segments, reversible=reversible, time_limit=theirs[1])
        runs.append((theirs, in_its_time, _ours(segments, reversible=reversible)))
    travel, seconds = np.mean(runs, axis=0).T
    saved = 100 * (1 - travel / travel[0])
    return {
        f"{STROKES:,} strokes": title,
        "drawings": drawings,
        "vpype's travel": number(travel[0], 0),
        "its s": number(seconds[0]),
        "less travel, limited to its time": number(saved[1], 1, "%"),
        "s taken": number(seconds[1]),
        "less travel, with no limit": number(saved[2], 1, "%"),
        "s with no limit": number(seconds[2]),
    }


def strokes(folder: Path, out: Path) -> Table:
    """Open plans without a home position, which is what vpype makes."""
    return [
        _row("short", _short, 3, reversible=True),
        _row("with shared ends", _joined, 1, reversible=True),
        _row("long", _long, 1, reversible=True),
        _row("short, not reversible", _short, 1, reversible=False),
    ]
