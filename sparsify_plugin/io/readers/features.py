"""The stops among the features of a map, whether it came as GeoJSON, GPX or KML."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import Array
from ...errors import InputError
from ...problem import Instance
from ..accounting import Role
from ..crs import account_for_heights, located
from ..limits import require_within
from ..reading import Reading, noted
from ..slips import doubt_far_places

MOST_PROPERTIES = 2000

_NEAR = 0.02  # of the stops' extent: how close a route's ends must be to stops


class Shape(NamedTuple):
    """A line or a polygon. A ring does not repeat its first corner."""

    kind: str
    corners: list[Any]


class Feature(NamedTuple):
    """One named thing on a map. A position is a longitude, a latitude and perhaps a height."""

    label: str | None
    points: list[Any]
    shapes: list[Shape]
    properties: Mapping[str, Any]  # without the one that gave the label


def without_return(positions: list[Any]) -> list[Any]:
    """A closed line repeats its first position at the end, which is no further stop."""
    closed = len(positions) > 1 and positions[0][:2] == positions[-1][:2]
    return positions[:-1] if closed else positions


def features_instance(
    features: list[Feature], system: Any, name: str, reading: Reading
) -> Instance:
    """The points are the stops. Without any, the corners of a single line or polygon are."""

    def title(index: int) -> str:
        return features[index].label or f"number {index + 1}"

    remedy = "It is a line or a polygon. If it is a stop, give it as a point; or else remove it"
    parts = reading.account.parts("feature", range(len(features)), remedy, title)
    stops, owners, remark = _stops(features)
    parts.use(owners)
    positions = _positions(stops, owners, title)
    xy = positions[:, :2]
    for index in parts.unused():
        if not features[index].shapes:
            raise InputError(f"The feature {title(index)} has no position. Locate or remove it.")
        if all(_is_backdrop(shape, xy) for shape in features[index].shapes):
            parts.leave([index], Role.HARMLESS)
    _account_for_properties([features[index] for index in dict.fromkeys(owners)], reading)
    labels = [features[i].label if len(features[i].points) == 1 else None for i in owners]
    named = [str(stop) if label is None else label for stop, label in enumerate(labels)]
    points, metric = located(xy, system, reading)
    found = reading.points(points, metric, name, named if any(labels) else None)
    if found.metric == "haversine":
        doubt_far_places(points, lambda stop: f"The feature {title(owners[stop])}", reading)
    account_for_heights(found, positions[:, 2], reading)
    return noted(found, remark)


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


def _positions(stops: list[Any], owners: list[int], title: Callable[[int], str]) -> Array:
    """Three columns, with NaN for a height that is not given."""
    table = np.full((len(stops), 3), np.nan)
    with suppress(TypeError, ValueError, IndexError, OverflowError):
        given = np.array(stops, float)[:, :3]
        table[:, : given.shape[1]] = given
    for row in np.flatnonzero(~np.isfinite(table[:, :2]).all(axis=1)):
        with suppress(TypeError, ValueError, OverflowError):
            given = np.array(stops[row][:3], float)
            table[row, : len(given)] = given
        if not np.isfinite(table[row, :2]).all():
            raise InputError(
                f"The position of feature {title(owners[row])} is {stops[row]!r:.60}. Give its "
                "longitude and latitude."
            )
    return table


def _is_backdrop(shape: Shape, stops: Array) -> bool:
    """Whether a shape is a route between the stops or a region around them, and so no stop."""
    try:
        corners = np.array([corner[:2] for corner in shape.corners], float).reshape(-1, 2)
    except (TypeError, ValueError):
        return False
    if not len(corners):
        return False
    near = _NEAR * np.ptp(stops, axis=0).max()
    inside = (stops >= corners.min(axis=0) - near) & (stops <= corners.max(axis=0) + near)
    if 2 * inside.all(axis=1).sum() >= len(stops):
        return True
    gaps = [np.abs(stops - end).max(axis=1) for end in corners[[0, -1]]]
    return max(gap.min() for gap in gaps) <= near and gaps[0].argmin() != gaps[1].argmin()


def _account_for_properties(features: list[Feature], reading: Reading) -> None:
    keys = dict.fromkeys(key for feature in features for key in feature.properties)

    def sample(key: str) -> list[Any]:
        values = (feature.properties.get(key) for feature in features)
        return list(islice((value for value in values if value is not None), 200)) or [None]

    require_within(len(keys), MOST_PROPERTIES, "different properties")
    reading.account.parts("property", keys, values=sample).leave(keys, Role.EXTRA)
