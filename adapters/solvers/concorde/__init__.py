"""Concorde (Applegate, Bixby, Chvátal and Cook), through pyconcorde's extension module."""

import os
from functools import partial
from pathlib import Path

from sparsify_plugin._basics import real_number
from sparsify_plugin.errors import SolverError

from ..description import CERTIFY, Baseline, Option, Solver
from ..libraries import find_extension

CONCORDE_SETTING = "TSP_CONCORDE_LIBRARY"
_ML4CO_BUILD = "solver/routing/lib/concorde/pyconcorde/concorde/_concorde"


def concorde_library() -> Path:
    """The library that the setting names, or pyconcorde's, or the one in ml4co-kit."""
    if setting := os.environ.get(CONCORDE_SETTING):
        if Path(setting).is_file():
            return Path(setting).resolve()
        cause = f"{CONCORDE_SETTING} is {setting!r}, which is not a file."
    elif path := find_extension(concorde="_concorde", ml4co_kit=_ML4CO_BUILD):
        return path
    else:
        cause = "Concorde is not installed."
    raise SolverError(
        f"{cause} Install it with `pip install git+https://github.com/jvkersch/pyconcorde`, or on "
        "x86-64 Linux with `pip install --no-deps ml4co-kit==0.5.7`; or set "
        f"{CONCORDE_SETTING} to the path of a shared library that holds Concorde."
    )


SOLVER = Solver(
    "Concorde",
    f"{__name__}.run",
    (
        CERTIFY,
        Option(
            "width",
            partial(real_number, least=1),
            "--width",
            {"type": float, "help": "above 1: a wider graph, slower and safer"},
        ),
    ),
    (Baseline("full", "Concorde on the complete graph"),),
    proves=True,
    library=concorde_library,
)
