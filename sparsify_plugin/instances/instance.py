"""A symmetric TSP instance."""

import hashlib
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime import Array
from .distances import MATRIX, Space, distance_rows, edge_lengths
from .edges import tour_edges
from .matrices import checked_matrix
from .numbers import float_table
from .points import metric_name, point_space


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Cities 0..n-1 and the distances between them.

    Build one with `from_coordinates`, `from_matrix` or `sparsify_plugin.load`.
    """

    name: str
    metric: str
    space: Space
    coordinates: Array | None = None
    labels: tuple[Hashable, ...] | None = None
    missing_length: float = math.inf  # what `space` holds where a matrix has no road

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        metric: str = "euclidean",
        *,
        name: str = "instance",
        labels: Iterable[Hashable] | None = None,
    ) -> "Instance":
        """Points in 2-D or 3-D, one row per city.

        `metric` is "euclidean" (not rounded), "haversine" (latitude and longitude in degrees,
        giving metres) or a TSPLIB weight type such as "EUC_2D".
        """
        metric = metric_name(metric)
        points = float_table(coordinates, "coordinates")
        space = point_space(points, metric)
        points.flags.writeable = False
        return cls(str(name), metric, space, points, _checked_labels(labels, len(points)))

    @classmethod
    def from_matrix(
        cls,
        distances: Any,
        symmetrize: str | None = None,
        *,
        name: str = "instance",
        labels: Iterable[Hashable] | None = None,
        no_road: float | None = None,
    ) -> "Instance":
        """A square, symmetric matrix. The diagonal is ignored; lengths may be negative.

        `symmetrize` ("mean", "min" or "max") accepts an asymmetric matrix. Entries that are inf,
        or at least `no_road`, are roads that do not exist. By default so is a top value from
        99,999 up that is over max(n, 100) times the next; `no_road=math.inf` turns that off.
        """
        matrix, missing = checked_matrix(float_table(distances, "matrix"), symmetrize, no_road)
        names = _checked_labels(labels, len(matrix))
        return cls(str(name), "EXPLICIT", Space(MATRIX, matrix), None, names, missing)

    def __repr__(self) -> str:
        return f"Instance(name={self.name!r}, n={self.n}, metric={self.metric!r})"

    @property
    def n(self) -> int:
        """The number of cities."""
        return len(self.space.data)

    @cached_property
    def integral(self) -> bool:
        """Whether every length is a whole number."""
        if self.space.kind == MATRIX:
            return all(np.array_equal(row, np.rint(row)) for row in self.space.data)
        return self.metric not in ("euclidean", "haversine")

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the metric and the numbers; names and labels do not count."""
        numbers = self.space.data if self.coordinates is None else self.coordinates
        return hashlib.sha256(
            self.metric.encode() + hashlib.sha256(numbers.data).digest()
        ).hexdigest()

    def lengths(self, edges: Any) -> Array:
        """The lengths of (m, 2) edges; inf where there is no road."""
        lengths = edge_lengths(self.space, checked_edges(edges, self.n))
        lengths[lengths >= self.missing_length] = np.inf
        return lengths

    def matrix(self) -> Array:
        """All n x n distances, as a new array; inf where there is no road."""
        matrix = distance_rows(self.space, 0, self.n)
        matrix[matrix >= self.missing_length] = np.inf
        return matrix

    def tour_length(self, tour: Any) -> float:
        """The length of a tour, including the way back. An int if all lengths are whole."""
        cities = checked_tour(tour, self.n)
        total = float(np.sort(self.lengths(tour_edges(cities))).sum()) if self.n > 1 else 0.0
        return int(total) if self.integral and abs(total) < 2**53 else total

    def city(self, label: Hashable) -> int:
        """The number of the city with this label; failing that, `label` as a city number."""
        if self.labels is not None and label in self.labels:
            return self.labels.index(label)
        if isinstance(label, int | np.integer) and 0 <= int(label) < self.n:
            return int(label)
        raise InputError(f"No city {label!r}: give a label or a number from 0 to {self.n - 1}.")


def checked_tour(tour: Any, n: int) -> Array:
    """`tour` as an int array that visits each city once. A repeated first city is dropped."""
    cities = _whole_numbers(tour, "A tour")
    if cities.ndim == 1 and len(cities) == n + 1 and cities[0] == cities[-1]:
        cities = cities[:-1]
    if cities.shape != (n,):
        raise InputError(f"A tour must list all {n} cities once; got shape {cities.shape}.")
    visited = np.zeros(n, bool)
    visited[cities[(cities >= 0) & (cities < n)]] = True
    if not visited.all():
        raise InputError(
            f"The tour misses city {visited.argmin()}. List each of the cities 0..{n - 1} once."
        )
    return cities


def checked_edges(edges: Any, n: int) -> Array:
    """`edges` as an (m, 2) int array of cities below `n`."""
    pairs = _whole_numbers(edges, "Edges")
    if pairs.size == 0:
        return pairs.reshape(0, 2)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.min() < 0 or pairs.max() >= n:
        raise InputError(f"Edges must be pairs of cities from 0 to {n - 1}, with shape (m, 2).")
    return pairs


def _whole_numbers(values: Any, what: str) -> Array:
    try:
        array = np.asarray(values)
        with np.errstate(invalid="ignore"):
            whole = array.astype(np.int64)
        if array.dtype.kind in "iuf" and np.array_equal(whole, array):
            return whole
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must hold city numbers: whole numbers counted from 0.")


def _checked_labels(labels: Iterable[Hashable] | None, n: int) -> tuple[Hashable, ...] | None:
    if labels is None:
        return None
    names = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
    if len(names) != n:
        raise InputError(f"Got {len(names)} labels for {n} cities; give one label per city.")
    return names
