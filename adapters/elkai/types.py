"""elkai's classes."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from adapters.elkai.calls import elkai_errors, elkai_tour, matrix_tour
from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem import Instance, float_table, require_square, typical_spacing


class Coordinates2D:
    """Cities in the plane.

    Parameters
    ----------
    coords : dict
        `{name: (x, y)}`.

    Examples
    --------
    >>> Coordinates2D({"a": (0, 0), "b": (40, 30), "c": (0, 30), "d": (40, 0)}).solve_tsp()
    ['a', 'c', 'b', 'd', 'a']
    """

    def __init__(self, coords: Mapping[Any, Any]) -> None:
        self.coords = coords
        with elkai_errors():
            self._points()

    def _points(self) -> Array:
        if not isinstance(self.coords, Mapping):
            raise InputError("coords must be a dictionary of the form {name: (x, y)}.")
        points = float_table(list(self.coords.values()), "coords")
        if points.shape[1] != 2:
            raise InputError(f"Each city needs two coordinates; got {points.shape[1]}.")
        return points

    def solve_tsp(self, runs: int = 10) -> list[Hashable]:
        """The names in tour order, from the first city and back to it."""
        with elkai_errors():
            points, names = self._points(), list(self.coords)
            metric = "EUC_2D" if _survives_rounding(points) else "euclidean"
            tour = elkai_tour(Instance.from_coordinates(points, metric), runs)
        return [names[city] for city in [*tour, 0]]


class DistanceMatrix:
    """Cities by their distances.

    Parameters
    ----------
    distances : array_like
        A square, from row to column.

    Examples
    --------
    >>> DistanceMatrix([[0, 4, 3], [4, 0, 10], [2, 4, 0]]).solve_tsp()
    [0, 2, 1, 0]
    """

    def __init__(self, distances: Any) -> None:
        with elkai_errors():
            require_square(float_table(distances, "matrix"))
        self.distances = distances

    def solve_tsp(self, runs: int = 10) -> list[int]:
        """The cities in the order of travel, from 0 and back to it."""
        return [*matrix_tour(self.distances, runs), 0]


def _survives_rounding(points: Array) -> bool:
    """Whether to round lengths as elkai does: only where that leaves short edges distinct."""
    if not np.abs(points).max() <= 1e15:
        return False
    spacing = typical_spacing(points)
    return bool(spacing >= 10 or (spacing >= 2 and (points == np.rint(points)).all()))
