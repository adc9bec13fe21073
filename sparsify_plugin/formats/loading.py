"""`load`, and the other things that stand for an instance."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..basics import blaming, read_bytes
from ..errors import InputError
from ..instances import Instance, float_table
from .columns import find_layout, names_coordinates
from .reading import Reading
from .sections import looks_like_tsplib
from .tables import parse_table
from .text import decode, warn_of_guessed_labels
from .tsplib import from_problem, parse_tsplib


def load(
    source: Any,
    *,
    metric: str | None = None,
    symmetrize: str | None = None,
    no_road: float | None = None,
    kind: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a TSPLIB, CSV, TSV or `.npy` file (gzipped or not), a tsplib95 problem or a DataFrame.

    `metric` replaces the metric of points. `symmetrize` and `no_road` are those of
    `Instance.from_matrix`. The rest settle what a table leaves open: `kind` ("points" or
    "matrix"), the coordinate `columns` (names, or numbers from 1), whether the first row is a
    `header`, the `decimal` mark and the `encoding`.
    """
    reading = Reading(metric, symmetrize, no_road, kind, columns, header, decimal, encoding)
    return read_instance(source, reading)


def read_instance(source: Any, reading: Reading) -> Instance:
    """See `load`."""
    if isinstance(source, str | os.PathLike):
        with blaming(source):
            return _from_file(Path(source), reading)
    if hasattr(source, "node_coords"):
        return from_problem(source, reading)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return _from_frame(source, reading)
    if isinstance(source, np.ndarray | list | tuple):
        return _from_array(source, "instance", reading)
    raise InputError(
        "Expected an Instance, a path, a tsplib95 problem, a DataFrame or an array; got "
        f"{type(source).__name__}."
    )


def as_instance(source: Any) -> Instance:
    """`source` itself if it is an `Instance`, or else what `load` makes of it."""
    return source if isinstance(source, Instance) else load(source)


def _from_file(path: Path, reading: Reading) -> Instance:
    data, plain = read_bytes(path), Path(path.name.removesuffix(".gz"))
    if data.startswith(b"\x93NUMPY"):
        try:
            array = np.load(io.BytesIO(data), allow_pickle=False)
        except Exception as error:  # NumPy evaluates the header, and lets any error through
            raise InputError(f"Not a readable array of numbers ({error}). Save it again.") from None
        return _from_array(array, plain.stem, reading)
    text, guessed = decode(data, reading.encoding)
    if looks_like_tsplib(text) or (plain.suffix.lower() == ".tsp" and "_SECTION" in text.upper()):
        return parse_tsplib(text, plain.stem, reading)
    instance = parse_table(text, plain.stem, reading)
    if guessed:
        warn_of_guessed_labels(instance.labels)
    return instance


def _from_array(values: Any, name: str, reading: Reading) -> Instance:
    table = float_table(values, "array")
    if reading.columns is not None:
        table = table[:, find_layout(None, table, reading).coordinates]
    if reading.means_matrix(table):
        return reading.matrix(table, name, None)
    return reading.points(table, None, name, None)


def _from_frame(frame: Any, reading: Reading) -> Instance:
    import pandas as pd

    if frame.empty:
        raise InputError("The DataFrame is empty; give one row per city.")
    names = [str(name) for name in frame.columns]
    columns = [pd.to_numeric(frame.iloc[:, c], errors="coerce") for c in range(len(names))]
    table = np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])
    labels = None if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index.tolist()
    square = len(frame) == len(names) and not names_coordinates(names)
    if reading.kind == "matrix" or (square and reading.means_matrix(table)):
        if labels and frame.columns.is_unique and set(labels) == set(frame.columns):
            table = table[:, frame.columns.get_indexer(frame.index)]
        return reading.matrix(table, "instance", labels)
    layout = find_layout(names, table, reading)
    if layout.label is not None and (labels is None or frame.index.dtype.kind in "iu"):
        labels = frame.iloc[:, layout.label].tolist()
    return reading.points(table[:, layout.coordinates], layout.metric, "instance", labels)
