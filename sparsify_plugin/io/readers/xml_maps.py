"""GPX, KML and KMZ, read as the GeoJSON that says the same. XML entities are refused."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from ...errors import InputError
from ...problem import Instance
from ..accounting import account_for
from ..reading import Reading
from .file import File
from .geojson import geojson_instance


def read(file: File, reading: Reading) -> Instance:
    """The waypoints or placemarks; without any, the points of a single route, track or line."""
    from defusedxml import DefusedXmlException, ElementTree

    if inner := [name for name in file.members if name.lower().endswith(".kml")]:
        account_for("file", inner[1:], "Unpack the archive, and give one of them", bool)
        file = File(
            zipfile.ZipFile(io.BytesIO(file.data)).read(inner[0]), file.name, ".kml", file.encoding
        )
    declared = re.match(rb"<\?xml[^>]*encoding=.(?!utf)([\w-]+)", file.data, re.I)
    file.encoding = file.encoding or (
        declared[1].decode() if declared and not _is_utf8(file.data) else None
    )
    try:
        root = ElementTree.fromstring(file.text.lstrip())
    except DefusedXmlException:
        raise InputError(
            "It defines XML entities, which are not read. Remove its DOCTYPE."
        ) from None
    except ElementTree.ParseError as error:
        raise InputError(f"This is not valid XML: {error}. Correct it there.") from None
    features = _gpx_features(root) if root.tag.endswith("gpx") else _kml_features(root)
    return geojson_instance({"type": "FeatureCollection", "features": features}, file.name, reading)


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _feature(element: Any, geometries: list[dict[str, Any]]) -> dict[str, Any]:
    name = " ".join((element.findtext("{*}name") or "").split()) or None
    properties = dict.fromkeys(each.get("name", "") for each in element.iterfind(".//{*}Data"))
    geometry = {"type": "GeometryCollection", "geometries": geometries} if geometries else None
    return {"type": "Feature", "properties": properties | {"name": name}, "geometry": geometry}


def _position(numbers: Sequence[str | None], element: Any) -> list[float]:
    with suppress(TypeError, ValueError):
        if len(numbers) in (2, 3):
            return [float(str(number)) for number in numbers[:2]]
    name = element.findtext("{*}name") or "a point without a name"
    raise InputError(
        f"The position of {name} is {list(numbers)[:4]}. Give its longitude and latitude."
    )


def _gpx_features(root: Any) -> list[dict[str, Any]]:
    def position(point: Any) -> list[float]:
        return _position([point.get("lon"), point.get("lat")], point)

    waypoints, routes = root.findall("{*}wpt"), root.findall("{*}rte")
    stops = waypoints or (routes[0].findall("{*}rtept") if routes else [])
    known = {tuple(position(point)) for point in stops}
    others = [
        point for point in root.iterfind(".//{*}rtept") if tuple(position(point)) not in known
    ]
    account_for(
        "route point",
        [point.findtext("{*}name") or position(point) for point in others],
        "Keep only the stops in the file, all as waypoints or as one route",
        bool,
    )
    tracks = [
        [position(point) for point in track.iterfind(".//{*}trkpt")]
        for track in root.iterfind("{*}trk")
    ]
    return [
        _feature(point, [{"type": "Point", "coordinates": position(point)}]) for point in stops
    ] + [{"type": "LineString", "coordinates": track} for track in tracks if track]


def _kml_features(root: Any) -> list[dict[str, Any]]:
    def geometries(mark: Any) -> Iterator[dict[str, Any]]:
        for kind in ("Point", "LineString", "LinearRing"):
            for shape in mark.iterfind(f".//{{*}}{kind}"):
                words = re.sub(r"\s*,\s*", ",", shape.findtext("{*}coordinates") or "").split() or [
                    ""
                ]
                if kind == "Point":
                    yield {"type": kind, "coordinates": _position(",".join(words).split(","), mark)}
                else:
                    yield {
                        "type": "LineString",
                        "coordinates": [_position(word.split(","), mark) for word in words],
                    }
        if track := [
            _position((each.text or "").split(), mark) for each in mark.iterfind(".//{*}coord")
        ]:
            yield {"type": "LineString", "coordinates": track}

    links = [link.findtext(".//{*}href") for link in root.iterfind(".//{*}NetworkLink")]
    account_for("link", links, "Export the places themselves, and not a link to them", bool)
    return [_feature(mark, list(geometries(mark))) for mark in root.iterfind(".//{*}Placemark")]
