"""Large instances, and time limits."""

import math
import os
import pickle
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from adapters.call import solve
from adapters.options import checked_options
from sparsify_plugin.io import load
from sparsify_plugin.problem import Instance
from sparsify_plugin.search import Decomposition, Subproblem
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution

from ..families import SIDE, generate
from ..runs.measure import warm_up
from ..runs.subjects import POPMUSIC
from ..tables import Table, number
from .growth import in_new_process, peak_bytes
from .heuristic import SEEDS
from .suites import FRESH, LARGEST

LARGE_SEEDS = int(os.environ.get("BENCHMARK_LARGE_SEEDS", 5))  # each takes 164 seconds
ASYMPTOTE = 0.7124  # of an optimal tour of uniform points, over the root of cities times area
FAST_TSP_UP_TO = 20_000  # cities; it needs the whole matrix
FAST_TSP_LONGEST = 65_535  # it refuses more; a cap, unlike scaling, keeps the short edges exact


def percent_above(length: float, reference: float) -> float:
    """The gap."""
    return 100 * (length / reference - 1)


def _solved(instance: Instance, seed: int, limit: float | None = None) -> Solution:
    return solve_quietly(instance, "auto", checked_options("lkh", seed, time_limit=limit))


def _summed_up(solutions: Sequence[Solution], references: Sequence[float]) -> dict[str, object]:
    gaps = [
        percent_above(solution.length, reference)
        for solution, reference in zip(solutions, references, strict=True)
    ]
    return {
        "runs": len(gaps),
        "longest s": number(max(solution.seconds for solution in solutions)),
        "mean gap": number(float(np.mean(gaps)), 3, "%"),
        "worst gap": number(max(gaps), 3, "%"),
    }


def large(folder: Path, out: Path) -> Table:
    """The gap to the optimum after a second per 1,000 cities."""
    warm_up("lkh", "auto")
    rows = []
    for name, optimum in LARGEST.items():
        instance = load(folder / f"{name}.tsp")
        limit = instance.n / 1000
        solutions = [_solved(instance, FRESH + k, limit) for k in range(LARGE_SEEDS)]
        gaps = _summed_up(solutions, [optimum] * LARGE_SEEDS)
        rows.append({"instance": name, "limit s": number(limit, 1), **gaps})
    return rows


def fast_tsp_length(instance: Instance, seconds: float) -> float:
    """The pip package fast-tsp, given this time once it has its matrix; NaN if it cannot run."""
    if find_spec("fast_tsp") is None or instance.n > FAST_TSP_UP_TO:
        return math.nan
    import fast_tsp

    matrix = np.minimum(instance.matrix(), FAST_TSP_LONGEST).astype(np.int64)
    return instance.tour_length(fast_tsp.find_tour(matrix, seconds))


def peers(folder: Path, out: Path) -> Table:
    """LKH with POPMUSIC, and fast-tsp, on the first three instances and limits of `large`."""
    rows = []
    for name, optimum in list(LARGEST.items())[:3]:
        instance = load(folder / f"{name}.tsp")
        limit = instance.n / 1000
        options = checked_options("lkh", FRESH, time_limit=limit, lkh_parameters=POPMUSIC)
        lkh = solve_quietly(instance, "full", options)
        lengths = {
            "POPMUSIC gap": math.nan if lkh.improvised else lkh.length,
            "fast-tsp gap": fast_tsp_length(instance, limit),
        }
        gaps = {key: number(percent_above(x, optimum), 3, "%") for key, x in lengths.items()}
        rows.append({"instance": name, "limit s": number(limit, 1), **gaps})
    return rows


@contextmanager
def _busy_processes(count: int) -> Iterator[None]:
    """Other processes, each of which would use a whole core. None outlives a minute."""
    script = "import time\nend = time.monotonic() + 60\nwhile time.monotonic() < end: pass"
    with ExitStack() as stack:
        for _ in range(count):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", script]))
            stack.callback(process.kill)
        yield


def anytime(folder: Path, out: Path) -> Table:
    """Short limits, and a busy machine: the gap to the tour of the call without a limit."""
    warm_up("lkh", "auto")
    rows = []
    for instance in (generate("uniform", 10_000, FRESH), load(folder / "rl5915.tsp")):
        calls: dict[str, list[Solution]] = defaultdict(list)
        for seed in range(FRESH, FRESH + SEEDS):
            # The calls of one seed follow each other, since the machine's speed drifts.
            unlimited = _solved(instance, seed)
            calls["none"].append(unlimited)
            for parts in (10, 5, 3):
                limited = _solved(instance, seed, unlimited.seconds / parts)
                calls[f"1/{parts} of its time"].append(limited)
            if instance.n == 10_000:
                with _busy_processes(2):
                    calls["10 s, beside two busy processes"].append(_solved(instance, seed, 10))
        references = [solution.length for solution in calls["none"]]
        for limit, solutions in calls.items():
            gaps = _summed_up(solutions, references)
            rows.append({"instance": instance.name, "limit": limit, **gaps})
    return rows


def _plain_call(n: int) -> tuple[float, dict[str, object]]:
    """The tour's length, and its costs. Time outside the cells is what no cluster can share."""
    warm_up("lkh", "auto")
    improved, waves, sizes = Decomposition._improved, list[float](), list[int]()

    def metered(passes: Decomposition, cells: list[Subproblem], *others: Any) -> Any:
        began = time.perf_counter()
        sizes.extend(len(pickle.dumps(cell)) for cell in cells)
        found = improved(passes, cells, *others)
        waves.append(time.perf_counter() - began)
        return found

    with patch.object(Decomposition, "_improved", metered):
        solution = solve(generate("uniform", n, FRESH), seed=FRESH)
    return solution.length, {
        "wall s": number(solution.seconds, 1),
        "CPU s": number(solution.cpu_seconds, 1),
        "outside cells s": number(solution.seconds - sum(waves) if waves else math.nan, 1),
        "cells": len(sizes),
        "kB per cell": number(sum(sizes) / len(sizes) / 1e3 if sizes else math.nan, 0),
        "peak GB": number(peak_bytes() / 1e9),
    }


def _above_asymptote(length: float, n: int) -> str:
    return number(percent_above(length, ASYMPTOTE * SIDE * n**0.5), 2, "%")


def solve_scale(folder: Path, out: Path) -> Table:
    """The plain call on 10,000 and 100,000 uniform points."""
    rows = []
    for n in (10_000, 100_000):
        length, costs = in_new_process(_plain_call, n)
        rows.append({"cities": n, **costs, "above asymptote": _above_asymptote(length, n)})
    return rows


def limits(folder: Path, out: Path) -> Table:
    """How well short time limits hold at a million cities, and what they give."""
    warm_up("lkh", "auto")
    instance = generate("uniform", 1_000_000, FRESH)
    rows = []
    for limit in (5, 30):
        began = time.perf_counter()
        length = _solved(instance, FRESH, limit).length
        wall = number(time.perf_counter() - began, 1)
        above = _above_asymptote(length, instance.n)
        rows.append({"limit s": limit, "wall s": wall, "above asymptote": above})
    return rows
