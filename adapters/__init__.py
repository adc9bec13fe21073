"""Solve with LKH, Concorde or the built-in search, on a sparse graph."""

from typing import TYPE_CHECKING

from sparsify_plugin.basics import lazy_names
from sparsify_plugin.errors import InputError, NoTourError, SolverError, SolverWarning

if TYPE_CHECKING:
    from .batch.many import Failure as Failure
    from .batch.many import solve_many as solve_many
    from .solving.call import solve as solve
    from .solving.safety import safe_graph as safe_graph
    from .solving.solution import Solution as Solution

_HOMES = {
    "Failure": ".batch.many",
    "safe_graph": ".solving.safety",
    "Solution": ".solving.solution",
    "solve": ".solving.call",
    "solve_many": ".batch.many",
}
__all__ = ["InputError", "NoTourError", "SolverError", "SolverWarning"]
__all__ += list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES, modules=("elkai", "networkx", "pyconcorde"))
