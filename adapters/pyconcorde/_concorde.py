"""The names of pyconcorde's extension module, which some scripts call directly."""

import os

import numpy as np

from adapters.pyconcorde.tsp import ComputedTour, TSPSolver
from adapters.pyconcorde.util import LoadError
from sparsify_plugin._basics import warn
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem import Instance


class _CCdatagroup:
    """The cities of a problem. A coordinate that they lack is an empty array."""

    def __init__(self, instance: Instance | None = None) -> None:
        self.instance = instance

    def _axis(self, name: str) -> Array:
        values = getattr(TSPSolver(self.instance), name)
        return np.array([]) if values is None else values

    x = property(lambda self: self._axis("x"))
    y = property(lambda self: self._axis("y"))
    z = property(lambda self: self._axis("z"))


def _CCutil_gettsplib(fname: str | os.PathLike[str]) -> tuple[int, _CCdatagroup | None]:
    """The number of cities in a TSPLIB file, and their data.

    As in pyconcorde, a file that cannot be read gives (-1, None). A warning says why.
    """
    try:
        solver = TSPSolver.from_tspfile(fname)
    except LoadError as error:
        warn(str(error))
        return -1, None
    return solver._ncount, _CCdatagroup(solver.instance)


def _CCtsp_solve_dat(
    ncount: int,
    ingroup: _CCdatagroup | Instance,
    name: str,
    timebound: float,
    silent: int,
    seed: int = 0,
) -> ComputedTour:
    """`TSPSolver.solve` on a data group, or on a solver's `_data`. No file takes the `name`."""
    instance = ingroup.instance if isinstance(ingroup, _CCdatagroup) else ingroup
    if not isinstance(instance, Instance) or instance.n != ncount:
        raise InputError(
            f"The data group does not hold {ncount} cities. Pass both as _CCutil_gettsplib "
            "returned them."
        )
    return TSPSolver(instance).solve(timebound, not silent, seed)
