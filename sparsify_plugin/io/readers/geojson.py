"""GeoJSON (RFC 7946), whose positions have the longitude first."""

from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...problem import Instance
from ..reading import Reading
from ..tables.records import flat_record
from .features import Feature, Shape, features_instance, refuse_further_stops, without_return
from .json_keys import places_in

_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", *_SHAPES)
_LABELS = ("name", "label", "title", "id")
_MEMBERS = {
    "type", "features", "geometry", "geometries", "coordinates", "properties", "id", "bbox", "crs"
}  # fmt: skip


def is_geojson(value: Any) -> bool:
    """Whether `value` is a GeoJSON object, or a list of them."""
    first = value[0] if isinstance(value, list) else value
    return isinstance(first, dict) and first.get("type") in _TYPES


def geojson_instance(value: Any, name: str, reading: Reading) -> Instance:
    """See `features_instance`."""
    items = list(_items(value))
    features = [_feature(item, number) for number, item in enumerate(items, 1)]
    if isinstance(value, dict) and value["type"] != "Feature":
        beside = {key: value[key] for key in value if key not in _MEMBERS - {"properties"}}
        for key in places_in(beside):
            refuse_further_stops(f"The key {key!r} gives a place beside the features", reading)
        reading.leave("key", beside)
    return features_instance(features, _system(value, items), name, reading)


def _items(value: Any) -> Iterator[Any]:
    """The features; a geometry that stands alone counts as one."""
    if isinstance(value, list):
        for part in value:
            yield from _items(part)
    elif isinstance(value, dict) and value.get("type") == "FeatureCollection":
        yield from _items(value["features"])
    elif isinstance(value, dict) and value.get("type") == "GeometryCollection":
        yield from _items(value["geometries"])
    else:
        yield value


def _feature(item: Any, number: int) -> Feature:
    if not isinstance(item, dict) or item.get("type") not in _TYPES:
        raise InputError(f'Feature {number} lacks "type": "Feature". Correct or remove it.')
    properties = dict(flat_record(item.get("properties") or {}))
    if not item.keys() <= _MEMBERS:
        properties |= flat_record({key: item[key] for key in item if key not in _MEMBERS})
    feature = Feature(_taken_label(properties, item.get("id")), [], [], properties)
    geometry = item.get("geometry") if item["type"] == "Feature" else item
    if geometry:
        _add_geometry(feature, geometry, number)
    return feature


def _taken_label(properties: dict[str, Any], identifier: Any) -> str | None:
    keys = {key.lower(): key for key, value in properties.items() if value is not None}
    for wanted in _LABELS:
        if wanted in keys:
            return str(properties.pop(keys[wanted]))
    return None if identifier is None else str(identifier)


def _add_geometry(feature: Feature, geometry: Any, number: int) -> None:
    kind = geometry["type"]
    if kind == "Point":
        feature.points.append(geometry["coordinates"])
    elif kind == "MultiPoint":
        feature.points.extend(geometry["coordinates"])
    elif kind in _SHAPES:
        feature.shapes.append(Shape(kind, _corners(geometry["coordinates"])))
    elif kind == "GeometryCollection":
        for part in geometry["geometries"]:
            _add_geometry(feature, part, number)
    else:
        raise InputError(
            f"Feature {feature.label or number} has the geometry {kind!r:.40}. Give it a Point."
        )


def _corners(coordinates: list[Any]) -> list[Any]:
    if coordinates and isinstance(coordinates[0][0], list):
        return [corner for part in coordinates for corner in _corners(part)]
    return without_return(coordinates)


def _system(value: Any, items: list[Any]) -> str:
    """Before the RFC, a collection, a feature or a geometry could name its own CRS."""
    holders = [value] if isinstance(value, dict) else []
    holders += items + [item.get("geometry") or {} for item in items]
    systems = {_system_name(each["crs"]) for each in holders if each.get("crs")}
    if len(systems) > 1:
        raise InputError(f"It has several values for crs, {sorted(systems)[:3]}. Use just one.")
    return systems.pop() if systems else "CRS84"


def _system_name(crs: Any) -> str:
    if not isinstance(crs, dict):
        return str(crs)
    details = crs.get("properties") or crs
    if "code" in details:
        return f"EPSG:{details['code']}"
    return str(details.get("name", "that crs links to"))
