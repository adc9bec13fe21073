"""Instances from other libraries' types. None of them is imported unless it was passed."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._basics import warn
from ..errors import InputError
from ..problem import Instance, both_ways, checked_lengths, differ_by_rounding, require_square
from .reading import Reading, noted
from .tables.cells import is_numeric
from .tables.columns import role_of
from .tables.detect_kind import grid_instance
from .tables.grid import Grid
from .tables.pairs import length_names, names_a_length, pair_names
from .tables.positions import in_degrees
from .tables.squares import matrix_by_labels

_MERCATOR = (3857, 3395)  # its metres are true at the equator only


def as_frame(source: Any) -> Any:
    """A table of pandas, GeoPandas, polars or Arrow as a DataFrame; None for anything else."""
    if hasattr(source, "iloc"):
        return (
            source
            if hasattr(source, "columns")
            else source.to_frame("geometry")
            if hasattr(source, "crs")
            else None
        )
    if hasattr(source, "collect_schema"):
        columns = source.lazy().collect().to_dict(as_series=False)
    elif hasattr(source, "to_pydict"):
        columns = source.to_pydict()
    else:
        return None
    import pandas as pd

    return pd.DataFrame(columns)


def _with_geometry_as_columns(frame: Any) -> Any:
    """The points of a GeoDataFrame as lat and lon, or x and y, as its CRS says."""
    import pandas as pd

    shapes, crs = frame.geometry, frame.crs
    table = pd.DataFrame(frame.drop(columns=shapes.name))
    if not (points := (shapes.geom_type == "Point") & ~shapes.is_empty).all():
        if pair_names(list(map(str, table.columns))):
            return table
        raise InputError(
            f"Row {points.argmin() + 1} is not a point. Give each stop as one, such as by the "
            "frame's representative_point() or explode(); or drop that row."
        )
    if crs is None:
        degrees = in_degrees(np.column_stack((shapes.y, shapes.x)))
        warn(
            f"There is no CRS, so the points were read as {'degrees' if degrees else 'planar'}. "
            "Set it with set_crs()."
        )
    elif degrees := crs.is_geographic or crs.to_epsg() in _MERCATOR:
        shapes = shapes.to_crs(4326)
    table = table[[name for name in table.columns if role_of(str(name)) in (None, "label", "id")]]
    return table.assign(
        **{"lon" if degrees else "x": shapes.x, "lat" if degrees else "y": shapes.y}
    )


def frame_instance(frame: Any, reading: Reading) -> Instance:
    """A DataFrame, read as a table is. An index of its own gives the labels."""
    import pandas as pd

    if frame.empty:
        raise InputError("The DataFrame is empty; give one row per city.")
    if getattr(frame, "active_geometry_name", None) and not reading.columns:
        frame = _with_geometry_as_columns(frame)
    names = [str(name) for name in frame.columns]
    columns = [
        pd.to_numeric(
            frame.iloc[:, c].astype(object)
            if frame.dtypes.iloc[c].name == "geometry"
            else frame.iloc[:, c],
            errors="coerce",
        )
        for c in range(len(names))
    ]
    table = np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])
    labels = None if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index.tolist()
    cells, lines = frame.to_numpy(object, na_value=None), range(1, len(frame) + 1)
    if labels and reading.kind != "points":
        beside = np.column_stack((np.fromiter(labels, object, len(labels)), cells))
        numbers = np.pad(table, ((0, 0), (1, 0)), constant_values=np.nan)
        if found := matrix_by_labels(
            Grid(["", *names], beside, numbers, lines, "Row"), "instance", reading
        ):
            return found
    found = grid_instance(Grid(names, cells, table, lines, "Row"), "instance", reading, labels)
    if found.coordinates is not None:
        own = labels is not None and frame.index.dtype.kind not in "iu"
    else:
        own = found.labels == tuple(names)
    return replace(found, labels=labels and tuple(labels)) if own else found


def networkx_instance(graph: Any, reading: Reading) -> Instance:
    """Its nodes are the labels. Only if its edges have no numbers at all is each of length 1."""
    labels = list(graph.nodes)
    if not labels:
        raise InputError("The graph has no nodes; give at least one.")
    number, rows = {node: city for city, node in enumerate(labels)}, list(graph.edges(data=True))
    key = _length_attribute([data for *_, data in rows], reading)
    if lacking := [(a, b) for a, b, data in rows if key is not None and key not in data]:
        warn(
            f"{len(lacking):,} edges, such as {lacking[0]}, have no {key!r} and count 1. Give "
            "them one."
        )
    edges = np.array([(number[a], number[b]) for a, b, _ in rows], np.int64).reshape(-1, 2)
    lengths = checked_lengths([data.get(key, 1) for *_, data in rows], edges)
    found = reading.roads(len(labels), edges, lengths, graph.is_directed(), "instance", labels)
    return noted(found, "each of length 1" if key is None else f"attribute {key}")


def _length_attribute(edges: list[dict[Any, Any]], reading: Reading) -> Any:
    sample = {key: value for data in edges for key, value in data.items()}
    if reading.columns:
        if reading.columns[0] not in sample:
            raise InputError(
                f"No edge has the attribute {reading.columns[0]!r}. Set columns to one of "
                f"{list(sample)[:20]}."
            )
        return reading.columns[0]
    for usual in sample.keys() & {"weight"} or sample.keys() & {"length"}:
        return usual
    numeric = {str(key): key for key, value in sample.items() if is_numeric(str(value))}
    options = length_names(list(numeric), list(numeric))
    if options and not names_a_length(options[0]):
        warn(
            f"The attribute {options[0]!r} was read as the edges' lengths. Confirm or change that "
            "with columns."
        )
    return numeric[options[0]] if options else None


def sparse_instance(matrix: Any, reading: Reading) -> Instance:
    """Each stored entry is a road, a stored zero too. One triangle stands for both directions."""
    require_square(matrix)
    reading.account_for_columns()
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    real = entries.row != entries.col
    edges = np.column_stack((entries.row, entries.col))[real]
    lengths = checked_lengths(entries.data[real], edges)
    directed = reading.directed
    if directed is None:
        one_triangle = len(set(np.unique(edges[:, 0] < edges[:, 1]))) < 2
        directed = not (one_triangle or differ_by_rounding(*both_ways(edges, lengths)))
    return reading.roads(matrix.shape[0], edges, lengths, directed, "instance", None)
