"""Letting forked workers start warm.

Scripts that label training sets often open a new pool for each batch. Each worker would then load
the kernels again, which takes longer than its instance. So the parent does it once, before a fork.
"""

import math
import os
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sparsify_plugin._runtime import Array, load_kernels
from sparsify_plugin.errors import SolverError

LOOK_EVERY = 2.0  # seconds; until then, workers may still be compiling what the parent will load
# Cities. The first takes every step; the others let Python specialise the code that they run.
_SAMPLES = (60, *[20] * 8)
_SMALL_SOLVES = tuple(
    f"sparsify_plugin.{name}"
    for name in ("problem", "elimination", "heuristics.construction", "heuristics.local_search")
)


def warm_up_before_forks(solve: Callable[[Array], object]) -> None:
    """For a drop-in to call when it is imported, with its own way to `solve` some points."""
    next_look = -math.inf

    def warm_up() -> None:
        """It compiles nothing, and starts neither a thread nor a process."""
        nonlocal next_look
        if time.monotonic() < next_look:
            return
        next_look = time.monotonic() + LOOK_EVERY
        load_kernels("sparsify_plugin.heuristics.held_karp_dp")
        if load_kernels(*_SMALL_SOLVES):
            next_look, random = math.inf, np.random.default_rng(1)
            load_kernels("sparsify_plugin.heuristics", "sparsify_plugin.candidates")
            with suppress(SolverError):  # the workers will say that the solver is missing
                for n in _SAMPLES:
                    solve(random.integers(0, 1000, (n, 2)))

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=warm_up)
