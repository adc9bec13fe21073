"""GPX, KML and KMZ. XML entities are refused."""

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..._basics.limits import MOST_TAGS, MOST_XML_NESTING, require_within
from ...errors import InputError
from ...problem import Instance
from ..reading import Reading
from .features import Feature, Shape, features_instance, refuse_further_stops, without_return
from .file import File

_KML_GEOMETRIES = ("Point", "LineString", "Polygon", "MultiGeometry", "Track", "MultiTrack")


def read(file: File, reading: Reading) -> Instance:
    """The waypoints or placemarks; without any, the points of a single route, track or line."""
    members = file.members_ending(".kml")
    if len(members) > 1:
        refuse_further_stops(f"The archive has {members[1]} beside {members[0]}", reading)
        reading.leave("file", members[1:])
    if members:
        file = File(file.unpacked(members[0]), file.path, reading)
    require_within(file.data.count(b"<"), MOST_TAGS, "XML tags")
    root = _parsed(file.text.lstrip() if reading.encoding else file.data.lstrip())
    features = _gpx_features(root, reading) if root.tag == "gpx" else _kml_features(root, reading)
    if not features:
        raise InputError("It has no placemark, waypoint, route or track. Give each stop as one.")
    return features_instance(features, "CRS84", file.name, reading)


def _parsed(source: str | bytes) -> Any:
    """The root element. Tags lose their namespaces."""
    from defusedxml import DefusedXmlException, ElementTree

    stream = io.StringIO(source) if isinstance(source, str) else io.BytesIO(source)
    depth = 0
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            depth += 1 if event == "start" else -1
            require_within(depth, MOST_XML_NESTING, "levels of nesting")
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError("It defines XML entities, which are not read. Remove them.") from None
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(
            f"This is not valid XML: {error}. Correct it there, or name its encoding (--encoding)."
        ) from None
    return element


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


def _gpx_position(point: Any) -> list[float]:
    return _position([point.get("lon"), point.get("lat")], point)


def _gpx_features(root: Any, reading: Reading) -> list[Feature]:
    stops = root.findall("wpt")
    if not stops and root.find("rte") is not None:
        stops = root.find("rte").findall("rtept")
        stops = stops[: len(without_return(list(map(_gpx_position, stops))))]
    features = []
    for stop in stops:
        details = [each.tag for each in stop.iter() if not len(each) and each is not stop]
        properties = [tag for tag in details if tag != "name"]
        features.append(Feature(_label(stop), [_gpx_position(stop)], [], properties))

    known = {tuple(feature.points[0]) for feature in features}
    for point in root.iter("rtept"):
        if tuple(_gpx_position(point)) not in known:
            title = _label(point) or _gpx_position(point)
            refuse_further_stops(f"The route point {title} is none of the stops", reading)
            reading.leave("route point", [title])

    for track in root.findall("trk"):
        if corners := without_return(list(map(_gpx_position, track.iter("trkpt")))):
            features.append(Feature(_label(track), [], [Shape("LineString", corners)]))
    return features


def _kml_features(root: Any, reading: Reading) -> list[Feature]:
    for link in root.iter("NetworkLink"):
        target = link.findtext(".//href")
        refuse_further_stops(f"A NetworkLink points to further places, in {target}", reading)
        reading.leave("link", [target])
    for parent in (root, *root.iter("Document"), *root.iter("Folder")):
        for child in parent:
            if child.tag in _KML_GEOMETRIES:
                raise InputError(f"A {child.tag} stands outside any Placemark. Put it in one.")
    return list(map(_placemark, root.iter("Placemark")))


def _placemark(mark: Any) -> Feature:
    data = (each for each in mark.iterfind("ExtendedData//*") if each.tag.endswith("Data"))
    properties = [each.get("name") for each in data if each.get("name")]
    properties += [each.tag for each in mark if each.tag in ("description", "address")]
    feature = Feature(_label(mark), [], [], properties)
    for child in mark:
        _add_geometry(feature, child, mark)
    return feature


def _add_geometry(feature: Feature, element: Any, mark: Any) -> None:
    def tuples(holder: Any) -> list[str]:
        text = " ".join((holder.findtext(".//coordinates") or "").split())
        return text.replace(" ,", ",").replace(", ", ",").split() or [""]

    corners = None
    if element.tag == "MultiGeometry":
        for part in element:
            _add_geometry(feature, part, mark)
    elif element.tag == "Point":
        feature.points.append(_position(",".join(tuples(element)).split(","), mark))
    elif element.tag in ("Track", "MultiTrack"):  # an empty coord marks a gap
        corners = [words for each in element.iter("coord") if (words := (each.text or "").split())]
    elif element.tag in ("LineString", "LinearRing", "Polygon"):
        corners = [word.split(",") for word in tuples(element)]
    if corners is not None:
        kind = "Polygon" if element.tag in ("LinearRing", "Polygon") else "LineString"
        positions = [_position(corner, mark) for corner in corners]
        feature.shapes.append(Shape(kind, without_return(positions)))
