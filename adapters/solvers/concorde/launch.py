"""One run of Concorde's process: by our driver if that works, and else by the plain call."""

import json
import math
import os
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sparsify_plugin._runtime import Array, OutOfTimeError
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.io import load_tour

from ..._process.job import CrashError, new_job
from ..libraries import concorde_library
from ..search import SolverSearch
from .child.files import NEW_BOUND, NEW_TOUR, OPEN, OTHER_LENGTHS, PROOF, SAFE_GRAPH, STOCK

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
    survivors: Array | None = None


class Reports(NamedTuple):
    """Where news goes while Concorde runs."""

    tour: Callable[[Array], object] = lambda _: None
    bound: Callable[[float], object] = lambda _: None


def c_ints(values: Array) -> bytes:
    """An array as Concorde's process reads it."""
    return values.astype(np.intc).tobytes()


def launch(
    search: SolverSearch, given: Input, reports: Reports, goal: str = PROOF, slack: int = 0
) -> Outcome:
    """Raises `OutOfTimeError` at the deadline. Only a proof can fall back on the plain call."""
    if given.n > MOST_CITIES:
        raise SolverError(
            f'Concorde cannot branch above {MOST_CITIES:,} cities. Use solver="lkh" (--solver lkh).'
        )
    if given.start is not None and given.core is not None:
        try:
            return _run(search, given, reports, goal, slack)
        except CrashError as error:
            if goal != PROOF or OTHER_LENGTHS in str(error):
                raise
            search.echo(f"Falling back on Concorde's own solver: {error}")
    return _run(search, given, reports, STOCK, 0)


def _run(search: SolverSearch, given: Input, reports: Reports, goal: str, slack: int) -> Outcome:
    search.workers.check()
    left, files = search.seconds_left, dict(given.files)
    _, root, tree = next(row for row in EFFORTS if given.n <= row[0])
    root = EFFORTS[-1][1] if goal == SAFE_GRAPH else root
    settings = {
        "n": given.n, "goal": goal, "slack": slack, "seed": search.solver_seed(),
        "root": root, "tree": tree,
        "processes": search.workers.threads if hasattr(os, "fork") else 1,
        "silent": int(not search.verbose),
        "seconds": max(0.9 * left, left - 1, 0.001) if math.isfinite(left) else None,
    }  # fmt: skip
    for name, numbers in (("start", given.start), ("core", given.core)):
        files |= {} if numbers is None else {name: c_ints(numbers)}
    with new_job(in_memory=goal != STOCK) as job:

        def on_line(line: str) -> bool:
            search.echo(line)
            if line.startswith(NEW_BOUND):
                reports.bound(float(line.split()[-1]))
            elif line.startswith(NEW_TOUR):
                reports.tour(np.fromfile(job.folder / line.split()[-1], np.intc))
            return search.within_gap()

        job.write({**files, "settings": json.dumps(settings)})
        try:
            finished = job.run(
                "Concorde", f"{__package__}.child", concorde_library(), search.workers, on_line
            )
        finally:
            search.solver_cpu.append(job.cpu_seconds)
        if not finished:
            with suppress(InputError):  # its own solver leaves each better tour here
                if len(tour := load_tour(job.folder / "run.sol")) == given.n:
                    reports.tour(tour)
            raise OutOfTimeError
        result = np.fromfile(job.folder / "result", np.intc)
        ends = np.fromfile(job.folder / "survivors", np.intc) if goal == SAFE_GRAPH else None
    outcome = Outcome(result[0], result[2:] if len(result) > 2 else None, int(result[1]), ends)
    if outcome.tour is not None:
        reports.tour(outcome.tour)
    if goal == STOCK and outcome.verdict == OPEN:
        raise OutOfTimeError
    return outcome
