"""Against elkai: the call that users make, with no known optimum and everything included."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..cases.finding import find_cases, named_cases
from ..families.matrices import HELD_OUT, MATRIX_SUITE, paint
from ..runs.protocol import ALONE, TO_TARGET, Side, sides
from ..tables import Table
from . import suites
from .harness import elkai, generated_cases, measured, side, summary

STORED = Side("full", {"call": "stored", "graph": "full"})
SMALL_LOOPS = {10: 400, 20: 400, 100: 200}  # cities: instances


def _names(families: Iterable[Callable[..., Any]]) -> list[str]:
    return [family.__name__ for family in families]


def plain(folder: Path, out: Path) -> Table:
    """Three seeds of ours, against elkai's ten runs and its one, which have a fixed seed."""
    cases, own = named_cases(folder, suites.PLAIN_CALL), side("default")
    measured(cases, [elkai("full"), elkai("full", "one_run", runs=1), own], out)
    runs = measured(cases, [own], out, seeds=3)
    return [
        row
        for baseline in ("full", "one_run")
        for by in ("instance", None)
        for row in summary(runs, by, baseline)
    ]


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


def matrices(folder: Path, out: Path) -> Table:
    """The Matrix suite, and families that nothing was tuned on, against elkai's stored lengths."""
    table = []
    for name, families in (("suite", MATRIX_SUITE), ("paint", [paint]), ("held out", HELD_OUT)):
        runs = measured(generated_cases(_names(families), (100, 300), 3), [STORED, side(name)], out)
        table += summary(runs, "n") + summary(runs[runs["n"] == 300], "family")
    return table


def speed(folder: Path, out: Path) -> Table:
    """Side by side with elkai, on the first instances of `matrices` and `quality`."""
    suite = generated_cases(_names(MATRIX_SUITE), [300], 1)
    chosen = [elkai("full"), side("default")]
    runs = measured(suite + generated_cases(["uniform"], [1000], 2), chosen, out)
    return summary(runs, "n") + summary(runs[runs["n"] == 300], "family")


def quality(folder: Path, out: Path) -> Table:
    """How often the default call has the best length known, from elkai and from a longer search."""
    own = [side("default"), side("longer", solver="builtin", runs=2, seed=1)]
    uniform = measured(generated_cases(["uniform"], [1000], 30), [STORED, *own], out)
    return summary(uniform, "n") + summary(
        measured(generated_cases(["clustered", "mixed"], [2000], 15), own, out), "n"
    )


def lkh(folder: Path, out: Path) -> Table:
    """The time until a tour is within 0.05% of the optimum, which every side is told."""
    runs = measured(
        named_cases(folder, suites.LKH),
        sides("lkh", ["auto"]),
        out,
        limit=20,
        seeds=3,
        only=[TO_TARGET],
    )
    return summary(runs) + summary(runs, baseline="popmusic")


def gains(folder: Path, out: Path) -> Table:
    """Where the gain comes from: one run of LKH on each graph, without our tour and with it."""
    runs = measured(
        named_cases(folder, suites.PLAIN_CALL[:3]),
        sides("lkh", ["auto"]),
        out,
        limit=120,
        only=[ALONE],
    )
    return summary(runs, baseline="one_run")


def generated(folder: Path, out: Path) -> Table:
    """The default call on each family of points and roads, against the same without LKH."""
    cases = generated_cases(
        ["uniform", "clustered", "lattice", "duplicates", "road", "oneway"], [1000], 3
    )
    return summary(
        measured(cases, [side("full", solver="builtin"), side("default")], out), "family"
    )


def asymmetric(folder: Path, out: Path) -> Table:
    """TSPLIB's ATSP files, from the folder `atsp` beside the other."""
    cases = find_cases(sorted(map(str, (folder.parent / "atsp").glob("*.atsp"))))
    runs = measured(cases, [elkai("full"), side("default")], out)
    return summary(runs, "instance") + summary(runs)


def one_way(folder: Path, out: Path) -> Table:
    """Generated one-way driving times, through elkai's class and through ours."""
    return summary(
        measured(generated_cases(["oneway"], (200, 500), 1), [elkai("full"), elkai("auto")], out),
        "n",
    )


def paths(folder: Path, out: Path) -> Table:
    """The seconds of a closed tour, of a path, and of one with given ends."""
    cases = generated_cases(["uniform", "clustered", "road"], [1000], 3)
    tasks: dict[str, dict[str, Any]] = {
        "closed": {},
        "open": {"closed": False},
        "ends": {"start": "0", "end": "1"},
    }
    return [
        row
        for name, task in tasks.items()
        for row in summary(measured(cases, [side(name)], out / name, task=task), "family")
    ]
