"""Against elkai: the call that users make, with no known optimum and everything included."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..cases.finding import Case, find_cases
from ..families.matrices import HELD_OUT, MATRIX_SUITE, paint
from ..runs.protocol import Side
from ..tables import Table
from .harness import elkai, generated_cases, measured, side, summary

SEEDS = int(os.environ.get("BENCHMARK_SEEDS", 5))  # of our side; elkai has one fixed seed
STORED = Side("full", {"call": "stored", "graph": "full"})
SMALL_LOOPS = {10: 400, 20: 400, 100: 50}  # cities: instances
ONE_WAY_COUNTS = {200: 6, 500: 3}  # the same, for each family


def _names(families: Iterable[Callable[..., Any]]) -> list[str]:
    return [family.__name__ for family in families]


def _against(baselines: Sequence[Side], cases: Sequence[Case], out: Path) -> pd.DataFrame:
    """The baselines once, taking turns with our first seed; then our other seeds."""
    own = side("default")
    measured(cases, [*baselines, own], out)
    return measured(cases, [own], out, seeds=SEEDS)


def plain(folder: Path, out: Path) -> Table:
    """300 to 750 points, against elkai's ten runs and against its one."""
    cases = generated_cases(["uniform", "clustered"], (300, 500, 750), 1)
    runs = _against([elkai("full"), elkai("full", "one_run", runs=1)], cases, out)
    return summary(runs, "instance") + summary(runs) + summary(runs, baseline="one_run")


def small(folder: Path, out: Path) -> Table:
    """Loops through elkai's class and through ours; `solve` beside them shows what was proved."""
    cases = [
        case
        for n, count in SMALL_LOOPS.items()
        for case in generated_cases(["uniform"], [n], count)
    ]
    runs = measured(
        cases,
        [elkai("full"), elkai("full", "one_run", runs=1), elkai("auto", "drop-in"), side("solve")],
        out,
    )
    return summary(runs, "n") + summary(runs[runs["method"] == "drop-in"], "n", "one_run")


def one_way(folder: Path, out: Path) -> Table:
    """Generated one-way driving times. No setting was tuned on the family `streets`."""
    table = []
    for n, count in ONE_WAY_COUNTS.items():
        cases = generated_cases(["oneway", "streets"], [n], count)[1:]  # the first was tuned on
        runs = _against([elkai("full")], cases, out)
        table += summary(runs, "instance") + summary(runs, "family") + summary(runs, "n")
    return table


def matrices(folder: Path, out: Path) -> Table:
    """The Matrix suite, and families that nothing was tuned on, against elkai's stored lengths."""
    table = []
    for name, families in (("suite", MATRIX_SUITE), ("paint", [paint]), ("held out", HELD_OUT)):
        runs = measured(generated_cases(_names(families), (100, 300), 3), [STORED, side(name)], out)
        table += summary(runs, "n") + summary(runs[runs["n"] == 300], "family")
    return table


def quality(folder: Path, out: Path) -> Table:
    """How often the default call is longer than elkai's stored length, on 1,000 points."""
    cases = generated_cases(["uniform"], [1000], 30)
    return summary(measured(cases, [STORED, side("default")], out), "n")


def asymmetric(folder: Path, out: Path) -> Table:
    """TSPLIB's ATSP files, from the folder `atsp` beside the other."""
    cases = find_cases(sorted(map(str, (folder.parent / "atsp").glob("*.atsp"))))
    runs = measured(cases, [elkai("full"), side("default")], out)
    return summary(runs, "instance") + summary(runs)
