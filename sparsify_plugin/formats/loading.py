"""`load` and `load_many`: instances from files, and from the objects that users hold."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..basics import READING_OPTIONS, blaming, read_bytes
from ..errors import InputError
from ..instances import Instance
from .objects import frame_instance, networkx_instance, sparse_instance
from .readers import READERS
from .readers.arrays import stacked_batch
from .readers.file import Batch, File
from .readers.tsplib import from_problem
from .reading import Reading
from .tables.meaning import array_instance
from .text import warn_of_guessed_labels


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
    directed: bool | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read a file, a DataFrame, an array, a tsplib95 problem, a NetworkX graph or a sparse matrix.

    `metric` replaces the metric of points. `symmetrize` and `no_road` are those of
    `Instance.from_matrix`. The rest settle what a table leaves open: its `kind` ("points",
    "matrix", "pairs" or "batch"), the `columns` of the coordinates or lengths (names, or numbers
    from 1), whether the first row is a `header`, the `decimal` mark, the `encoding`, whether pairs
    are `directed`, and a workbook's `sheet`. `instance.reading` says how it was understood.
    """
    reading = Reading(
        metric, symmetrize, no_road, kind, columns, header, decimal, encoding, directed, sheet
    )
    return read_instance(source, reading)


def load_many(source: Any, **options: Any) -> Sequence[Instance]:
    """The instances of a batch: a file, or a 3-D array. What `load` takes gives one."""
    found = _read(source, Reading(**options))
    return [found] if isinstance(found, Instance) else found


def read_instance(source: Any, reading: Reading) -> Instance:
    """See `load`."""
    if isinstance(found := _read(source, reading), Instance):
        return found
    if len(found) > 1:
        where = f"{os.fspath(source)}: " if isinstance(source, str | os.PathLike) else ""
        raise InputError(
            f"{where}This is a batch of {len(found):,} instances. Give just one; or solve all with "
            "solve_many(load_many(...)), or with tsp-solve."
        )
    return next(iter(found))


def as_instance(source: Any, **reading: Any) -> Instance:
    """`source` itself if it is an `Instance`, or else what `load` makes of it."""
    if isinstance(source, Instance) and reading:
        raise InputError(
            f"{min(reading)} says how to read the input, but this is an Instance already. Drop it."
        )
    return source if isinstance(source, Instance) else load(source, **reading)


def taken_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Move the options of `load` out of `options`, so that a call takes what its errors advise."""
    return {name: options.pop(name) for name in READING_OPTIONS if name in options}


def _read(source: Any, reading: Reading) -> Instance | Batch:
    if isinstance(source, Instance):
        return source
    if isinstance(source, str | os.PathLike):
        with blaming(source):
            return _from_file(Path(source), reading)
    if hasattr(source, "node_coords"):
        return from_problem(source, reading)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return frame_instance(source, reading)
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        return networkx_instance(source, reading)
    if hasattr(source, "tocoo"):
        return sparse_instance(source, reading)
    if isinstance(source, np.ndarray) and source.ndim == 3:
        return stacked_batch(source, "instance", reading)
    if isinstance(source, np.ndarray | list | tuple):
        return array_instance(source, "instance", reading)
    raise InputError(
        "Expected an Instance, a path, a tsplib95 problem, a DataFrame, an array or a graph; got "
        f"{type(source).__name__}."
    )


def _from_file(path: Path, reading: Reading) -> Instance | Batch:
    plain = Path(path.name.removesuffix(".gz"))
    file = File(read_bytes(path), plain.stem, plain.suffix.lower(), reading.encoding)
    found: Instance | Batch = next(each for each in READERS if each.claims(file, reading)).read(
        file, reading
    )
    if file.guessed_encoding and isinstance(found, Instance):
        warn_of_guessed_labels(found.labels)
    return found
