"""Compiling kernels before they are needed. numba uses one core, so a second takes a process."""

import atexit
import math
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from .._basics import METHODS
from .._runtime import Workers, needs_compiling
from ..candidates import held_karp_bound
from ..elimination import Relaxation, WholeCosts, dual_simplex
from ..heuristics import (
    JoinCandidates,
    Population,
    candidate_lists,
    eax_generation,
    exact_tour,
    polished,
)
from ..problem import EUCLIDEAN, Instance, Space, every_edge
from .building import build_graph
from .options import MethodOptions

_BOOTSTRAP = "import sys; sys.path[:0] = sys.argv[1:]; import {} as module; module.{}()"


def compile_eax() -> None:
    """Compile the kernels that a population needs once it has its first tours."""
    n, random = 12, np.random.default_rng(0)
    space = Space(EUCLIDEAN, random.random((n, 3)))
    near = JoinCandidates(np.tile(np.arange(n, dtype=np.uint32), (n, 1)), np.zeros((n, n)))
    orders = np.array([random.permutation(n) for _ in range(4)], np.int32)
    Population(space, near, orders, 0).evolve(Workers(1), lambda _: False)


def compile_lp() -> None:
    """Compile the kernels of the elimination's LP, from the first needed to the last."""
    relaxation = _any_relaxation()
    relaxation.solve(math.inf, 99)
    relaxation.add_zero_half(np.ones((0, relaxation.n), bool), np.empty(0))


def compile_local_search() -> None:
    """Compile 3-opt, the largest kernel, which the elimination needs after its LP."""
    space = Space(EUCLIDEAN, np.random.default_rng(0).random((5, 3)))
    lists = candidate_lists(space, np.zeros(5), every_edge(5).edges)
    polished(lists, np.arange(5), 0, 0, Workers(1))


def _any_relaxation() -> Relaxation:
    edges = every_edge(5).edges
    return Relaxation(
        WholeCosts(np.ones((5, 5), np.int64), 0.0, Fraction(1), True, 6), edges, edges[:0]
    )


@cache
def _compile_beside(task: Callable[[], None], sample: Any) -> None:
    """If `sample` is not compiled yet, have another process do `task` meanwhile."""
    if not needs_compiling(sample) or getattr(sys, "frozen", False):
        return
    with suppress(OSError):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        root, script = (
            str(Path(__file__).resolve().parents[2]),
            _BOOTSTRAP.format(__name__, task.__name__),
        )
        helper = subprocess.Popen([sys.executable, "-c", script, root], **quiet)  # type: ignore[call-overload]
        threading.Thread(target=helper.wait, daemon=True).start()
        atexit.register(helper.kill)


compile_eax_beside = partial(_compile_beside, compile_eax, eax_generation)


def compile_lp_beside(threads: int) -> None:
    """Two processes take the largest kernels, while this one compiles the many small ones."""
    for task in (compile_local_search, compile_lp) if threads > 1 else ():
        _compile_beside(task, dual_simplex)


def compile_everything() -> None:
    """Run each kernel once, on small instances."""
    compile_eax_beside()
    compile_lp_beside(threads=2)
    points = np.random.default_rng(0).random((320, 2))
    for instance in map(Instance.from_coordinates, (points, points[:20])):
        for method in sorted(METHODS, key=lambda name: name in ("evolved", "safe")):
            if method != "safe" or instance.n < 100:
                build_graph(instance, MethodOptions(method), Workers())
    build_graph(instance, MethodOptions("frequency", samples=1), Workers())
    held_karp_bound(instance, Workers())
    exact_tour(Instance.from_coordinates(points[:5]))
    compile_lp()
