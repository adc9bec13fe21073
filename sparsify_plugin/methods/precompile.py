"""Compiling kernels before they are needed. numba uses one core, so a second takes a process."""

import atexit
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from .._basics import METHODS
from .._runtime import Workers, needs_compiling
from ..candidates import held_karp_bound
from ..heuristics import JoinCandidates, Population, eax_generation, exact_tour
from ..problem import EUCLIDEAN, Instance, Space
from .building import build_graph
from .options import MethodOptions

_BOOTSTRAP = "import sys; sys.path[:0] = sys.argv[1:]; from {} import compile_eax as c; c()"


def compile_eax() -> None:
    """Compile the kernels that a population needs once it has its first tours."""
    n, random = 12, np.random.default_rng(0)
    space = Space(EUCLIDEAN, random.random((n, 3)))
    near = JoinCandidates(np.tile(np.arange(n, dtype=np.uint32), (n, 1)), np.zeros((n, n)))
    orders = np.array([random.permutation(n) for _ in range(4)], np.int32)
    Population(space, near, orders, 0).evolve(Workers(1), lambda _: False)


@cache
def compile_eax_beside() -> None:
    """On a cold cache, have another process do that while this one compiles the earlier steps."""
    if not needs_compiling(eax_generation) or getattr(sys, "frozen", False):
        return
    with suppress(OSError):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        root = str(Path(__file__).resolve().parents[2])
        helper = subprocess.Popen(
            [sys.executable, "-c", _BOOTSTRAP.format(__name__), root], **quiet
        )  # type: ignore[call-overload]
        threading.Thread(target=helper.wait, daemon=True).start()
        atexit.register(helper.kill)


def compile_everything() -> None:
    """Run each kernel once, on small instances."""
    compile_eax_beside()
    points = np.random.default_rng(0).random((320, 2))
    for instance in map(Instance.from_coordinates, (points, points[:20])):
        for method in sorted(METHODS, key=lambda name: name == "evolved"):
            build_graph(instance, MethodOptions(method), Workers())
    build_graph(instance, MethodOptions("frequency", samples=1), Workers())
    held_karp_bound(instance, Workers())
    exact_tour(Instance.from_coordinates(points[:5]))
