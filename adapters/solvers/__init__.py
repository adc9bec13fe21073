"""The table of solvers.

It loads neither NumPy nor any solver's code: the commands list it, and small instances are solved
before any solver starts.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from sparsify_plugin._basics import real_number, whole_number

from .description import LARGEST_INT, Option, Solver
from .libraries import concorde_library, lkh_library


def _checked_lkh_parameters(option: str, parameters: object) -> dict[str, str]:
    from .lkh.parameters import checked_parameters

    return checked_parameters(option, parameters)


def _lkh_flag_action(**settings: Any) -> Any:
    from .lkh.parameters import CollectParameters

    return CollectParameters(**settings)


def _lkh_time_limit(options: Mapping[str, Any]) -> float:
    """elkai's LKH mishandles TOTAL_TIME_LIMIT, so the caller keeps that clock."""
    return float(options.get("lkh_parameters", {}).get("TOTAL_TIME_LIMIT", math.inf))


def _write_lkh_tour_file(options: Mapping[str, Any], tour: Any, length: float) -> None:
    """Honour TOUR_FILE. As in LKH, a $ in its name stands for the length."""
    if path := options.get("lkh_parameters", {}).get("TOUR_FILE"):
        from sparsify_plugin import save_tour

        save_tour(tour, path.replace("$", f"{length:.12g}"))


_count = partial(whole_number, least=1, most=LARGEST_INT)

_CERTIFY = Option(
    "certify",
    lambda _, value: bool(value),
    "--certify",
    {"action": "store_true", "help": "prove the tour optimal on the complete graph"},
)
_TARGET = Option(
    "target",
    real_number,
    "--target",
    {"type": float, "metavar": "LENGTH", "help": "stop at a tour this short"},
)
_RUNS = Option(
    "runs", _count, "--runs", {"type": int, "help": "independent searches; default: one"}
)
_TRIALS = Option("trials", _count, "--trials", {"type": int, "help": "per run"})
_LKH_PARAMETERS = Option(
    "lkh_parameters",
    _checked_lkh_parameters,
    "--lkh",
    {"action": _lkh_flag_action, "metavar": "KEY=VALUE", "help": "a raw LKH parameter"},
)
_WIDTH = Option(
    "width",
    partial(real_number, least=1),
    "--width",
    {"type": float, "help": "above 1: a wider graph, slower and safer"},
)

SOLVERS = {
    "lkh": Solver(
        "LKH",
        f"{__name__}.lkh.run",
        (_CERTIFY, _TARGET, _RUNS, _TRIALS, _LKH_PARAMETERS),
        insisting=frozenset({"trials", "lkh_parameters"}),
        own_limit=_lkh_time_limit,
        library=lkh_library,
        afterwards=_write_lkh_tour_file,
    ),
    "concorde": Solver(
        "Concorde",
        f"{__name__}.concorde.run",
        (_CERTIFY, _WIDTH),
        proves=True,
        library=concorde_library,
    ),
    # The package's own search, with neither LKH nor Concorde, and no child process.
    "builtin": Solver("The built-in search", None, (_CERTIFY, _TARGET, _RUNS)),
}
DEFAULT_SOLVER = "lkh" if SOLVERS["lkh"].installed else "builtin"


def owners_of(option: str) -> list[str]:
    """The solvers that take this option."""
    return [
        name
        for name, solver in SOLVERS.items()
        if any(own.name == option for own in solver.options)
    ]
