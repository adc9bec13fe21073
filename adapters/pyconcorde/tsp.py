"""pyconcorde's `TSPSolver`."""

import math
import os
from typing import Any, NamedTuple

from adapters.pyconcorde.calls import (
    ELSEWHERE,
    concorde_order,
    concorde_solution,
    points_of,
    read_like_concorde,
)
from adapters.pyconcorde.util import EDGE_WEIGHT_TYPES as EDGE_WEIGHT_TYPES
from adapters.pyconcorde.util import LoadError
from adapters.pyconcorde.util import write_tsp_file as write_tsp_file
from sparsify_plugin._basics import Remedies, real_number, whole_number
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem import Instance
from sparsify_plugin.solving.solution import Solution
from sparsify_plugin.solving.status import TIME_LIMIT


class _Fields(NamedTuple):
    tour: Array
    optimal_value: float
    success: bool
    found_tour: bool
    hit_timebound: bool


class ComputedTour(_Fields):
    """What `TSPSolver.solve` returns.

    Attributes
    ----------
    tour, optimal_value, success, found_tour, hit_timebound
        pyconcorde's five fields, into which it unpacks.
    status, solution
        What is proved, and the whole `Solution`.

    Examples
    --------
    >>> TSPSolver.from_data([0, 30, 30, 0], [0, 0, 40, 40], "EUC_2D").solve(-1, False).status
    'optimal'
    """

    status: str
    solution: Solution


class TSPSolver:
    """Build one with `from_tspfile` or `from_data`.

    Parameters
    ----------
    instance : Instance, optional

    Examples
    --------
    >>> solver = TSPSolver.from_data([0, 30, 30, 0], [0, 0, 40, 40], "EUC_2D")
    >>> solver.solve(verbose=False).optimal_value
    140.0
    """

    def __init__(self, instance: Instance | None = None) -> None:
        self.instance = instance

    _data = property(lambda self: self.instance)
    _ncount = property(lambda self: -1 if self.instance is None else self.instance.n)

    @classmethod
    def from_tspfile(cls, fname: str | os.PathLike[str]) -> "TSPSolver":
        """Read a TSPLIB file. Cities are numbered as they are listed, whatever their ids."""
        try:
            return cls(read_like_concorde(os.fsdecode(fname)))
        except InputError as error:
            raise LoadError(*error.args) from None

    @classmethod
    def from_data(cls, xs: Any, ys: Any, norm: str, name: str | None = None) -> "TSPSolver":
        """Coordinates under a TSPLIB `norm`; "euclidean" and "haversine" are not rounded."""
        points = points_of(xs, ys)
        with Remedies(ELSEWHERE, metric="norm"):
            return cls(Instance.from_coordinates(points, norm, name=name or "instance"))

    def _axis(self, axis: int) -> Array | None:
        points = None if self.instance is None else self.instance.coordinates
        return None if points is None or axis >= points.shape[1] else points[:, axis].copy()

    x = property(lambda self: self._axis(0))
    y = property(lambda self: self._axis(1))
    z = property(lambda self: self._axis(2))

    def __str__(self) -> str:
        if self.instance is None:
            return "Uninitialized TSPSolver"
        return f"TSPSolver with {self.instance.n} nodes"

    def solve(
        self,
        time_bound: float = -1,
        verbose: bool = True,
        random_seed: float = 0,
        certify: bool | None = None,
    ) -> ComputedTour:
        """Solve, and prove the tour optimal, however long that takes.

        Parameters
        ----------
        time_bound : float
            If positive, the wall time in seconds for the whole call.
        verbose, random_seed
            As in pyconcorde.
        certify : bool, optional
            False asks for no proof on all edges, so `optimal_value` may then be too long.
        """
        if self.instance is None:
            raise LoadError("There are no cities. Use TSPSolver.from_tspfile or from_data.")
        is_limited = time_bound != math.inf and real_number("time_bound", time_bound) > 0
        if isinstance(random_seed, float) and random_seed.is_integer():
            random_seed = int(random_seed)
        solution = concorde_solution(
            self.instance,
            certify=certify is None or certify,
            seed=abs(whole_number("random_seed", random_seed, -(2**63))),
            time_limit=time_bound if is_limited else None,
            verbose=bool(verbose),
        )
        result = ComputedTour(
            tour=concorde_order(self.instance, solution.tour),
            optimal_value=float(solution.length),
            success=solution.status != TIME_LIMIT,
            found_tour=True,
            hit_timebound=solution.status == TIME_LIMIT,
        )
        result.status = solution.status
        result.solution = solution
        return result
