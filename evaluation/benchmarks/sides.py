"""Timing one call, and the programs that ours is measured against."""

import math
import time
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from adapters import Solution
from sparsify_plugin.io import load_tour
from sparsify_plugin.problem import Instance

from ..cases.finding import named_cases

FAST_TSP_UP_TO = 20_000  # cities; it needs the whole matrix
FAST_TSP_LONGEST = 65_535  # it refuses more; a cap, unlike scaling, keeps the short edges exact


class Timing(NamedTuple):
    """Of one call."""

    wall: float
    cpu: float
    length: float


def timing_of(solution: Solution) -> Timing:
    """What a solution says about itself."""
    return Timing(solution.seconds, solution.cpu_seconds, solution.length)


def elkai_call(package: Any, instance: Instance) -> Timing:
    """The default call of elkai or the drop-in, from Python lists. CPU time is this process's."""
    if instance.coordinates is None:
        kind, data = package.DistanceMatrix, instance.matrix().astype(int).tolist()
    else:
        kind, data = package.Coordinates2D, dict(enumerate(instance.coordinates.tolist()))
    wall, cpu, tour = time.perf_counter(), time.process_time(), kind(data).solve_tsp()
    return Timing(time.perf_counter() - wall, time.process_time() - cpu, instance.tour_length(tour))


def fast_tsp_length(instance: Instance, seconds: float) -> float:
    """The pip package fast-tsp, given this time once it has its matrix; NaN if it cannot run."""
    if find_spec("fast_tsp") is None or instance.n > FAST_TSP_UP_TO:
        return math.nan
    import fast_tsp

    matrix = np.minimum(instance.matrix(), FAST_TSP_LONGEST).astype(np.int64)
    return instance.tour_length(fast_tsp.find_tour(matrix, seconds))


def with_optima(folder: Path, names: Iterable[str]) -> list[tuple[Instance, float]]:
    """TSPLIB instances, and the lengths of their optimal tours."""
    cases = [(case.instance(), case.tour_file) for case in named_cases(folder, list(names))]
    return [(instance, instance.tour_length(load_tour(str(tour)))) for instance, tour in cases]


def percent_above(length: Any, optimum: Any) -> Any:
    """The gap."""
    return 100 * (length / optimum - 1)
