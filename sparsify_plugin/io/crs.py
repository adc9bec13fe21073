"""Positions in a coordinate reference system (CRS), and their heights. pyproj knows the systems."""

import re
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from ..problem import Instance
from .accounting import Role, setting
from .reading import Reading

NAMES_A_SYSTEM = "crs|srs|srid|epsg|wkid"  # words in the name of a key or a column

_MOST_DISTORTION = 0.05  # of a projection's scale, for its map to be measured as a plane
_STEEP = 0.2  # the range of the heights over the extent on the ground, from which they matter
_METRES_PER_DEGREE = 111_195


def in_degrees(points: Array) -> bool:
    """Whether these could be latitudes and longitudes; whole numbers seldom are."""
    return bool((np.abs(points) <= (90, 180)).all() and (points % 1).any())


def look_like_degrees(points: Array) -> bool:
    """Whether unnamed numbers are likely places in one region: precise, close, and far from 0."""
    if points.shape[1] != 2 or not (in_degrees(points) or in_degrees(points[:, ::-1])):
        return False
    spread = np.ptp(points, axis=0).max()
    precise = (np.round(points, 2) != points).mean() > 0.5
    return bool(precise and 0 < spread < 20 and np.abs(points).min(axis=0).max() > 5 + 2 * spread)


def located(xy: Array, system: Any, reading: Reading) -> tuple[Array, str | None]:
    """The points and their metric: latitude and longitude, or else the plane's x and y.

    `xy` has the easting or longitude first. `system` is whatever pyproj takes, or the digits
    of an EPSG code.
    """
    if isinstance(system, str) and system.isdecimal():
        system = f"EPSG:{system}"
    if isinstance(system, str) and re.search(r"(CRS:?84|EPSG\W+4326)$", system, re.I):
        return xy[:, ::-1], "haversine"
    try:
        import pyproj
    except ImportError:
        return _guessed(xy, f"The CRS {system} needs pyproj (pip install pyproj)", reading)
    try:
        crs = pyproj.CRS.from_user_input(system).to_2d()
    except pyproj.exceptions.CRSError:
        return _guessed(xy, f"The CRS {str(system)[:60]} is unknown", reading)
    wants_plane = reading.metric is not None and not _wants_degrees(reading)
    if not crs.is_geographic:
        if not crs.is_projected or wants_plane:
            return xy, None
        if not (_wants_degrees(reading) or _distorts(crs, xy)):
            return xy, None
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
    return points, "haversine"


def _wants_degrees(reading: Reading) -> bool:
    return str(reading.metric).lower() in ("haversine", "geom")


def _distorts(crs: Any, xy: Array) -> bool:
    """Whether lengths on this map are far from those on the ground, as Mercator's are."""
    import pyproj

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


def _guessed(xy: Array, cause: str, reading: Reading) -> tuple[Array, str | None]:
    if reading.metric is not None:
        return (xy[:, ::-1] if _wants_degrees(reading) else xy), None
    degrees = in_degrees(xy[:, ::-1])
    metric = "haversine" if degrees else "euclidean"
    reading.account.doubt(
        f"{cause}, so the points were read as {'degrees' if degrees else 'planar'}. If that is "
        f"right, {setting('metric', metric)} silences this."
    )
    return (xy[:, ::-1], metric) if degrees else (xy, None)


def are_steep(found: Instance, heights: Array) -> bool:
    """Whether the heights differ so much that lengths on the ground are far from the true ones."""
    heights = heights[np.isfinite(heights)]
    if found.coordinates is None or not len(heights):
        return False
    extent = np.ptp(found.coordinates[:, :2], axis=0)
    if found.metric == "haversine":
        shrinking = np.cos(np.radians(found.coordinates[:, 0].mean()))
        extent = extent * (1, shrinking) * _METRES_PER_DEGREE
    return bool(np.ptp(heights) > _STEEP * np.hypot(*extent))


def account_for_heights(found: Instance, heights: Array, reading: Reading) -> None:
    """For positions whose third number was left out. NaN is a height that was not given."""
    if np.nan_to_num(heights).any():
        reading.account.leave(
            "coordinate",
            ["height"],
            Role.RIVAL if are_steep(found, heights) else Role.HARMLESS,
            "The heights differ by much, beside the distances on the ground. To count them, give "
            "a table of x, y and z in one unit",
        )
