"""Tables of pandas, GeoPandas, polars and Arrow. None of those is imported unless it was passed."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from ..problem import Instance
from .accounting import Role
from .crs import account_for_heights, in_degrees, located
from .reading import Reading
from .strokes import Strokes
from .tables.columns import names_coordinates, pair_names, role_of
from .tables.detect_kind import grid_instance
from .tables.grid import Grid
from .tables.squares import matrix_by_labels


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
    frame = _with_index_as_columns(frame)
    if frame.empty:
        raise InputError("The DataFrame is empty; give one row per city.")
    heights = None
    if getattr(frame, "active_geometry_name", None) and not reading.columns:
        frame, heights = _with_geometry_as_columns(frame, reading)
    found = _table_instance(frame, reading)
    if heights is not None and isinstance(found, Instance):
        account_for_heights(found, heights, reading)
    return found


def _with_index_as_columns(frame: Any) -> Any:
    """An index may hold data: the ends of roads, as in OSMnx's frames, or the coordinates."""
    levels = list(frame.index.names)
    columns = list(map(str, frame.columns))
    if len(levels) == 2 and len(columns) == 1 and levels[0] == levels[1]:  # a stacked matrix
        frame = frame.rename_axis(["from", "to"])
        levels = ["from", "to"]
    if None in levels or set(levels) & set(frame.columns) or len(set(levels)) < len(levels):
        return frame
    names = [*map(str, levels), *columns]
    if names_coordinates(columns) or _has_points(frame):
        return frame
    if names_coordinates(names) or (pair_names(names) and not pair_names(columns)):
        return frame if _is_square(frame) else frame.reset_index()
    return frame


def _is_square(frame: Any) -> bool:
    return frame.index.nlevels == 1 and set(map(str, frame.index)) == set(map(str, frame.columns))


def _has_points(frame: Any) -> bool:
    return bool(getattr(frame, "active_geometry_name", None)) and (frame.geom_type == "Point").all()


def _with_geometry_as_columns(frame: Any, reading: Reading) -> tuple[Any, Array | None]:
    """A GeoDataFrame's points as lat and lon, or x and y, as its CRS says; and their heights."""
    import pandas as pd

    usable = frame.geom_type.isin(["Point", "MultiPoint"]) & ~frame.geometry.is_empty
    if not usable.all():
        if not pair_names(list(map(str, frame.columns))):
            raise InputError(
                f"Row {usable.argmin() + 1} is not a point. Give each stop as one, such as by the "
                "frame's representative_point(); or drop that row."
            )
        reading.account.leave("column", [frame.geometry.name], Role.HARMLESS)
        return pd.DataFrame(frame.drop(columns=frame.geometry.name)), None
    if not _has_points(frame):
        frame = frame.explode(ignore_index=frame.index.equals(pd.RangeIndex(len(frame))))
    shapes = frame.geometry
    points, metric = _located(np.column_stack((shapes.x, shapes.y)), frame.crs, reading)
    table = pd.DataFrame(frame.drop(columns=shapes.name))
    copies = [name for name in table.columns if role_of(str(name)) not in (None, "label", "id")]
    reading.account.leave("column", copies, Role.HARMLESS)
    axes = ("lat", "lon") if metric == "haversine" else ("x", "y")
    table = table.drop(columns=copies).assign(**dict(zip(axes, points.T, strict=True)))
    return table, shapes.z.to_numpy() if shapes.has_z.any() else None


def _located(xy: Array, crs: Any, reading: Reading) -> tuple[Array, str | None]:
    if crs is not None:
        return located(xy, crs, reading)
    degrees = in_degrees(xy[:, ::-1])
    reading.account.doubt(
        f"There is no CRS, so the points were read as {'degrees' if degrees else 'planar'}. "
        "Set it with set_crs()."
    )
    return (xy[:, ::-1], "haversine") if degrees else (xy, None)


def _table_instance(frame: Any, reading: Reading) -> Instance | Strokes:
    import pandas as pd

    names = [str(name) for name in frame.columns]
    table = np.column_stack([_numbers(frame.iloc[:, c]) for c in range(len(names))])
    labels = None if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index.tolist()
    cells = frame.to_numpy(object, na_value=None)
    lines = range(1, len(frame) + 1)
    if labels and reading.kind != "points":
        beside = np.column_stack((np.fromiter(labels, object, len(labels)), cells))
        numbers = np.pad(table, ((0, 0), (1, 0)), constant_values=np.nan)
        grid = Grid(["", *names], beside, numbers, lines, "Row")
        if matrix := matrix_by_labels(grid, "instance", reading):
            return matrix
    found = grid_instance(Grid(names, cells, table, lines, "Row"), "instance", reading, labels)
    if isinstance(found, Strokes) or found.coordinates is not None:
        own = labels is not None and frame.index.dtype.kind not in "iu"
    else:
        own = found.labels == tuple(names)
    return replace(found, labels=labels and tuple(labels)) if own else found


def _numbers(column: Any) -> Array:
    """NaN where a cell is no number. Dates are none, although pandas would convert them."""
    import pandas as pd

    if column.dtype.kind == "M" or column.dtype.name == "geometry":
        return np.full(len(column), np.nan)
    return np.asarray(pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan))
