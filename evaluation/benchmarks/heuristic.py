"""Against elkai: the call that users make, with no known optimum and everything included."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..families.matrices import HELD_OUT, MATRIX_SUITE, paint
from ..runs.protocol import Side
from ..tables import Table
from .harness import atsp_cases, elkai, generated_cases, in_groups, measured, side, summary
from .suites import FRESH

SEEDS = 3  # of our side; elkai has one fixed seed
ELKAI, ONE_RUN = elkai("full"), elkai("full", "one_run", runs=1)
DEFAULT = side("default")
STORED = Side("full", {"call": "stored", "graph": "full"})
FRESH_ROADS = FRESH + 20  # The roads of the seeds before this one were looked at while tuning.
SMALL_LOOPS = {10: 400, 20: 400, 50: 100}  # cities: instances


def _names(families: Iterable[Callable[..., Any]]) -> list[str]:
    return [family.__name__ for family in families]


def plain(folder: Path, out: Path) -> Table:
    """300 points, spread evenly or in clusters, against elkai's ten runs and against its one."""
    cases = generated_cases(["uniform", "clustered"], [300], 16)
    runs = in_groups(cases, [ELKAI, ONE_RUN], [DEFAULT], out, seeds=SEEDS)
    return summary(runs, "family") + summary(runs, "family", "one_run")


def small(folder: Path, out: Path) -> Table:
    """Loops through elkai's class and through ours; `solve` beside them shows what was proved."""
    cases = [
        case
        for n, count in SMALL_LOOPS.items()
        for case in generated_cases(["uniform"], [n], count)
    ]
    runs = measured(cases, [ELKAI, ONE_RUN, elkai("auto", "drop-in"), side("solve")], out)
    return summary(runs, "n") + summary(runs[runs["method"] == "drop-in"], "n", "one_run")


def one_way(folder: Path, out: Path) -> Table:
    """Generated one-way driving times, of two families."""
    table = []
    for n in (200, 500):
        cases = generated_cases(["oneway", "streets"], [n], 8, FRESH_ROADS)
        runs = in_groups(cases, [ELKAI], [DEFAULT], out, seeds=SEEDS)
        table += summary(runs, "n") + summary(runs, "family")
    return table


def matrices(folder: Path, out: Path) -> Table:
    """The Matrix suite, and families that nothing was tuned on, against elkai's stored lengths."""
    table = []
    for name, families in (("tuned on", [*MATRIX_SUITE, paint]), ("held out", HELD_OUT)):
        runs = measured(generated_cases(_names(families), (100, 300), 3), [STORED, side(name)], out)
        table += summary(runs) + summary(runs, "n") + summary(runs[runs["n"] == 300], "family")
    return table


def quality(folder: Path, out: Path) -> Table:
    """How often the default call is longer than elkai's stored length, on 1,000 points."""
    cases = generated_cases(["uniform"], [1000], 30)
    return summary(measured(cases, [STORED, DEFAULT], out), "n")


def asymmetric(folder: Path, out: Path) -> Table:
    """TSPLIB's ATSP files."""
    cases = atsp_cases(folder)
    runs = in_groups(cases, [ELKAI], [DEFAULT], out)
    return summary(runs, "instance") + summary(runs)
