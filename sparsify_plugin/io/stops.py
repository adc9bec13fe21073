"""A tour as its stops in order, for spreadsheets and maps."""

import csv
import io
import json
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._basics import spreadsheet_text
from .._runtime import Array
from ..errors import InputError
from ..problem import SPHERICAL, Instance, tour_edges
from .tours import tour_text


def tour_writer(
    path: str | os.PathLike[str], instance: Instance, numbers: Array | None = None
) -> Callable[[Instance, Array], str]:
    """The writer that a file name asks for. It takes the constrained task, and a tour of it.

    `numbers` are the task's cities in `instance`, if it visits only some.
    """
    numbers = np.arange(instance.n) if numbers is None else numbers
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        return partial(stops_csv, instance, numbers)
    if suffix not in (".geojson", ".gpx"):
        return lambda task, tour: tour_text(tour, task.name)
    if instance.coordinates is None:
        raise InputError(
            f"Cannot write {path}: these cities have no coordinates. End the name in .csv."
        )
    if suffix == ".gpx" and instance.space.kind not in SPHERICAL:
        raise InputError(
            f"Cannot write {path}: GPX needs latitudes and longitudes. End the name in .csv."
        )
    return partial(stops_gpx if suffix == ".gpx" else stops_geojson, instance, numbers)


def _stops(numbers: Array, task: Instance, tour: Array) -> list[dict[str, Any]]:
    """`leg` is the length from a stop to the next; the last of an open path has none."""
    legs = task.lengths(tour_edges(tour, task.closed)).tolist() if task.n > 1 else []
    lengths = [int(leg) if task.integral else leg for leg in legs]
    return [
        {
            "order": order,
            "number": int(numbers[city]),
            "label": str(numbers[city] if task.labels is None else task.labels[city]),
            "leg": leg,
        }
        for order, (city, leg) in enumerate(zip(tour.tolist(), [*lengths, None], strict=False), 1)
    ]


def _positions(places: Instance) -> Array:
    """x and y, or longitude and latitude in decimal degrees."""
    assert places.coordinates is not None
    if places.space.kind not in SPHERICAL:
        return places.coordinates
    degrees = np.trunc(points := places.coordinates[:, ::-1])
    return degrees + (points - degrees) / 0.6 if places.metric == "GEO" else points


def stops_csv(places: Instance, numbers: Array, task: Instance, tour: Array) -> str:
    """One row per stop, with its coordinates if `places` has any."""
    stops = [
        stop | {"label": spreadsheet_text(stop["label"])} for stop in _stops(numbers, task, tour)
    ]
    if places.coordinates is not None:
        axes = ("lon", "lat") if places.space.kind in SPHERICAL else "xyz"
        for stop, position in zip(stops, _positions(places)[numbers[tour]].tolist(), strict=True):
            stop.update(zip(axes, position, strict=False))
    writer = csv.DictWriter(text := io.StringIO(), list(stops[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(stops)
    return text.getvalue()


def stops_geojson(places: Instance, numbers: Array, task: Instance, tour: Array) -> str:
    """A Point for each stop, then the route as a LineString."""

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    positions = _positions(places)[numbers[tour]].tolist()
    features = [
        feature("Point", position, stop)
        for position, stop in zip(positions, _stops(numbers, task, tour), strict=True)
    ]
    features.append(
        feature(
            "LineString", positions + positions[: task.closed], {"length": task.tour_length(tour)}
        )
    )
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


def stops_gpx(places: Instance, numbers: Array, task: Instance, tour: Array) -> str:
    """A waypoint for each stop, then the route."""
    from xml.etree import ElementTree as xml

    root = xml.Element(
        "gpx",
        version="1.1",
        creator="tsp-sparsify-plugin",
        xmlns="http://www.topografix.com/GPX/1/1",
    )
    stops = list(zip(_stops(numbers, task, tour), _positions(places)[numbers[tour]], strict=True))

    def add(parent: Any, tag: str, stop: dict[str, Any], position: Array) -> None:
        lon, lat = position[0] - 360 * (position[0] >= 180), position[1]
        point = xml.SubElement(
            parent, tag, lat=np.format_float_positional(lat), lon=np.format_float_positional(lon)
        )
        xml.SubElement(point, "name").text = re.sub(
            r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", stop["label"]
        )

    for stop in stops:
        add(root, "wpt", *stop)
    route = xml.SubElement(root, "rte")
    for stop in stops + stops[: task.closed]:
        add(route, "rtept", *stop)
    xml.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{xml.tostring(root, "unicode")}\n'
