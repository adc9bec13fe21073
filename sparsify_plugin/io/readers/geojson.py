"""GeoJSON (RFC 7946), whose positions have the longitude first."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance, float_table
from ..accounting import account_for
from ..reading import Reading, noted
from ..tables.positions import GEOGRAPHIC_CODES

_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", *_SHAPES)
_LABELS = ("name", "label", "title", "id")

Stop = tuple[Any, str | None]  # a position, and its label


def is_geojson(value: Any) -> bool:
    """Whether `value` is a GeoJSON object, or a list of them."""
    first = value[0] if isinstance(value, list) else value
    return isinstance(first, dict) and first.get("type") in _TYPES


def geojson_instance(value: Any, name: str, reading: Reading) -> Instance:
    """The points are the stops. Without any, the corners of a single line or polygon are."""
    geometries = list(_geometries(value, None))
    reading.account_for_columns()
    features = value.get("features", ()) if isinstance(value, dict) else value
    account_for("property", (key for each in features for key in each.get("properties") or ()))
    shapes = [geometry for geometry, _ in geometries if geometry["type"] in _SHAPES]
    stops: list[Stop] = []
    for geometry, label in geometries:
        if geometry["type"] == "Point":
            stops.append((geometry["coordinates"], label))
        elif geometry["type"] == "MultiPoint":
            stops += [(position, None) for position in geometry["coordinates"]]
    remark = f"leaving out {len(shapes)} lines or polygons" if shapes else ""
    if not stops and len(shapes) == 1:
        stops, remark = (
            [(corner, None) for corner in _corners(shapes[0]["coordinates"])],
            f"the corners of a {shapes[0]['type']}",
        )
    if not stops:
        raise InputError(
            f"It has {len(shapes)} lines or polygons, and no points. Give each stop as a Point."
        )
    positions = float_table([position[:2] for position, _ in stops], "positions")
    labels = [str(i) if label is None else label for i, (_, label) in enumerate(stops)]
    named = any(label is not None for _, label in stops)
    system = (
        json.dumps(value.get("crs")) if isinstance(value, dict) and value.get("crs") else "CRS84"
    )
    if re.search(rf"CRS84|\b({'|'.join(map(str, GEOGRAPHIC_CODES))})\b", system):
        found = reading.points(positions[:, ::-1], "haversine", name, labels if named else None)
    else:
        found = reading.points(positions, None, name, labels if named else None)
    return noted(found, remark)


def _geometries(value: Any, label: str | None) -> Iterator[tuple[dict[str, Any], str | None]]:
    if isinstance(value, list):
        for part in value:
            yield from _geometries(part, label)
    elif value["type"] == "Feature":
        known = {"id": value.get("id")} | {
            key.lower(): part for key, part in (value.get("properties") or {}).items()
        }
        label = next((str(known[key]) for key in _LABELS if known.get(key) is not None), None)
        if not value.get("geometry"):
            raise InputError(
                f"The feature {label or 'without a name'} has no position. Locate or remove it."
            )
        yield from _geometries(value["geometry"], label)
    elif value["type"].endswith("Collection"):
        yield from _geometries(value["features" if "features" in value else "geometries"], label)
    else:
        one_of("geometry", value["type"], _TYPES)
        yield value, label


def _corners(coordinates: list[Any]) -> list[Any]:
    if isinstance(coordinates[0][0], list):
        return [corner for part in coordinates for corner in _corners(part)]
    return (
        coordinates[:-1] if coordinates[0] == coordinates[-1] and coordinates[1:] else coordinates
    )
