"""Against Concorde's own call: full proofs, and the tight graph."""

import os
import re
from pathlib import Path
from unittest.mock import patch

from ..cases.finding import find_cases, named_cases
from ..families.matrices import MATRIX_SUITE
from ..tables import Table
from . import suites
from .harness import generated_cases, measured, side, summary

STOCK, TIGHT, PROVED = side("full", "full"), side("tight"), side("certify", certify=True)
LIMIT = 45.0  # seconds


def concorde(folder: Path, out: Path) -> Table:
    """The tight graph on the Concorde suite: three seeds of ours, and one of the slow baseline."""
    cases = named_cases(folder, suites.CONCORDE)
    measured(cases, [STOCK, TIGHT], out, "concorde", LIMIT)
    runs = measured(cases, [TIGHT], out, "concorde", LIMIT, seeds=3)
    return summary(runs, "instance") + summary(runs)


def proof_suite(folder: Path, out: Path) -> Table:
    """The full proof on the Proof suite, with three seeds for each side."""
    cases = named_cases(folder, suites.PROOF_SUITE)
    runs = measured(cases, [STOCK, PROVED], out, "concorde", LIMIT, seeds=3)
    return summary(runs, "instance") + summary(runs)


def proof_small(folder: Path, out: Path) -> Table:
    """Random points, with one thread for each side, and Concorde's files in memory."""
    sizes = {20: 200, 50: 200, 100: 200, 200: 50}
    cases = [
        case for n, count in sizes.items() for case in generated_cases(["uniform"], [n], count)
    ]
    own = side("certify", certify=True, threads=1)
    with patch.dict(os.environ, TMPDIR="/dev/shm"), patch("tempfile.tempdir", "/dev/shm"):
        return summary(measured(cases, [STOCK, own], out, "concorde"), "n")


def proof_mid(folder: Path, out: Path) -> Table:
    """Random points: the full proof, and the default call of the pyconcorde drop-in."""
    cases = generated_cases(["uniform"], [300], 40) + generated_cases(["uniform"], [500], 20)
    return summary(
        measured(cases, [STOCK, PROVED, side("drop-in", try_proof=True)], out, "concorde", LIMIT),
        "n",
    )


def proof_public(folder: Path, out: Path) -> Table:
    """TSPLIB and its ATSP files up to 200 cities, and the Matrix suite at 100; one thread each."""
    groups = {
        name: [
            case
            for case in find_cases([str(path)])
            if 0 < int("0" + re.sub(r"\D", "", case.name)) <= 200
        ]
        for name, path in (("TSPLIB", folder), ("ATSP", folder.parent / "atsp"))
    }
    groups["matrices"] = generated_cases([family.__name__ for family in MATRIX_SUITE], [100], 1)
    table = []
    for name, cases in groups.items():
        runs = measured(
            cases, [STOCK, side(name, certify=True, threads=1)], out / name, "concorde", 10
        )
        table += summary(runs) + summary(runs[runs["wall_vs_full"] < 1], "instance")
    return table


def proof_steps(folder: Path, out: Path) -> Table:
    """The elimination alone, the proof on one core, and on all; on three of the Proof suite."""
    own = [
        side("builtin", solver="builtin", certify=True),
        side("one core", certify=True, threads=1),
        PROVED,
    ]
    return summary(
        measured(named_cases(folder, suites.PROOF_SUITE[:3]), [STOCK, *own], out, "concorde", LIMIT)
    )


def concorde_generated(folder: Path, out: Path) -> Table:
    """How often the tight graph has the best length known, on matrices and among duplicates."""
    best = side("full", certify=True, time_limit=5, seed=1)
    matrices = generated_cases([family.__name__ for family in MATRIX_SUITE], (100, 300), 3)
    points = generated_cases(["duplicates"], [300], 20)
    return summary(measured(matrices, [best, TIGHT], out, "concorde"), "n") + summary(
        measured(points, [best, TIGHT], out, "concorde"), "family"
    )


def concorde_large(folder: Path, out: Path) -> Table:
    """What `certify` has found on pcb3038 when a minute is up."""
    return summary(measured(named_cases(folder, ["pcb3038"]), [PROVED], out, "concorde", 60))
