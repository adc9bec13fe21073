"""The call that users make: no known optimum, no option, everything included."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from adapters import Solution
from adapters.solving.call import solve
from sparsify_plugin._runtime import Array
from sparsify_plugin.sparsifier import sparsify

from ..families import FAMILIES, generate
from ..report.metrics import geometric_mean
from ..runs.measure import warm_up
from ..tables import Table, factor, number
from .sides import elkai_call, fast_tsp_length, percent_above, timing_of, with_optima
from .suites import FRESH, LKH, PLAIN_CALL

SEEDS = range(FRESH, FRESH + 3)


def plain(folder: Path, out: Path) -> Table:
    """`solve(instance)` against elkai's default call, which has one fixed seed."""
    import elkai

    warm_up("lkh", "auto")
    rows, ratios = [], []
    for instance, optimum in with_optima(folder, PLAIN_CALL):
        theirs = elkai_call(elkai, instance)
        wall, cpu, length = np.array([timing_of(solve(instance, seed=seed)) for seed in SEEDS]).T
        ratios.append([theirs.wall / wall, theirs.cpu / cpu, percent_above(length, optimum)])
        rows.append(
            {
                "instance": instance.name,
                "elkai s": number(theirs.wall, 1),
                "elkai gap": number(percent_above(theirs.length, optimum), 3, "%"),
                "our s": number(wall.mean()),
            }
            | _gains(*ratios[-1])
        )
    return [*rows, dict.fromkeys(rows[0], "") | {"instance": "all"} | _gains(*np.hstack(ratios))]


def _gains(wall: Array, cpu: Array, gaps: Array) -> dict[str, object]:
    return {
        "our gap": number(gaps.mean(), 4, "%"),
        "wall": factor(geometric_mean(wall)),
        "CPU": factor(geometric_mean(cpu)),
    }


def _by_lkh(solutions: Sequence[Solution]) -> str:
    return f"{sum(each.found_by == 'lkh' for each in solutions)}/{len(solutions)}"


def peers(folder: Path, out: Path) -> Table:
    """The plain call on both suites, and fast-tsp with the time that it took."""
    warm_up("lkh", "auto")
    rows = []
    for instance, optimum in with_optima(folder, dict.fromkeys(PLAIN_CALL + LKH)):
        solutions = [solve(instance, seed=seed) for seed in SEEDS]
        wall, cpu, length = np.array(list(map(timing_of, solutions))).T
        ours = percent_above(length, optimum)
        theirs = percent_above(
            np.mean([fast_tsp_length(instance, seconds) for seconds in wall]), optimum
        )
        rows.append(
            {
                "instance": instance.name,
                "wall s": number(geometric_mean(wall)),
                "CPU s": number(geometric_mean(cpu)),
                "mean gap": number(ours.mean(), 4, "%"),
                "worst gap": number(ours.max(), 4, "%"),
                "LKH improved": _by_lkh(solutions),
                "fast-tsp gap": number(theirs, 4, "%"),
            }
        )
    return rows


def gains(folder: Path, out: Path) -> Table:
    """Where the gain comes from: each row adds one thing to the row above. One seed."""
    warm_up("lkh", "auto")
    results: dict[str, list[tuple[float, float, Solution]]] = {}
    for instance, optimum in with_optima(folder, PLAIN_CALL[:3]):
        began = time.perf_counter()
        graph = sparsify(instance, "evolved", FRESH)
        spent = time.perf_counter() - began
        as_elkai = partial(solve, instance, seed=FRESH, runs=10, lkh_parameters={"MOVE_TYPE": 5})
        for name, before, solution in (
            ("our graph, LKH's own settings", spent, as_elkai(graph=replace(graph, tour=None))),
            ("and our start tour", spent, as_elkai(graph=graph)),
            ("and our settings: the plain call", 0, solve(instance, seed=FRESH)),
            ("without LKH: builtin", 0, solve(instance, "builtin", seed=FRESH)),
        ):
            entry = before + solution.seconds, percent_above(solution.length, optimum), solution
            results.setdefault(name, []).append(entry)
    return [
        {
            "run": name,
            "wall s": number(geometric_mean(seconds)),
            "mean gap": number(np.mean(gaps), 4, "%"),
            "LKH found the tour": _by_lkh(solutions),
        }
        for name, entries in results.items()
        for seconds, gaps, solutions in [zip(*entries, strict=True)]
    ]


def generated(folder: Path, out: Path) -> Table:
    """The plain call on each generated family, and how often LKH improved on its start."""
    warm_up("lkh", "auto")
    rows = []
    for family in FAMILIES:
        solutions = [solve(generate(family, 1000, seed), seed=seed) for seed in SEEDS]
        rows.append(
            {
                "instance": f"{family}:1000",
                "wall s": number(geometric_mean([each.seconds for each in solutions])),
                "LKH improved": _by_lkh(solutions),
            }
        )
    return rows
