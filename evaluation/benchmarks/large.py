"""Large instances, and time limits."""

from pathlib import Path

import numpy as np

from adapters.options import checked_options
from sparsify_plugin.io import load
from sparsify_plugin.problem import Instance
from sparsify_plugin.solving.pipeline import solve_quietly
from sparsify_plugin.solving.solution import Solution

from ..families import SIDE, generate
from ..runs.measure import warm_up
from ..tables import Table, number
from .harness import in_new_process, peak_bytes
from .suites import FRESH, LARGEST

LARGE_SEEDS = 2  # each takes 164 seconds
ASYMPTOTE = 0.7124  # of an optimal tour of uniform points, over the root of cities times area


def percent_above(length: float, reference: float) -> float:
    """The gap."""
    return 100 * (length / reference - 1)


def _solved(instance: Instance, seed: int, limit: float | None = None) -> Solution:
    return solve_quietly(instance, "auto", checked_options("lkh", seed, time_limit=limit))


def large(folder: Path, out: Path) -> Table:
    """The gap to the optimum after a second per 1,000 cities."""
    warm_up("lkh", "auto")
    rows = []
    for name, optimum in LARGEST.items():
        instance = load(folder / f"{name}.tsp")
        limit = instance.n / 1000
        solutions = [_solved(instance, FRESH + k, limit) for k in range(LARGE_SEEDS)]
        gaps = [percent_above(solution.length, optimum) for solution in solutions]
        rows.append(
            {
                "instance": name,
                "limit s": number(limit, 1),
                "longest s": number(max(solution.seconds for solution in solutions)),
                "mean gap": number(float(np.mean(gaps)), 3, "%"),
                "worst gap": number(max(gaps), 3, "%"),
            }
        )
    return rows


def _scale_row(n: int, limit: float | None) -> dict[str, object]:
    warm_up("lkh", "auto")
    solution = _solved(generate("uniform", n, FRESH), FRESH, limit)
    above = percent_above(solution.length, ASYMPTOTE * SIDE * n**0.5)
    return {
        "cities": n,
        "limit s": limit or "none",
        "wall s": number(solution.seconds, 1),
        "CPU s": number(solution.cpu_seconds, 1),
        "peak GB": number(peak_bytes() / 1e9),
        "above asymptote": number(above, 2, "%"),
    }


def solve_scale(folder: Path, out: Path) -> Table:
    """Uniform points: the plain call up to 100,000, and short time limits at a million."""
    calls = ((10_000, None), (100_000, None), (1_000_000, 5), (1_000_000, 30))
    return [in_new_process(_scale_row, n, limit) for n, limit in calls]
