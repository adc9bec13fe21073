"""The stops among the features of a map, whether it came as GeoJSON, GPX or KML."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..crs import located
from ..reading import Reading, noted, setting


class Shape(NamedTuple):
    """A line or a polygon. A ring does not repeat its first corner."""

    kind: str
    corners: list[Any]


class Feature(NamedTuple):
    """One thing on a map. A position is a longitude, a latitude and perhaps a height."""

    label: str | None
    points: list[Any]
    shapes: list[Shape]
    properties: Iterable[str] = ()  # the names of those that did not give the label


def without_return(positions: list[Any]) -> list[Any]:
    """A closed line repeats its first position at the end, which is no further stop."""
    closed = len(positions) > 1 and positions[0][:2] == positions[-1][:2]
    return positions[:-1] if closed else positions


def refuse_further_stops(cause: str, reading: Reading) -> None:
    """For a part of a map that may hold stops, unless the user has asked for just the points."""
    if reading.kind != "points":
        raise InputError(
            f"{cause}. Give each stop as a point in this file. For a tour of just the points that "
            f"it has, set {setting(kind='points')}."
        )


def features_instance(
    features: list[Feature], system: Any, name: str, reading: Reading
) -> Instance:
    """The points are the stops. Without any, the corners of a single line or polygon are."""
    titles = [feature.label or f"number {i}" for i, feature in enumerate(features, 1)]
    for title, feature in zip(titles, features, strict=True):
        if not feature.points and not feature.shapes:
            raise InputError(f"The feature {title} has no position. Locate or remove it.")
    stops, owners, remark = _stops(features)
    xy = _positions(stops, [titles[owner] for owner in owners])

    for index in sorted(set(range(len(features))) - set(owners)):
        if any(_could_be_stop(shape, xy) for shape in features[index].shapes):
            refuse_further_stops(f"The feature {titles[index]} is an area among points", reading)
        reading.leave("feature", [titles[index]])
    reading.leave("property", dict.fromkeys(key for each in features for key in each.properties))
    if any(stop[2] for stop in stops if len(stop) > 2):
        reading.leave("coordinate", ["height"])

    labels = [features[i].label if len(features[i].points) == 1 else None for i in owners]
    named = [str(stop) if label is None else label for stop, label in enumerate(labels)]
    points, metric = located(xy, system, reading)
    return noted(reading.points(points, metric, name, named if any(labels) else None), remark)


def _stops(features: list[Feature]) -> tuple[list[Any], list[int], str]:
    """The positions of the stops, the feature that each belongs to, and a remark."""
    stops = [point for feature in features for point in feature.points]
    if stops:
        return stops, [i for i, feature in enumerate(features) for _ in feature.points], ""
    shapes = [(i, shape) for i, feature in enumerate(features) for shape in feature.shapes]
    if len(shapes) != 1 or not shapes[0][1].corners:
        raise InputError(
            f"It has {len(shapes)} lines or polygons, and no points. Give each stop as a Point."
        )
    index, shape = shapes[0]
    return shape.corners, [index] * len(shape.corners), f"the corners of a {shape.kind}"


def _positions(stops: list[Any], titles: list[str]) -> Array:
    def first_two(stop: Any) -> tuple[float, float]:
        try:
            return float(stop[0]), float(stop[1])
        except (TypeError, ValueError, LookupError, OverflowError):
            return np.nan, np.nan

    xy = np.fromiter(map(first_two, stops), (float, 2), len(stops))
    if not np.isfinite(xy).all():
        row = int(np.isfinite(xy).all(axis=1).argmin())
        raise InputError(
            f"The position of feature {titles[row]} is {stops[row]!r:.60}. Give its longitude and "
            "latitude."
        )
    return xy


def _could_be_stop(shape: Shape, stops: Array) -> bool:
    """A line is a way. A polygon around half of the stops is their region."""
    if "Polygon" not in shape.kind or not shape.corners:
        return False
    corners = _positions(shape.corners, [shape.kind] * len(shape.corners))
    inside = (stops >= corners.min(axis=0)) & (stops <= corners.max(axis=0))
    return bool(2 * inside.all(axis=1).sum() < len(stops))
