"""Solve with LKH or Concorde on a sparse graph."""

from typing import TYPE_CHECKING

from sparsify_plugin.errors import InputError, NoTourError, SolverError, SolverWarning
from sparsify_plugin.lazy import lazy_names

if TYPE_CHECKING:
    from .batch import Failure as Failure
    from .batch import solve_many as solve_many
    from .solution import Solution as Solution
    from .solving import solve as solve

_HOMES = {"Failure": ".batch", "Solution": ".solution", "solve": ".solving", "solve_many": ".batch"}
__all__ = ["InputError", "NoTourError", "SolverError", "SolverWarning"]
__all__ += list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
