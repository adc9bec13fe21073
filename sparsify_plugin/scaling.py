"""Lengths as the solvers need them: whole numbers in a safe range.

Whole-number lengths that fit are passed on as they are. Anything else is shifted (which changes
all tours alike) and scaled to fill the range, so the user's choice of unit has no effect.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .distances import HAVERSINE, MATRIX, MEAN_EARTH_RADIUS, SPHERICAL, XRAY1, XRAY2
from .edges import tour_edges
from .instances.instance import Instance
from .memory import require_memory

LKH_LARGEST = 2**28  # of a length times LKH's PRECISION
LKH_DIAMETER = 2**24  # whole numbers up to here survive LKH's 32-bit parser
CONCORDE_LARGEST = 3e7
CONCORDE_LARGEST_TOUR = 2e9
CONCORDE_LARGEST_SPARSE = 2e6  # well below the length it gives to missing edges
_CONCORDE_TYPES = ("EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO", "GEOM")
_CHEAP_MATRIX, _AFFORDABLE_MATRIX = 150, 2000  # cities
_FINE = 1000  # solver units in a typical short edge, from which rounding does not matter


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


def scaled_matrix(matrix: Array, integral: bool, largest: float, tour: Array | None) -> Scaled:
    """Scale a matrix (it may be asymmetric, and is overwritten), with inf for no road.

    An edge that alone outweighs the known `tour` is in no best tour, so it is cut down to that.
    """
    n = len(matrix)
    np.fill_diagonal(matrix, np.inf)
    real = np.isfinite(matrix)
    low, high = matrix.min(), matrix.max(where=real, initial=-np.inf)
    excess = n * (high - low)
    if tour is not None:
        excess = min(excess, (matrix[tour, np.roll(tour, -1)] - low).sum())
    np.minimum(matrix, low + (2 * excess + integral or high - low or 1.0), out=matrix)
    np.fill_diagonal(matrix, low)
    numbers, scale, exact = whole_lengths(matrix, integral, largest)
    np.fill_diagonal(numbers, 0)
    return Scaled("EXPLICIT", numbers, scale, float(numbers.max()), exact)


def _as_matrix(instance: Instance, largest: float, tour: Array | None) -> Scaled:
    what = f"The solver's matrix for {instance.n:,} cities"
    require_memory(48 * instance.n**2, what, "Use planar coordinates, or a sparse graph.")
    return scaled_matrix(instance.matrix(), instance.integral, largest, tour)


def _as_points(instance: Instance, diameter: float, largest: float) -> Scaled:
    """Keep the instance's own metric if its lengths fit in `largest`; else scale to `diameter`."""
    assert instance.coordinates is not None
    kind, metric, points = instance.space.kind, instance.metric, instance.coordinates
    if kind in SPHERICAL and kind != HAVERSINE:
        return Scaled(metric, points, 1.0, 2.1e4 if metric == "GEO" else 2.1e7, True)
    unit = MEAN_EARTH_RADIUS if kind == HAVERSINE else 1.0  # chords stand in for arcs
    points = instance.space.data if kind == HAVERSINE else points
    extent = float(np.linalg.norm(np.ptp(points, axis=0), 1 if "MAN" in metric else 2))
    if kind in (XRAY1, XRAY2):
        return Scaled(metric, points - points.min(axis=0), 1.0, 100 * extent, True)
    if instance.integral and extent <= largest:
        return Scaled(metric, points - np.floor(points.min(axis=0)), 1.0, extent + 1, True)
    scale = diameter / (extent or 1.0)
    metric = metric if instance.integral else f"EUC_{points.shape[1]}D"
    return Scaled(metric, (points - points.min(axis=0)) * scale, scale / unit, diameter, False)


def is_coarse(instance: Instance, scaled: Scaled, tour: Array | None) -> bool:
    """Whether rounding blurs the typical edge of a good `tour`, as with far-apart clusters."""
    if scaled.exact or tour is None:
        return False
    lengths = np.abs(instance.lengths(tour_edges(tour)))
    return bool(lengths.any()) and np.median(lengths[lengths > 0]) * scaled.scale < _FINE


def for_lkh(instance: Instance, tour: Array | None) -> Scaled:
    """Coordinates, unless LKH's 32-bit reading of them would matter and a matrix is affordable."""
    if instance.space.kind == MATRIX:
        return _as_matrix(instance, LKH_LARGEST / (1 if instance.integral else 10), tour)
    scaled = _as_points(instance, LKH_DIAMETER, LKH_DIAMETER)
    if instance.space.kind == HAVERSINE:
        doubtful = scaled.scale * MEAN_EARTH_RADIUS < 100 * LKH_DIAMETER  # over 60 km across
    else:
        error = np.abs(scaled.numbers.astype(np.float32) - scaled.numbers).max()
        error *= 1e5 if instance.metric == "GEOM" else 1
        doubtful = instance.integral and (
            not scaled.exact or error > (0 if instance.n <= _CHEAP_MATRIX else 0.01)
        )
    if instance.n <= _AFFORDABLE_MATRIX and (doubtful or is_coarse(instance, scaled, tour)):
        return _as_matrix(instance, LKH_LARGEST, tour)
    return scaled


def for_concorde(instance: Instance, tour: Array) -> Scaled:
    """The complete instance, scaled so that a `tour`'s length is safe too."""
    lengths = instance.lengths(tour_edges(tour))
    if instance.metric in ("euclidean", *_CONCORDE_TYPES):
        scaled = _as_points(instance, CONCORDE_LARGEST_SPARSE, CONCORDE_LARGEST)
        room = CONCORDE_LARGEST_TOUR / (lengths.sum() * scaled.scale or 1.0)
        if room >= 1:
            return scaled
        if instance.space.kind not in SPHERICAL:
            return _as_points(instance, scaled.longest * room, 0)
    largest = CONCORDE_LARGEST if instance.integral else CONCORDE_LARGEST / 3
    scaled = _as_matrix(instance, largest, tour)
    room = CONCORDE_LARGEST_TOUR / (scaled.numbers[tour, np.roll(tour, -1)].sum() or 1.0)
    return scaled if room >= 1 else _as_matrix(instance, scaled.longest * room, tour)
