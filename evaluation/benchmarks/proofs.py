"""Proofs, against Concorde's own call."""

import os
import re
import time
from pathlib import Path
from unittest.mock import patch

from adapters import solve
from sparsify_plugin import verify

from ..cases.finding import Case, find_cases, named_cases
from ..families.matrices import MATRIX_SUITE
from ..tables import Table, number
from .harness import atsp_cases, generated_cases, in_groups, measured, side, summary
from .suites import LARGE_PROOFS

CONCORDE = side("full", "full")
ONE_THREAD = side("one thread", certify=True, threads=1)
LIMIT = 120  # seconds for each run; one that is cut short counts as that


def _uniform(counts: dict[int, int]) -> list[Case]:
    """So many instances of random points for each size."""
    return [
        case for n, count in counts.items() for case in generated_cases(["uniform"], [n], count)
    ]


def proof_small(folder: Path, out: Path) -> Table:
    """Up to 200 random points, with one thread for each side, and Concorde's files in memory."""
    cases = _uniform({20: 100, 50: 100, 100: 50, 200: 16})
    with patch.dict(os.environ, TMPDIR="/dev/shm"), patch("tempfile.tempdir", "/dev/shm"):
        return summary(measured(cases, [CONCORDE, ONE_THREAD], out, "concorde"), "n")


def proof_suite(folder: Path, out: Path) -> Table:
    """Ten TSPLIB instances of 1,002 to 2,392 cities, on one thread and on all."""
    cases, on_all = named_cases(folder, LARGE_PROOFS), side("all threads", certify=True)
    runs = in_groups(cases, [CONCORDE, ONE_THREAD], [on_all], out, "concorde", LIMIT)
    return summary(runs, "instance") + summary(runs)


def proof_builtin(folder: Path, out: Path) -> Table:
    """Our prover alone, on one thread. The time of a certificate includes its check."""
    alone = side("builtin", solver="builtin", certify=True, threads=1)
    cases = named_cases(folder, ["pr2392", "u1432", "fl417"])
    runs = measured(cases, [CONCORDE, alone], out, "concorde", LIMIT, jobs=2)
    table = []
    for case in cases:
        own = runs[runs["instance"] == case.name].set_index("method")["wall"]
        path = out / f"{case.name}.json"
        written = solve(case.instance(), "builtin", certificate=path, threads=1)
        began = time.perf_counter()
        verify(case.instance(), path)
        table.append(
            {
                "instance": case.name,
                "Concorde s": number(own["full"]),
                "our s": number(own["builtin"]),
                "with a certificate, s": number(written.seconds),
                "verify s": number(time.perf_counter() - began),
                "MB": number(path.stat().st_size / 1e6),
            }
        )
    return table


def proof_public(folder: Path, out: Path) -> Table:
    """TSPLIB up to 200 cities, its ATSP files, and the Matrix suite at 100; one thread each.

    Each instance on which we are slower gets a row of its own.
    """
    groups = {
        "TSPLIB": _small_files(folder),
        "ATSP": atsp_cases(folder),
        "matrices": generated_cases([family.__name__ for family in MATRIX_SUITE], [100], 2),
    }
    table = []
    for name, cases in groups.items():
        sides = [CONCORDE, side(name, certify=True, threads=1)]
        runs = measured(cases, sides, out / name, "concorde", 5, jobs=2)
        table += summary(runs)
        table += summary(runs[runs["wall_vs_full"] < 1], "instance")
    return table


def _small_files(folder: Path) -> list[Case]:
    """Those whose name holds a size of at most 200."""
    cases = find_cases([str(folder)])
    sizes = [int("0" + re.sub(r"\D", "", case.name)) for case in cases]
    return [case for case, size in zip(cases, sizes, strict=True) if 0 < size <= 200]
