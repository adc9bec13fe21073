"""A tour as its stops in order, for spreadsheets, maps and plotters."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._basics.files import csv_text
from .._runtime import Array
from ..errors import InputError
from ..problem import SPHERICAL, Instance, places_among
from .svg import svg_text
from .tours import tour_text

STOP_SUFFIXES = (".csv", ".geojson", ".gpx", ".svg")
GLOBE_METRICS = ("haversine", "GEO", "GEOM")


def map_positions(coordinates: Array, metric: str) -> Array:
    """Each city's x and y, or its longitude and latitude in decimal degrees."""
    if metric not in GLOBE_METRICS:
        return coordinates
    points = coordinates[:, ::-1]
    if metric != "GEO":
        return points
    degrees = np.trunc(points)  # in TSPLIB's GEO, the digits after the point are minutes
    return degrees + (points - degrees) / 0.6


def unwrapped(longitudes: Array) -> Array:
    """Longitudes that go on beyond 180 degrees, if the cities lie around the date line."""
    around_date_line = np.ptp(longitudes % 360) < np.ptp(longitudes) - 180
    return longitudes % 360 if around_date_line else longitudes


class Route(NamedTuple):
    """A tour of all or some of the `places`."""

    places: Instance
    tour: Array
    legs: Array  # the length from each stop to the next; the last of an open path has none
    length: float  # an int if lengths are whole

    @property
    def on_globe(self) -> bool:
        """Whether the positions are longitudes and latitudes."""
        return self.places.space.kind in SPHERICAL

    @property
    def closed(self) -> bool:
        """Whether there is a way back."""
        return len(self.legs) == len(self.tour) or len(self.tour) == 1

    def stops(self) -> list[dict[str, Any]]:
        """A record for each stop."""
        legs, labels = self.legs.tolist(), self.places.labels
        if isinstance(self.length, int):
            legs = [int(leg) for leg in legs]
        stops = []
        for place, number in enumerate(self.tour.tolist()):
            label = number if labels is None else labels[number]
            leg = legs[place] if place < len(legs) else None
            stops.append({"order": place + 1, "number": number, "label": str(label), "leg": leg})
        return stops

    def positions(self) -> Array:
        """Each stop's x and y, or its longitude and latitude in decimal degrees."""
        assert self.places.coordinates is not None
        return map_positions(self.places.coordinates[self.tour], self.places.metric)

    def line(self) -> Array:
        """The positions, with the way back if the tour is closed."""
        points = self.positions()
        return np.concatenate((points, points[:1])) if self.closed else points


def tour_writer(
    path: str | os.PathLike[str], instance: Instance, numbers: Array | None = None
) -> Callable[[Route], str]:
    """The writer that a file name asks for.

    `numbers` are the stops, if only some cities are visited. A tour file counts those in order.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in STOP_SUFFIXES:
        return lambda route: tour_text(places_among(numbers, route.tour), instance.name)
    if obstacle := _obstacle(suffix, instance):
        raise InputError(f"Cannot write {path}: {obstacle}. End the name in .csv.")
    return {".csv": _csv, ".geojson": _geojson, ".gpx": _gpx, ".svg": _svg}[suffix]


def _obstacle(suffix: str, instance: Instance) -> str | None:
    """Why this format cannot hold these cities."""
    if suffix == ".csv":
        return None
    if instance.coordinates is None:
        return "these cities have no coordinates"
    if suffix == ".gpx" and instance.space.kind not in SPHERICAL:
        return "GPX needs latitudes and longitudes"
    if suffix == ".svg" and instance.coordinates.shape[1] != 2:
        return "SVG needs points in the plane"
    return None


def _csv(route: Route) -> str:
    """One row per stop, with its coordinates if there are any."""
    stops = route.stops()
    if route.places.coordinates is not None:
        axes = ("lon", "lat") if route.on_globe else ("x", "y", "z")
        for stop, position in zip(stops, route.positions().tolist(), strict=True):
            stop.update(zip(axes, position, strict=False))
    return csv_text([stops[0].keys(), *(stop.values() for stop in stops)])


def _geojson(route: Route) -> str:
    """A Point for each stop, then the route as a LineString."""
    import json

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    features = [
        feature("Point", position, stop)
        for position, stop in zip(route.positions().tolist(), route.stops(), strict=True)
    ]
    features.append(feature("LineString", route.line().tolist(), {"length": route.length}))
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _gpx(route: Route) -> str:
    """A waypoint for each stop, then the route."""
    from xml.etree import ElementTree as xml

    def add_point(parent: Any, tag: str, stop: dict[str, Any], position: Array) -> None:
        lon, lat = position
        if lon >= 180:
            lon -= 360
        point = xml.SubElement(
            parent, tag, lat=np.format_float_positional(lat), lon=np.format_float_positional(lon)
        )
        forbidden_in_xml = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
        xml.SubElement(point, "name").text = re.sub(forbidden_in_xml, " ", stop["label"])

    namespace = "http://www.topografix.com/GPX/1/1"
    root = xml.Element("gpx", version="1.1", creator="tsp-sparsify-plugin", xmlns=namespace)
    stops = list(zip(route.stops(), route.positions(), strict=True))
    for stop in stops:
        add_point(root, "wpt", *stop)
    if route.closed:
        stops.append(stops[0])
    way = xml.SubElement(root, "rte")
    for stop in stops:
        add_point(way, "rtept", *stop)
    xml.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{xml.tostring(root, "unicode")}\n'


def _svg(route: Route) -> str:
    """The tour as one path. A map has north at the top, and true angles at its mean latitude."""
    line = route.line()
    if route.on_globe:
        lon, lat = line.T
        line = np.column_stack((unwrapped(lon) * np.cos(np.radians(lat.mean())), -lat))
    return svg_text([line])
