"""Large matrices and networks: time limits, memory, and the sizes at which the method changes."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from adapters.options import checked_options
from sparsify_plugin._runtime import Array
from sparsify_plugin.io import load, load_tour
from sparsify_plugin.problem import Constraints, Instance, distance_rows
from sparsify_plugin.search.sizes import HUGE, LARGE, MEDIUM, SMALL
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution

from ..families import generate
from ..runs.measure import warm_up
from ..tables import Table, factor, number
from .harness import in_new_process, peak_bytes
from .large import percent_above
from .rival import fast_tsp_tour
from .suites import FRESH

SEEDS = range(FRESH, FRESH + 5)
LIMITS = {"pr1002": 0.05, "pcb3038": 0.7, "rl5915": 1.0}  # seconds


def _solved(source: Any, seed: int, limit: float | None = None, **task: Any) -> Solution:
    options = checked_options("lkh", seed, time_limit=limit)
    return solve_quietly(source, "auto", options, Constraints(**task))


def _whole_matrix(points: Instance, one_way: bool = False) -> Array:
    """Made row by row, so that nothing but the matrix raises the peak of memory."""
    n, random = points.n, np.random.default_rng(FRESH)
    matrix = np.empty((n, n), np.int64)
    for a in range(n):
        detours = random.uniform(1, 1.3, n) if one_way else 1
        matrix[a] = np.ceil(distance_rows(points.space, a, a + 1)[0] * detours)
    return matrix


def _street_grid(side: int) -> Instance:
    junction = np.arange(side * side).reshape(side, side)
    across = np.column_stack((junction[:, :-1].ravel(), junction[:, 1:].ravel()))
    down = np.column_stack((junction[:-1].ravel(), junction[1:].ravel()))
    lengths = np.random.default_rng(FRESH).integers(50, 150, 2 * len(across))
    return Instance.from_edges(np.concatenate((across, down)), lengths)


def _warm_up() -> None:
    warm_up("lkh", "auto")
    for one_way in (False, True):
        _solved(_whole_matrix(generate("uniform", 600), one_way), 0, 0.05)
    _solved(_street_grid(20), 0, 0.2)


def matrix_limits(folder: Path, out: Path) -> Table:
    """TSPLIB instances as matrices, beside fast-tsp."""
    _warm_up()
    sides: dict[str, Callable[[Array, int, float], Any]] = {
        "ours": lambda matrix, seed, limit: _solved(matrix, seed, limit).tour,
        "fast-tsp": lambda matrix, _, limit: fast_tsp_tour(matrix, limit),
    }
    rows = []
    for name, limit in LIMITS.items():
        instance = load(folder / f"{name}.tsp")
        optimum = instance.tour_length(load_tour(folder / f"{name}.opt.tour"))
        matrix = _whole_matrix(instance)
        for side, tour_of in sides.items():
            gaps, seconds = [], []
            for seed in SEEDS:
                began = time.perf_counter()
                tour = tour_of(matrix, seed, limit)
                seconds.append(time.perf_counter() - began)
                gaps.append(percent_above(instance.tour_length(tour), optimum))
            rows.append(
                {
                    "instance": name,
                    "limit s": limit,
                    "side": side,
                    "longest s": number(max(seconds)),
                    "mean gap": number(float(np.mean(gaps)), 2, "%"),
                    "worst gap": number(max(gaps), 2, "%"),
                }
            )
    return rows


def _scale_row(n: int, one_way: bool, count: int) -> dict[str, object]:
    """The times are medians. The memory is that of the first instance."""
    _warm_up()
    solutions, further = [], []
    for seed in range(FRESH, FRESH + count):
        matrix = _whole_matrix(generate("uniform", n, seed), one_way)
        before = peak_bytes()
        solutions.append(_solved(matrix, FRESH))
        further.append(peak_bytes() - before)
    return {
        "matrix": "one-way" if one_way else "symmetric",
        "cities": n,
        "instances": count,
        "wall s": number(median(each.seconds for each in solutions), 1),
        "CPU s": number(median(each.cpu_seconds for each in solutions), 1),
        "its MB": number(matrix.nbytes / 1e6, 0),
        "further MB": number(further[0] / 1e6, 0),
    }


def matrix_scale(folder: Path, out: Path) -> Table:
    """The plain call on a matrix of 64-bit integers: its time, and its peak of memory."""
    calls = ((5000, False, 5), (500, True, 16), (5000, True, 5))
    return [in_new_process(_scale_row, *call) for call in calls]


def _slow_to_prepare() -> Iterator[tuple[str, Any, dict[str, Any]]]:
    random = np.random.default_rng(FRESH)
    one_way = _whole_matrix(generate("uniform", 2000, FRESH), one_way=True)
    yield "revisit, a matrix of 2,000", one_way, {"revisit": True}
    yield "a one-way matrix of products, 2,000", np.outer(*random.integers(1, 1000, (2, 2000))), {}
    stops = random.permutation(316**2)[:300].tolist()
    yield "visit 300 of 100,000 junctions", _street_grid(316), {"visit": stops}
    yield "all of 10,000 junctions", _street_grid(100), {}


def preparation(folder: Path, out: Path) -> Table:
    """A limit of a second, on tasks that take long to prepare. Each figure is the worst."""
    _warm_up()
    rows = []
    for name, source, task in _slow_to_prepare():
        solutions = [_solved(source, seed, 1, **task) for seed in SEEDS]
        rows.append(
            {
                "task": name,
                "first tour s": number(max(each.trace[0][0] for each in solutions)),
                "end s": number(max(each.seconds for each in solutions)),
            }
        )
    return rows


def cliffs(folder: Path, out: Path) -> Table:
    """The plain call on the largest size of each class, and with one more point."""
    _warm_up()
    rows = []
    for n, count in ((SMALL, 40), (MEDIUM, 5), (LARGE, 5), (HUGE, 5)):
        seconds = np.zeros(2)
        for seed in range(FRESH, FRESH + count):
            points = generate("uniform", n + 1, seed).coordinates
            assert points is not None
            seconds += [_solved(points[:size], seed).seconds / count for size in (n, n + 1)]
        rows.append(
            {
                "points": n,
                "instances": count,
                "wall s": number(seconds[0], 3),
                "with one more": number(seconds[1], 3),
                "ratio": factor(seconds[1] / seconds[0]),
            }
        )
    return rows
