"""Letting forked workers start warm.

Scripts that label training sets often open a new pool for each batch. Each worker would then load
the kernels again, which takes longer than its instance. So the parent does it once, before a fork.
"""

import math
import os
import time
from functools import cache

import numpy as np

from sparsify_plugin._runtime import load_kernels
from sparsify_plugin.problem import Instance

from .options import checked_options
from .pipeline import solve_quietly
from .request import SOLVERS_CHOICE

LOOK_EVERY = 2.0  # seconds; until then, workers may still be compiling what the parent will load
_SMALL_SOLVES = tuple(
    f"sparsify_plugin.{name}"
    for name in ("problem", "elimination", "heuristics.construction", "heuristics.local_search")
)


class _Warmth:
    next_look = -math.inf


def _warm_up() -> None:
    """It compiles nothing, and starts neither a thread nor a process."""
    if time.monotonic() < _Warmth.next_look:
        return
    _Warmth.next_look = time.monotonic() + LOOK_EVERY
    load_kernels("sparsify_plugin.heuristics.held_karp_dp")
    if load_kernels(*_SMALL_SOLVES):
        _Warmth.next_look = math.inf
        load_kernels("sparsify_plugin.heuristics", "sparsify_plugin.candidates")
        points = np.random.default_rng(1).integers(0, 1000, (60, 2))  # it takes every step
        solve_quietly(
            Instance.from_coordinates(points, "EUC_2D"),
            SOLVERS_CHOICE,
            checked_options("builtin", threads=1),
        )


@cache
def warm_up_before_forks() -> None:
    """For a drop-in to call when it is imported."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_warm_up)
