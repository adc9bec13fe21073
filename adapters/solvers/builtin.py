"""The package's own search, with neither LKH nor Concorde, and no child process."""

from dataclasses import replace

from . import lkh
from .description import RUNS, TARGET, Solver

SOLVER = Solver(
    "The built-in search",
    None,
    (TARGET, RUNS),
    tuple(replace(baseline, solver="lkh") for baseline in lkh.SOLVER.baselines),
)
