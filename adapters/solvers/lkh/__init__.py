"""LKH (Keld Helsgaun), through elkai's extension module."""

from pathlib import Path

from sparsify_plugin.errors import SolverError

from ..description import CERTIFY, RUNS, TARGET, Baseline, Option, Solver, counting_option
from ..libraries import find_extension
from .parameters import CollectParameters, checked_parameters, total_time_limit, write_tour_file

INSISTING = frozenset({"trials", "lkh_parameters"})
POPMUSIC = {"CANDIDATE_SET_TYPE": "POPMUSIC", "INITIAL_PERIOD": 100}


def lkh_library() -> Path:
    """elkai's extension module."""
    if path := find_extension("elkai", "_elkai"):
        return path
    raise SolverError("LKH is not installed. Install it with: pip install 'elkai>=2.0.1,<2.1'")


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
        Baseline("popmusic", "LKH with POPMUSIC", {"lkh_parameters": POPMUSIC}),
    ),
    insisting=INSISTING,
    own_limit=total_time_limit,
    library=lkh_library,
    afterwards=write_tour_file,
)
