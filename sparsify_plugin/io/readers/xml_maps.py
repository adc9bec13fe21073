"""GPX, KML and KMZ. XML entities are refused.

An element that is neither a place nor listed here as harmless gets a warning.
"""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import TreeBuilder

from ...errors import InputError
from ...problem import Instance
from ..accounting import Role
from ..limits import require_within
from ..reading import Reading
from .features import Feature, Shape, features_instance, without_return
from .file import File

MOST_NESTING = 64

_HARMLESS_IN_GPX = {
    "metadata", "extensions", "desc", "cmt", "src", "link", "url", "urlname", "sym", "type", "time",
    "fix", "sat", "hdop", "vdop", "pdop", "magvar", "geoidheight", "ageofdgpsdata", "dgpsid",
    "course", "speed", "author", "email", "keywords", "bounds", "number",
}  # fmt: skip
_HARMLESS_IN_KML = {
    "description", "Snippet", "snippet", "open", "visibility", "address", "AddressDetails",
    "phoneNumber", "author", "link", "styleUrl", "Style", "StyleMap", "CascadingStyle", "Schema",
    "LookAt", "Camera", "Region", "TimeStamp", "Metadata", "balloonVisibility", "ScreenOverlay",
    "GroundOverlay", "Tour", "NetworkLinkControl", "ExtendedData",
}  # fmt: skip
_KML_CONTAINERS = ("kml", "Document", "Folder")
_KML_GEOMETRIES = (
    "Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "Track", "MultiTrack", "Model"
)  # fmt: skip


def read(file: File, reading: Reading) -> Instance:
    """The waypoints or placemarks; without any, the points of a single route, track or line."""
    if inner := file.members_ending(".kml"):
        remedy = "Unpack the archive, and give one of them"
        reading.account.leave("file", inner[1:], Role.RIVAL, remedy)
        file = File(file.unpacked(inner[0]), file.name, ".kml", reading)
    root = _parsed(file, reading)
    features = _gpx_features(root, reading) if root.tag == "gpx" else _kml_features(root, reading)
    return features_instance(features, "CRS84", file.name, reading)


def _parsed(file: File, reading: Reading) -> Any:
    """The root element. Tags lose their namespaces."""
    from defusedxml import DefusedXmlException, ElementTree

    declared = re.match(rb"<\?xml[^>]*encoding=.(?!utf)([\w-]+)", file.data, re.I)
    if declared and reading.encoding is None and not _is_utf8(file.data):
        file.reading = replace(reading, encoding=declared[1].decode())
    if not re.search(r"Placemark|NetworkLink|wpt|rtept|trkpt|<!ENTITY", file.text):
        raise InputError("It has no placemark, waypoint, route or track. Give each stop as one.")
    parser = ElementTree.XMLParser(target=_ShallowBuilder())
    try:
        parser.feed(file.text.lstrip())
        return parser.close()
    except DefusedXmlException:
        raise InputError(
            "It defines XML entities, which are not read. Remove its DOCTYPE."
        ) from None
    except ElementTree.ParseError as error:
        raise InputError(f"This is not valid XML: {error}. Correct it there.") from None


class _ShallowBuilder:
    """Builds the tree, and stops as soon as it is deeper than any map's."""

    def __init__(self) -> None:
        self._builder = TreeBuilder()
        self._depth = 0
        self.data = self._builder.data
        self.close = self._builder.close

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        require_within(self._depth, MOST_NESTING, "levels of nesting")
        self._builder.start(sys.intern(tag.rpartition("}")[2]), attributes)

    def end(self, tag: str) -> None:
        self._depth -= 1
        self._builder.end(tag.rpartition("}")[2])


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _label(element: Any) -> str | None:
    return " ".join((element.findtext("name") or "").split()) or None


def _position(numbers: Sequence[str | None], element: Any) -> list[float]:
    with suppress(TypeError, ValueError):
        if len(numbers) in (2, 3):
            return [float(str(number)) for number in numbers]
    name = _label(element) or "a point without a name"
    raise InputError(
        f"The position of {name} is {list(numbers)[:4]}. Give its longitude and latitude."
    )


def _account_for_tags(elements: list[Any], known: Any, harmless: Any, reading: Reading) -> None:
    def name(element: Any) -> str:
        label = _label(element) or element.findtext(".//href")
        return f"{element.tag} {label}" if label else str(element.tag)

    others = [each for each in elements if each.tag not in known]
    reading.account.leave("element", (e.tag for e in others if e.tag in harmless), Role.HARMLESS)
    remedy = "Give each stop as a point in this very file, and remove what does not matter"
    unknown = (name(each) for each in others if each.tag not in harmless)
    reading.account.leave("element", unknown, Role.RIVAL, remedy)


