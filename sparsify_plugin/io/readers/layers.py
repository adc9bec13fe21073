"""GeoPackage files and shapefiles, through GeoPandas, which the extra "geo" installs."""

from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance
from ..accounting import Role
from ..frames import frame_instance
from ..reading import Reading
from ..strokes import Strokes
from .file import File

_UNREADABLE = "It holds no layer that can be read. A shapefile needs its .shx and .dbf beside it."


class Layer(NamedTuple):
    """Where a layer is, as GDAL names it, and the type of its geometries; "" for a bare table."""

    path: str
    name: str
    geometry: str


def read(file: File, reading: Reading) -> Instance | Strokes:
    """The first layer of points, or the one that `sheet` names."""
    try:
        import geopandas
    except ImportError:
        raise InputError("This format needs GeoPandas: pip install geopandas") from None
    try:
        layers = _layers(file, geopandas)
        chosen = _chosen(layers, reading)
        frame = geopandas.read_file(layers[chosen].path, layer=layers[chosen].name)
    except InputError:
        raise
    except Exception:  # GDAL's drivers have errors of their own
        raise InputError(_UNREADABLE) from None
    reading.account.honour("sheet")
    parts = reading.account.parts("layer", layers, "Choose one with sheet (--sheet)")
    parts.use([chosen])
    for title, layer in layers.items():
        if reading.sheet is not None or "Line" in layer.geometry or title == "layer_styles":
            parts.leave([title], Role.HARMLESS)
    found = frame_instance(frame, reading)
    return replace(found, name=file.name, reading=f"{found.reading}, layer {chosen}")


def _layers(file: File, geopandas: Any) -> dict[str, Layer]:
    """By the name that `sheet` takes. In an archive they may lie in any folder."""
    assert file.path is not None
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

    def rank(title: str) -> tuple[bool, ...]:
        geometry = layers[title].geometry
        return geometry.startswith("Point"), "Point" in geometry, bool(geometry)

    return max(layers, key=rank)
