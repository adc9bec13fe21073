"""A tour as its stops in order, for spreadsheets and maps."""

import csv
import io
import json
import os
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
    path: str | os.PathLike[str], instance: Instance
) -> Callable[[Instance, Array], str]:
    """The writer that a file name asks for. It takes the constrained task, and the tour."""
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        return partial(stops_csv, instance)
    if suffix != ".geojson":
        return lambda task, tour: tour_text(tour, task.name)
    if instance.coordinates is None:
        raise InputError(
            f"Cannot write {path}: these cities have no coordinates. End the name in .csv."
        )
    return partial(stops_geojson, instance)


def _stops(task: Instance, tour: Array) -> list[dict[str, Any]]:
    """`leg` is the length from a stop to the next; the last of an open path has none."""
    legs = task.lengths(tour_edges(tour, task.closed)).tolist() if task.n > 1 else []
    lengths = [int(leg) if task.integral else leg for leg in legs]
    return [
        {
            "order": order,
            "number": city,
            "label": str(city if task.labels is None else task.labels[city]),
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


def stops_csv(places: Instance, task: Instance, tour: Array) -> str:
    """One row per stop, with its coordinates if `places` has any."""
    stops = [stop | {"label": spreadsheet_text(stop["label"])} for stop in _stops(task, tour)]
    if places.coordinates is not None:
        axes = ("lon", "lat") if places.space.kind in SPHERICAL else "xyz"
        for stop, position in zip(stops, _positions(places)[tour].tolist(), strict=True):
            stop.update(zip(axes, position, strict=False))
    writer = csv.DictWriter(text := io.StringIO(), list(stops[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(stops)
    return text.getvalue()


def stops_geojson(places: Instance, task: Instance, tour: Array) -> str:
    """A Point for each stop, then the route as a LineString."""

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    positions = _positions(places)[tour].tolist()
    features = [
        feature("Point", position, stop)
        for position, stop in zip(positions, _stops(task, tour), strict=True)
    ]
    features.append(
        feature(
            "LineString", positions + positions[: task.closed], {"length": task.tour_length(tour)}
        )
    )
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )
