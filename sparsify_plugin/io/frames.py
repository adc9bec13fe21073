"""Tables of pandas, GeoPandas, polars and Arrow. None of those is imported unless it was passed."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Instance
from .crs import located
from .reading import Reading
from .strokes import Strokes
from .tables.kinds import table_instance
from .tables.matrices import matrix_by_labels
from .tables.names import end_names, names_coordinates, role_of
from .tables.table import Column, Table


def as_frame(source: Any) -> Any:
    """Such a table as a DataFrame; None for anything else."""
    if hasattr(source, "iloc"):
        if hasattr(source, "columns"):
            return source
        if hasattr(source, "crs"):
            return source.to_frame("geometry")
        return source.to_frame(source.name or "length") if source.index.nlevels == 2 else None
    if hasattr(source, "collect_schema"):
        columns = source.lazy().collect().to_dict(as_series=False)
    elif hasattr(source, "to_pydict"):
        columns = source.to_pydict()
    else:
        return None
    import pandas as pd

    return pd.DataFrame(columns)


def frame_instance(frame: Any, reading: Reading) -> Instance | Strokes:
    """A DataFrame, read as a table is. An index of its own gives the labels."""
    import pandas as pd

    if frame.empty:
        raise InputError("The DataFrame is empty; give one row per city.")
    has_geometry = bool(getattr(frame, "active_geometry_name", None))
    if not (has_geometry and _are_points(frame).all()):
        frame = _with_index_as_columns(frame)
    if has_geometry and not reading.columns:
        frame = _with_geometry_as_columns(frame, reading)
        reading = replace(reading, stated_metric="euclidean")  # unless they became lat and lon

    names = [str(name) for name in frame.columns]
    table = Table.of_columns(names, [_cells(frame.iloc[:, c]) for c in range(len(names))])
    if frame.index.equals(pd.RangeIndex(len(frame))):
        return table_instance(table, "instance", reading)

    index = frame.index.tolist()
    beside = replace(table, columns=[Column("", "index", index), *table.columns])
    if matrix := matrix_by_labels(beside, "instance", reading):
        return matrix
    found = table_instance(table, "instance", reading)
    if isinstance(found, Instance) and found.metric == "EXPLICIT":
        index_labels = found.labels == tuple(names)
    else:
        index_labels = found.labels is None or frame.index.dtype.kind not in "iu"
    return replace(found, labels=tuple(index)) if index_labels else found


def _cells(column: Any) -> list[Any]:
    """None where a value is missing. A duration counts in the column's own unit."""
    if column.dtype.kind == "m":
        column = column.astype("int64").where(column.notna())
    return list(column.to_numpy(object, na_value=None))


def _with_index_as_columns(frame: Any) -> Any:
    """An index may hold data: the ends of roads, as in OSMnx's frames, or the coordinates."""
    levels = list(frame.index.names)
    columns = list(map(str, frame.columns))
    if len(levels) == 2 and len(columns) == 1 and levels[0] == levels[1]:  # a stacked matrix
        return frame.rename_axis(["from", "to"]).reset_index()
    if None in levels or len({*levels, *frame.columns}) < len(levels) + len(columns):
        return frame
    if names_coordinates(columns) or set(map(str, frame.index)) == set(columns):
        return frame

    names = [*map(str, levels), *columns]
    holds_data = names_coordinates(names) or (end_names(names) and not end_names(columns))
    return frame.reset_index() if holds_data else frame


def _are_points(frame: Any) -> Any:
    return frame.geom_type.isin(["Point", "MultiPoint"]) & ~frame.geometry.is_empty


def _with_geometry_as_columns(frame: Any, reading: Reading) -> Any:
    """A GeoDataFrame's points as lat and lon, or x and y, as its CRS says."""
    import pandas as pd

    usable = _are_points(frame)
    if not usable.all():
        if not end_names(list(map(str, frame.columns))):
            raise InputError(
                f"Row {usable.argmin() + 1} is not a point. Give each stop as one, such as by the "
                "frame's representative_point(); or drop that row."
            )
        reading.leave("column", [frame.geometry.name])
        return pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if (frame.geom_type == "MultiPoint").any():
        frame = frame.explode(ignore_index=frame.index.equals(pd.RangeIndex(len(frame))))

    shapes = frame.geometry
    points, metric = located(np.column_stack((shapes.x, shapes.y)), frame.crs, reading)
    if shapes.has_z.any():
        reading.leave("coordinate", ["height"])
    copies = [name for name in frame.columns if role_of(str(name)) not in (None, "label", "id")]
    reading.leave("column", copies)

    axes = ("lat", "lon") if metric == "haversine" or reading.wants_degrees else ("x", "y")
    table = pd.DataFrame(frame.drop(columns=[shapes.name, *copies]))
    return table.assign(**dict(zip(axes, points.T, strict=True)))
