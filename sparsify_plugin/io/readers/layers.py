"""GeoPackage files and shapefiles, through GeoPandas, which the extra "geo" installs."""

from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance
from ..frames import frame_instance
from ..reading import Reading, ambiguous
from ..strokes import Strokes
from .file import File

_UNREADABLE = "It holds no layer that can be read. A shapefile needs its .shx and .dbf beside it."


class Layer(NamedTuple):
    """Where a layer is, as GDAL names it, and the type of its geometries; "" for a bare table."""

    path: str
    name: str
    geometry: str


def read(file: File, reading: Reading) -> Instance | Strokes:
    """The one layer of points, or the one that `sheet` names."""
    try:
        import geopandas
    except ImportError:
        raise InputError(
            "This format needs GeoPandas: pip install 'tsp-sparsify-plugin[geo]'"
        ) from None
    try:
        layers = _layers(file, geopandas)
        chosen = _chosen(layers, reading)
        frame = geopandas.read_file(layers[chosen].path, layer=layers[chosen].name)
    except InputError:
        raise
    except Exception:  # GDAL's drivers have errors of their own
        raise InputError(_UNREADABLE) from None
    reading.honour("sheet")
    reading.leave("layer", (title for title in layers if title != chosen))
    found = frame_instance(frame, reading)
    return replace(found, name=file.name, reading=f"{found.reading}, layer {chosen}")


def _layers(file: File, geopandas: Any) -> dict[str, Layer]:
    """By the name that `sheet` takes. In an archive they may lie in any folder."""
    path = file.path.absolute()
    members = file.members_ending(".shp", ".gpkg")
    layers: dict[str, Layer] = {}
    for member in members or [""]:
        source = f"/vsizip/{{{path}}}/{member}" if member else str(path)
        for name, geometry in geopandas.list_layers(source).to_numpy():
            title = str(PurePosixPath(member).with_name(name)) if name in layers else name
            layers[title] = Layer(source, name, geometry if isinstance(geometry, str) else "")
    return layers


def _chosen(layers: dict[str, Layer], reading: Reading) -> str:
    if reading.sheet is not None:
        return str(one_of("sheet", reading.sheet, list(layers)))
    if not layers:
        raise InputError(_UNREADABLE)

    titles = [title for title, layer in layers.items() if "Point" in layer.geometry] or [*layers]
    if len(titles) > 1:
        readings = {f"layer {title}": {"sheet": title} for title in titles[:6]}
        raise ambiguous("Several layers could be the stops", readings)
    return titles[0]
