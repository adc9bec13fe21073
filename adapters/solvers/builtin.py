"""The package's own search, with neither LKH nor Concorde, and no child process."""

from dataclasses import replace

from . import lkh
from .description import CERTIFY, RUNS, TARGET, Solver

SOLVER = Solver(
    "The built-in search",
    None,
    (CERTIFY, TARGET, RUNS),
    tuple(replace(baseline, solver="lkh") for baseline in lkh.SOLVER.baselines),
)
