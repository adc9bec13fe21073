"""GeoPackage files and shapefiles, through GeoPandas, which the extra "geo" installs."""

from dataclasses import replace

from ..._basics import one_of
from ...errors import InputError
from ...problem import Instance
from ..accounting import account_for
from ..objects import frame_instance
from ..reading import Reading, noted
from .file import File


def read(file: File, reading: Reading) -> Instance:
    """The first layer of points, or the one that `sheet` names."""
    try:
        import geopandas
    except ImportError:
        raise InputError("This format needs GeoPandas: pip install geopandas") from None
    try:
        layers = geopandas.list_layers(file.path).dropna(subset="geometry_type")
        names = (
            layers["name"][layers["geometry_type"].str.startswith("Point")].tolist()
            or layers["name"].tolist()
        )
        chosen = (
            names[0]
            if reading.sheet is None
            else one_of("sheet", reading.sheet, layers["name"].tolist())
        )
        frame = geopandas.read_file(file.path, layer=chosen)
    except InputError:
        raise
    except Exception:  # GDAL's drivers have errors of their own
        raise InputError(
            "It holds no layer that can be read. A shapefile needs its .shx and .dbf beside it."
        ) from None
    if reading.sheet is None:
        account_for("layer", names[1:], "Choose one with sheet (--sheet)", bool)
    return noted(replace(frame_instance(frame, reading), name=file.name), f"layer {chosen}")
