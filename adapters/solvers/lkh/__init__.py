"""LKH (Keld Helsgaun), through elkai's extension module."""

import sys
from pathlib import Path

from sparsify_plugin.errors import SolverError

from ..description import CERTIFY, RUNS, TARGET, Baseline, Option, Solver, counting_option
from ..libraries import find_extension
from .parameters import CollectParameters, checked_parameters, total_time_limit, write_tour_file

NO_ELKAI_FROM = (3, 14)  # Python; as in pyproject.toml
INSISTING = frozenset({"trials", "lkh_parameters"})
POPMUSIC = {"CANDIDATE_SET_TYPE": "POPMUSIC", "INITIAL_PERIOD": 100}


def lkh_library() -> Path:
    """elkai's extension module."""
    if path := find_extension(elkai="_elkai"):
        return path
    remedy = "Install it with: pip install 'elkai>=2.0.1,<2.1'"
    if sys.version_info >= NO_ELKAI_FROM:
        remedy = (
            "It comes with elkai, which does not build on Python 3.14 or later. Use Python 3.13, "
            'or solver="builtin" (--solver builtin).'
        )
    raise SolverError(f"LKH is not installed. {remedy}")


SOLVER = Solver(
    "LKH",
    f"{__name__}.run",
    (
        CERTIFY,
        TARGET,
        RUNS,
        counting_option("trials", "per run"),
        Option(
            "lkh_parameters",
            checked_parameters,
            "--lkh",
            {"action": CollectParameters, "metavar": "KEY=VALUE", "help": "a raw LKH parameter"},
        ),
    ),
    (
        Baseline("full", "LKH on the complete graph"),
        Baseline("one_run", "a single run of LKH", {"runs": 1}, None, ("plain", "graph_alone")),
        Baseline("popmusic", "LKH with POPMUSIC", {"lkh_parameters": POPMUSIC}),
    ),
    insisting=INSISTING,
    own_limit=total_time_limit,
    library=lkh_library,
    afterwards=write_tour_file,
)
