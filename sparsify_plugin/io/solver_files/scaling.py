"""Lengths as the solvers need them: whole numbers in a safe range.

Whole-number lengths that fit are passed on as they are. Anything else is shifted (which changes
all tours alike) and scaled to fill the range, so the user's choice of unit has no effect.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._basics import require_memory
from ..._runtime import Array
from ...problem import HAVERSINE, MEAN_EARTH_RADIUS, SPHERICAL, XRAY1, XRAY2, Instance


class Scaled(NamedTuple):
    """An instance as a solver reads it."""

    weight_type: str  # as in TSPLIB
    numbers: Array  # coordinates, or an integer matrix
    scale: float  # solver units per user unit
    longest: float  # no edge is longer, in solver units
    exact: bool  # whether the solver ranks tours exactly as the user's lengths do


def whole_lengths(lengths: Array, integral: bool, largest: float) -> tuple[Array, float, bool]:
    """Integers from 0 to `largest`, their scale, and whether nothing was rounded."""
    if not lengths.size or (integral and lengths.min() >= 0 and lengths.max() <= largest):
        return lengths.astype(np.int64), 1.0, True
    lengths = lengths - lengths.min()
    top = float(lengths.max())
    if top == 0 or (integral and top < 2**53):
        unit = int(np.gcd.reduce(lengths.astype(np.int64), axis=None)) or 1
        if top / unit <= largest:
            return lengths.astype(np.int64) // unit, 1 / unit, True
    return np.rint(lengths * (largest / top)).astype(np.int64), largest / top, False


def as_matrix(
    instance: Instance,
    largest: float,
    tour: Array | None,
    adjust: Callable[[Array], None] = lambda _: None,
) -> Scaled:
    """The instance as a matrix of whole numbers up to `largest`. A solver may `adjust` it first.

    An edge that alone outweighs the known `tour` is in no best tour, so it is cut down to that.
    So is a missing road.
    """
    n = instance.n
    require_memory(
        48 * n * n,
        f"The solver's matrix for {n:,} cities",
        "Use planar coordinates, or a sparse graph.",
    )
    matrix = instance.matrix()
    np.fill_diagonal(matrix, np.inf)
    adjust(matrix)
    low = matrix.min()
    high = matrix.max(where=np.isfinite(matrix), initial=-np.inf)
    excess = n * (high - low)  # of a known tour, or else of any, over n edges of the lowest length
    if tour is not None:
        excess = min(excess, (matrix[tour, np.roll(tour, -1)] - low).sum())
    room = 2 * excess + 1 if instance.integral else 2 * excess
    if room == 0:  # all other edges must still be longer than the tour's
        room = high - low or 1.0
    np.minimum(matrix, low + room, out=matrix)
    np.fill_diagonal(matrix, low)
    numbers, scale, exact = whole_lengths(matrix, instance.integral, largest)
    np.fill_diagonal(numbers, 0)
    return Scaled("EXPLICIT", numbers, scale, float(numbers.max()), exact)


def as_points(instance: Instance, diameter: float, largest: float) -> Scaled:
    """Keep the instance's own metric if its lengths fit in `largest`; else scale to `diameter`."""
    assert instance.coordinates is not None
    kind = instance.space.kind
    metric = instance.metric
    points = instance.coordinates
    if kind in SPHERICAL and kind != HAVERSINE:
        return Scaled(metric, points, 1.0, 2.1e4 if metric == "GEO" else 2.1e7, True)
    unit = MEAN_EARTH_RADIUS if kind == HAVERSINE else 1.0  # chords stand in for arcs
    if kind == HAVERSINE:
        vectors = instance.space.data
        points = np.where(np.isnan(vectors), vectors[0], vectors)  # NaN: a hub
    extent = float(np.linalg.norm(np.ptp(points, axis=0), 1 if "MAN" in metric else 2))
    if kind in (XRAY1, XRAY2):
        return Scaled(metric, points - points.min(axis=0), 1.0, 100 * extent, True)
    if not extent and kind != HAVERSINE and not instance.integral:
        return Scaled(f"EUC_{points.shape[1]}D", points - points[0], 1.0, 1.0, True)
    if instance.integral and extent <= largest:
        return Scaled(metric, points - np.floor(points.min(axis=0)), 1.0, extent + 1, True)
    scale = diameter / (extent or 1.0)
    if not instance.integral:
        metric = f"EUC_{points.shape[1]}D"
    return Scaled(metric, (points - points.min(axis=0)) * scale, scale / unit, diameter, False)
