"""elkai's classes on a sparse graph: `from adapters.elkai import Coordinates2D, DistanceMatrix`.

`runs` is an upper limit here: the search ends earlier once runs agree on the best length.
"""

import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from sparsify_plugin.basics import whole_number
from sparsify_plugin.errors import InputError, InputWarning
from sparsify_plugin.instances import AsymmetricError, Instance, float_table, mark_missing_roads
from sparsify_plugin.runtime import Array

from .solvers.lkh.directed import directed_tour
from .solving.call import solve_quietly
from .solving.options import checked_options


class Coordinates2D:
    """Cities as `{name: (x, y)}`."""

    def __init__(self, coords: Mapping[Any, Any]) -> None:
        if not isinstance(coords, Mapping):
            raise InputError("coords must be a dictionary of the form {name: (x, y)}.")
        self.coords = coords
        self._points()

    def _points(self) -> Array:
        points = float_table(list(self.coords.values()), "coords")
        if points.shape[1] != 2:
            raise InputError(f"Each city needs two coordinates; got {points.shape[1]}.")
        return points

    def solve_tsp(self, runs: int = 10) -> list[Hashable]:
        """The names in tour order, from the first city and back to it."""
        points, names = self._points(), list(self.coords)
        metric = "EUC_2D" if _survives_rounding(points) else "euclidean"
        return [
            names[city] for city in _closed_tour(Instance.from_coordinates(points, metric), runs)
        ]


class DistanceMatrix:
    """Distances as a square list of lists, or an array."""

    def __init__(self, distances: Any) -> None:
        mark_missing_roads(float_table(distances, "matrix"), np.inf)
        self.distances = distances

    def solve_tsp(self, runs: int = 10) -> list[int]:
        """The cities in tour order, from 0 and back to it."""
        try:
            instance = Instance.from_matrix(self.distances)
        except AsymmetricError:
            warnings.warn(
                "The matrix is asymmetric, so LKH gets it unsparsified and is no faster. If the "
                "direction does not matter, pass a symmetric matrix.",
                InputWarning,
                stacklevel=2,
            )
            tour = directed_tour(float_table(self.distances, "matrix"), _checked_runs(runs))
            return [*tour.tolist(), 0]
        return _closed_tour(instance, runs)


def _survives_rounding(points: Array) -> bool:
    """Whether to round lengths as elkai does: only where that leaves short edges distinct."""
    if not np.isfinite(points).all() or np.abs(points).max() > 1e15:
        return False
    sample = points[:: max(1, len(points) // 16)]
    gaps = (np.hypot(*(points - point).T) for point in sample)
    spacing = np.median([gap.min(where=gap > 0, initial=1e300) for gap in gaps])
    return bool(spacing >= (2 if (points == np.rint(points)).all() else 10))


def _checked_runs(runs: int) -> int:
    return whole_number("runs", runs, 1, 10**9)


def _closed_tour(instance: Instance, runs: int) -> list[int]:
    solution = solve_quietly(instance, "auto", checked_options(), most_runs=_checked_runs(runs))
    return [*solution.tour.tolist(), 0]
