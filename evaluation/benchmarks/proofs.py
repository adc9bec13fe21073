"""Proofs, against Concorde's own call. Together they take about ten minutes."""

import os
import re
from pathlib import Path
from unittest.mock import patch

from ..cases.finding import Case, find_cases
from ..families.matrices import MATRIX_SUITE
from ..tables import Table
from .harness import generated_cases, measured, side, summary

CONCORDE = side("full", "full")
PROVED = side("certify", certify=True)


def _uniform(counts: dict[int, int]) -> list[Case]:
    """So many instances of random points for each size."""
    return [
        case for n, count in counts.items() for case in generated_cases(["uniform"], [n], count)
    ]


def proof_small(folder: Path, out: Path) -> Table:
    """Up to 200 random points, with one thread for each side, and Concorde's files in memory."""
    cases = _uniform({20: 100, 50: 100, 100: 50, 200: 12})
    sides = [CONCORDE, side("certify", certify=True, threads=1)]
    with patch.dict(os.environ, TMPDIR="/dev/shm"), patch("tempfile.tempdir", "/dev/shm"):
        return summary(measured(cases, sides, out, "concorde"), "n")


def proof_mid(folder: Path, out: Path) -> Table:
    """300 and 500 random points: the proof, and the unproved call."""
    sides = [CONCORDE, PROVED, side("unproved")]
    return summary(measured(_uniform({300: 8, 500: 4}), sides, out, "concorde", 45), "n")


def proof_large(folder: Path, out: Path) -> Table:
    """1,000 random points, with a limit of 70 seconds for each side."""
    return summary(
        measured(_uniform({1000: 2}), [CONCORDE, PROVED], out, "concorde", 70), "instance"
    )


def proof_public(folder: Path, out: Path) -> Table:
    """TSPLIB and its ATSP files up to 200 cities, and the Matrix suite at 100; one thread each.

    Each instance on which we are slower gets a row of its own.
    """
    groups = {
        "TSPLIB": _small_files(folder),
        "ATSP": _small_files(folder.parent / "atsp"),
        "matrices": generated_cases([family.__name__ for family in MATRIX_SUITE], [100], 1),
    }
    table = []
    for name, cases in groups.items():
        sides = [CONCORDE, side(name, certify=True, threads=1)]
        runs = measured(cases, sides, out / name, "concorde", 5)
        table += summary(runs)
        table += summary(runs[runs["wall_vs_full"] < 1], "instance")
    return table


def _small_files(folder: Path) -> list[Case]:
    """Those whose name holds a size of at most 200."""
    cases = find_cases([str(folder)])
    sizes = [int("0" + re.sub(r"\D", "", case.name)) for case in cases]
    return [case for case, size in zip(cases, sizes, strict=True) if 0 < size <= 200]
