"""Checking coordinates, and placing them in a `Space`."""

import math

import numpy as np

from .._basics import warn
from .._runtime import Array, Const, Matrix, Vector, kernel
from ..errors import InputError
from . import distances as d

# metric: (kind of distance, allowed numbers of columns)
METRICS = {
    "euclidean": (d.EUCLIDEAN, (1, 2, 3)),
    "haversine": (d.HAVERSINE, (2,)),
    "EUC_2D": (d.ROUNDED, (2,)),
    "EUC_3D": (d.ROUNDED, (3,)),
    "CEIL_2D": (d.CEILING, (2,)),
    "CEIL_3D": (d.CEILING, (3,)),
    "FLOOR_2D": (d.FLOOR, (2,)),
    "FLOOR_3D": (d.FLOOR, (3,)),
    "MAN_2D": (d.MANHATTAN, (2,)),
    "MAN_3D": (d.MANHATTAN, (3,)),
    "MAX_2D": (d.MAXIMUM, (2,)),
    "MAX_3D": (d.MAXIMUM, (3,)),
    "ATT": (d.ATT, (2,)),
    "GEO": (d.GEO, (2,)),
    "GEOM": (d.GEOM, (2,)),
    "XRAY1": (d.XRAY1, (3,)),
    "XRAY2": (d.XRAY2, (3,)),
}
# Those that become a matrix, and SciPy's name for each
VECTOR_METRICS = {
    "cosine": "cosine",
    "chebyshev": "chebyshev",
    "hamming": "hamming",
    "cityblock": "cityblock",
    "correlation": "correlation",
    "sqeuclidean": "sqeuclidean",
    "jaccard": "jaccard",
    "manhattan": "cityblock",
}
_SPELLINGS = {name.lower(): name for name in [*METRICS, *VECTOR_METRICS]}
_SPELLINGS |= {"exact_2d": "euclidean", "exact_3d": "euclidean"}  # LKH's names
SAMPLED_POINTS = 24
LARGEST_COORDINATE = 1e100  # squares must neither overflow nor vanish


def metric_name(metric: object) -> str:
    """The usual spelling of a metric given in any case."""
    if name := _SPELLINGS.get(str(metric).lower()):
        return name
    names = ", ".join([*METRICS, *VECTOR_METRICS])
    raise InputError(f"Unknown metric {metric!r}; choose one of: {names}.")


def point_space(points: Array, metric: str) -> d.Space:
    """Check `points` for `metric`, and lay them out for the kernels."""
    kind, columns = METRICS.get(metric, (d.MATRIX, ()))
    as_matrix = kind == d.MATRIX or (kind == d.EUCLIDEAN and points.shape[1] > 3)
    if points.shape[1] not in columns and not as_matrix:
        raise InputError(
            f"Metric {metric} needs {' or '.join(map(str, columns))} coordinates per city; got "
            f"shape {points.shape}. For a table of distances, use Instance.from_matrix."
        )
    if not np.abs(points).max() <= LARGEST_COORDINATE:
        city = int((np.abs(points) <= LARGEST_COORDINATE).all(axis=1).argmin())
        raise InputError(
            f"City {city} is at {points[city].tolist()}. Coordinates must be numbers (not NaN or "
            f"inf) below {LARGEST_COORDINATE:g}: correct or drop that row."
        )
    if as_matrix:
        from .vectors import vector_distances

        return d.Space(d.MATRIX, vector_distances(points, metric, VECTOR_METRICS.get(metric)))
    if _all_but_coincide(points):
        raise InputError("The cities are too close together to measure; scale the coordinates up.")
    if kind in d.SPHERICAL:
        return d.Space(kind, _unit_vectors(_radians(points, metric)))
    data = np.zeros((len(points), 3))
    data[:, : points.shape[1]] = points
    space = d.Space(kind, data)
    if kind != d.EUCLIDEAN:
        _warn_if_rounded_away(space, metric)
    return space


def _all_but_coincide(points: Array) -> bool:
    closest = 1 / LARGEST_COORDINATE
    if abs(points[0, 0] - points[-1, 0]) >= closest:  # which settles it nearly always
        return False
    return bool(0 < np.ptp(points, axis=0).max() < closest)


def _radians(points: Array, metric: str) -> Array:
    outside = (np.abs(points[:, 0]) > 90) | (points[:, 1] < -180) | (points[:, 1] > 360)
    if outside.any():
        city = int(outside.argmax())
        problem = (
            f"City {city} is at {points[city].tolist()}, but {metric} expects (latitude within "
            "-90..90, longitude within -180..360) in degrees. Swap the columns if longitude "
            'comes first; for planar points use metric="euclidean".'
        )
        if metric == "haversine":
            raise InputError(problem)
        warn(problem)
    if metric != "GEO":
        return np.radians(points)
    degrees = np.trunc(points)
    if not outside.any() and np.mean(np.abs(points - degrees) > 0.605) > 0.2:
        warn(
            "GEO reads 12.30 as 12 degrees 30 minutes, but many of these values have over 60 "
            'minutes. For decimal degrees use metric="haversine"; for planar points, "euclidean".'
        )
    return 3.141592 * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0  # TSPLIB's value of pi


def _unit_vectors(radians: Array) -> Array:
    latitude, longitude = radians.T
    ring = np.cos(latitude)
    return np.column_stack((ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)))


def typical_spacing(points: Array) -> float:
    """The median, over a sample of the points, of the distance to the nearest other spot."""
    step = 1 + len(points) // SAMPLED_POINTS
    squares = np.empty(math.ceil(len(points) / step))
    _fill_least_squares(points, step, squares)
    squares.sort()
    return math.sqrt(squares[len(squares) // 2])


@kernel
def _fill_least_squares(
    points: Const[Matrix[np.float64]], step: int, squares: Vector[np.float64]
) -> None:
    """For every `step`-th point, the squared distance to the nearest that is elsewhere, or inf."""
    for i in range(len(squares)):
        least = np.inf
        for b in range(len(points)):
            square = 0.0
            is_elsewhere = False
            for axis in range(points.shape[1]):
                gap = points[i * step, axis] - points[b, axis]
                square += gap * gap
                is_elsewhere |= gap != 0  # the square of a tiny gap is 0 too
            least = min(least, square if is_elsewhere else np.inf)
        squares[i] = least


def _warn_if_rounded_away(space: d.Space, metric: str) -> None:
    """Warn if most of a sample of cities have a distinct neighbour within the rounding unit."""
    unit = {d.XRAY1: 0.005, d.XRAY2: 0.005, d.ATT: 3.0}.get(space.kind, 0.5)
    if typical_spacing(space.data) < unit:
        warn(
            f"{metric} rounds lengths to whole numbers, so most short edges here measure 0 or 1 "
            'and very different tours tie. Use metric="euclidean" (--metric euclidean), or scale '
            "the coordinates up."
        )