def _gpx_position(point: Any) -> list[float]:
    height = (point.findtext("ele") or "").strip()
    return _position([point.get("lon"), point.get("lat"), height or "nan"], point)


def _gpx_features(root: Any, reading: Reading) -> list[Feature]:
    routes = root.findall("rte")
    stops = root.findall("wpt")
    if routes and not stops:
        stops = routes[0].findall("rtept")
        stops = stops[: len(without_return(list(map(_gpx_position, stops))))]
    features = [Feature(_label(p), [_gpx_position(p)], [], _gpx_extensions(p)) for p in stops]
    known = {tuple(feature.points[0][:2]) for feature in features}
    others = [point for point in root.iter("rtept") if tuple(_gpx_position(point)[:2]) not in known]
    remedy = "Keep only the stops in the file, all as waypoints or as one route"
    names = (_label(point) or str(_gpx_position(point)[:2]) for point in others)
    reading.account.leave("route point", names, Role.RIVAL, remedy)
    elements = [*root, *(child for each in routes + stops for child in each)]
    known_tags = ("wpt", "rte", "rtept", "trk", "ele", "name")
    _account_for_tags(elements, known_tags, _HARMLESS_IN_GPX, reading)
    tracks = [track for track in root.findall("trk") if track.find(".//trkpt") is not None]
    if stops:  # a track then records a way that was taken
        reading.account.leave("track", (_label(each) or "trk" for each in tracks), Role.HARMLESS)
        return features
    return [Feature(_label(track), [], [_gpx_track(track)], {}) for track in tracks]


def _gpx_extensions(point: Any) -> dict[str, Any]:
    extensions = point.find("extensions")
    if extensions is None:
        return {}
    return {each.tag: each.text for each in extensions.iter() if not len(each)}


def _gpx_track(track: Any) -> Shape:
    return Shape("LineString", without_return(list(map(_gpx_position, track.iter("trkpt")))))


def _kml_features(root: Any, reading: Reading) -> list[Feature]:
    elements = list(_kml_elements(root))
    known = (*_KML_CONTAINERS, *_KML_GEOMETRIES, "Placemark", "name")
    _account_for_tags(elements, known, _HARMLESS_IN_KML, reading)
    return [_placemark(each, reading) for each in elements if each.tag == "Placemark"]


def _kml_elements(parent: Any) -> Iterator[Any]:
    """What the containers and placemarks hold, each element once."""
    for child in parent:
        if child.tag in _KML_GEOMETRIES and parent.tag != "Placemark":
            raise InputError(f"A {child.tag} stands outside any Placemark. Put it in one.")
        yield child
        if child.tag in _KML_CONTAINERS or child.tag == "Placemark":
            yield from _kml_elements(child)


def _placemark(mark: Any, reading: Reading) -> Feature:
    feature = Feature(_label(mark), [], [], {})
    properties = {}
    for child in mark:
        if child.tag == "MultiTrack":  # the pieces of one track
            feature.shapes.append(_kml_track(child, mark, reading))
        elif child.tag in _KML_GEOMETRIES:
            for element in child.iter():
                _add_geometry(feature, element, mark, reading)
        elif child.tag == "ExtendedData":
            for each in (*child.iter("Data"), *child.iter("SimpleData")):
                properties[each.get("name", "")] = each.findtext("value") or each.text
    if not feature.points and not feature.shapes:
        name = feature.label or "without a name"
        raise InputError(f"The feature {name} has no position. Locate or remove it.")
    return feature._replace(properties=properties)


def _kml_track(track: Any, mark: Any, reading: Reading) -> Shape:
    given = [(each.text or "").split() for each in track.iter("coord")]
    gaps = (number for number, words in enumerate(given, 1) if not words)
    reading.account.leave("empty coord", gaps, Role.HARMLESS)
    corners = [_position(words, mark) for words in given if words]
    return Shape("LineString", without_return(corners))


def _add_geometry(feature: Feature, element: Any, mark: Any, reading: Reading) -> None:
    if element.tag == "Location":  # of a Model
        numbers = [element.findtext(axis) for axis in ("longitude", "latitude")]
        feature.points.append(_position(numbers, mark))
    elif element.tag == "Track":
        feature.shapes.append(_kml_track(element, mark, reading))
    elif element.tag in ("Point", "LineString", "LinearRing"):
        text = " ".join((element.findtext("coordinates") or "").split())
        words = text.replace(" ,", ",").replace(", ", ",").split() or [""]
        if element.tag == "Point":
            feature.points.append(_position(",".join(words).split(","), mark))
        else:
            corners = [_position(word.split(","), mark) for word in words]
            feature.shapes.append(Shape("LineString", without_return(corners)))
