"""Whether positions lie on a plane or on the Earth. pyproj knows the coordinate systems (CRS)."""

import re
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from .reading import Reading, ambiguous

NAMES_A_SYSTEM = "crs|srs|srid|epsg|wkid"  # words in the name of a key or a column
_MOST_DISTORTION = 0.05  # of a projection's scale, for its map to be measured as a plane
_OPEN_SEA = 4  # degrees; no land lies this close to latitude 0 and longitude 0


def could_be_degrees(points: Array) -> bool:
    """Whether these could be the latitudes and longitudes, in that order, of real places."""
    latitudes, longitudes = points.T
    west = 0 if longitudes.max() > 180 else -180
    if not ((np.abs(latitudes) <= 90) & (longitudes >= west) & (longitudes <= west + 360)).all():
        return False
    return bool(np.abs(points).max() > _OPEN_SEA)


def located(xy: Array, system: Any, reading: Reading) -> tuple[Array, str | None]:
    """The points and their metric: latitude and longitude, or else the plane's x and y.

    `xy` has the easting or longitude first. `system` is whatever pyproj takes, the digits of an
    EPSG code, or None if the source names none.
    """
    if system is None:
        if not (reading.states_metric or could_be_degrees(xy[:, ::-1])):
            return xy, None
        return _as_told(xy, "The points name no coordinate system", reading)
    if isinstance(system, str) and system.isdecimal():
        system = f"EPSG:{system}"
    if isinstance(system, str) and re.search(r"(CRS:?84|EPSG\W+4326|^WGS ?84)$", system, re.I):
        return xy[:, ::-1], "haversine"
    try:
        import pyproj
    except ImportError:
        extra = "pip install 'tsp-sparsify-plugin[geo]'"
        return _as_told(xy, f"The CRS {system} needs pyproj ({extra}), or an option", reading)
    try:
        crs = pyproj.CRS.from_user_input(system).to_2d()
    except pyproj.exceptions.CRSError:
        return _as_told(xy, f"The CRS {str(system)[:60]} is unknown", reading)

    if crs.is_geographic or (crs.is_projected and _needs_degrees(crs, xy, reading)):
        return _in_degrees(xy, crs), "haversine"
    return xy, None


def _as_told(xy: Array, cause: str, reading: Reading) -> tuple[Array, str | None]:
    if not reading.states_metric:
        readings = {
            "longitude and latitude in degrees": {"metric": "haversine"},
            "x and y in a plane": {"metric": "euclidean"},
        }
        raise ambiguous(cause, readings)
    return (xy[:, ::-1] if reading.wants_degrees else xy), None


def _in_degrees(xy: Array, crs: Any) -> Array:
    import pyproj

    try:
        to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"The CRS {crs.name} is not one of the Earth. Give a table of x, y and z instead."
        ) from None
    lon, lat = to_degrees.transform(*xy.T.tolist())
    points = np.column_stack((lat, lon))
    if not np.isfinite(points).all():
        row = np.isfinite(points).all(axis=1).argmin()
        raise InputError(f"Point {row + 1} lies outside the CRS {crs.name}. Correct either.")
    return points


def _needs_degrees(crs: Any, xy: Array, reading: Reading) -> bool:
    """Unless `metric` decides: whether the map's lengths are far from those on the ground."""
    import pyproj

    if reading.metric is not None:
        return reading.wants_degrees
    operation = (crs.source_crs if crs.is_bound else crs).coordinate_operation
    if operation and re.match("(Popular Visualisation Pseudo )?Mercator", operation.method_name):
        return True
    try:
        projection = pyproj.Proj(crs)
        x, y = xy[:: 1 + len(xy) // 100].T.tolist()
        factors = projection.get_factors(*projection(x, y, inverse=True))
    except pyproj.exceptions.ProjError:
        return False
    scales = np.array([factors.tissot_semimajor, factors.tissot_semiminor])
    return bool(np.isfinite(scales).all() and np.abs(scales - 1).max() > _MOST_DISTORTION)
