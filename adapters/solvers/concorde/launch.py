"""One run of Concorde's process: by our driver if that works, and else by the plain call."""

import json
import math
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sparsify_plugin._runtime import Array, OutOfTimeError
from sparsify_plugin.errors import CrashError, InputError, SolverError
from sparsify_plugin.io import load_tour
from sparsify_plugin.solving.state import SolverSearch

from ..._process.job import new_job
from ..libraries import concorde_library
from .child.files import NEW_BOUND, NEW_TOUR, OPEN, OTHER_LENGTHS, PROOF, STOCK

MOST_CITIES = 99_999
# Up to this many cities: the efforts at the root, and in the tree. See `Effort`.
EFFORTS = (
    (250, [(0, 10, 100)], (0, 10, 100)),
    (1200, [(0, 10, 100), (10, 3, 20)], (8, 10, 100)),
    (
        math.inf,
        [(0, 100, 1000), (0, 10, 100), *((chunk, 3, 20) for chunk in (8, 12, 16))],
        (12, 3, 20),
    ),
)


class Input(NamedTuple):
    """A problem in Concorde's whole numbers."""

    n: int
    files: dict[str, str | bytes]
    start: Array | None
    core: Array | None = None  # edges that hold `start`; without them there is only the plain call


class Outcome(NamedTuple):
    """See `child.files` for the verdicts."""

    verdict: int
    tour: Array | None = None
    length: int = 0  # as Concorde measures the tour


class Reports(NamedTuple):
    """Where news goes while Concorde runs."""

    tour: Callable[[Array], object] = lambda _: None
    bound: Callable[[float], object] = lambda _: None


def c_ints(values: Array) -> bytes:
    """An array as Concorde's process reads it."""
    return values.astype(np.intc).tobytes()


def launch(search: SolverSearch, given: Input, reports: Reports) -> Outcome:
    """Raises `OutOfTimeError` at the deadline."""
    if given.n > MOST_CITIES:
        raise SolverError(
            f'Concorde cannot branch above {MOST_CITIES:,} cities. Use solver="lkh" (--solver lkh).'
        )
    if given.start is not None and given.core is not None:
        try:
            return _run(search, given, reports, PROOF)
        except CrashError as error:
            if OTHER_LENGTHS in str(error):
                raise
            search.echo(f"Falling back on Concorde's own solver: {error}")
    return _run(search, given, reports, STOCK)


def _run(search: SolverSearch, given: Input, reports: Reports, goal: str) -> Outcome:
    search.workers.check()
    files = {**given.files, "settings": json.dumps(_settings(search, given.n, goal))}
    if given.start is not None:
        files["start"] = c_ints(given.start)
    if given.core is not None:
        files["core"] = c_ints(given.core)

    with new_job(in_memory=goal != STOCK) as job:
        job.write(files)
        listener = partial(_on_line, search, reports, job.folder)
        module = f"{__package__}.child"
        try:
            finished = job.run("Concorde", module, concorde_library(), search.workers, listener)
        finally:
            search.solver_cpu.append(job.cpu_seconds)
        if not finished:
            _report_left_tour(job.folder, given.n, reports)
            raise OutOfTimeError
        outcome = _outcome(job.folder)

    if outcome.tour is not None:
        reports.tour(outcome.tour)
    if goal == STOCK and outcome.verdict == OPEN:
        raise OutOfTimeError
    return outcome


def _settings(search: SolverSearch, n: int, goal: str) -> dict[str, object]:
    """What Concorde's process is to do."""
    _, root, tree = next(row for row in EFFORTS if n <= row[0])
    seconds = None
    if math.isfinite(left := search.seconds_left):  # a little less, so that it can write its tour
        seconds = max(0.9 * left, left - 1, 0.001)
    return {
        "n": n,
        "goal": goal,
        "seed": search.solver_seed(),
        "root": root,
        "tree": tree,
        "processes": search.workers.threads if hasattr(os, "fork") else 1,
        "silent": int(not search.verbose),
        "seconds": seconds,
    }


def _on_line(search: SolverSearch, reports: Reports, folder: Path, line: str) -> bool:
    """Pass on the news in a line of Concorde's output, and say whether to stop it."""
    search.echo(line)
    if line.startswith(NEW_BOUND):
        reports.bound(float(line.split()[-1]))
    elif line.startswith(NEW_TOUR):
        reports.tour(np.fromfile(folder / line.split()[-1], np.intc))
    return search.within_gap()


def _report_left_tour(folder: Path, n: int, reports: Reports) -> None:
    """Concorde's own solver leaves each better tour in a file, which a stop may have cut short."""
    with suppress(InputError):
        tour = load_tour(folder / "run.sol")
        if len(tour) == n:
            reports.tour(tour)


def _outcome(folder: Path) -> Outcome:
    """Read what `child.files.finish` has written."""
    result = np.fromfile(folder / "result", np.intc)
    verdict, length, tour = int(result[0]), int(result[1]), result[2:]
    return Outcome(verdict, tour if len(tour) else None, length)
