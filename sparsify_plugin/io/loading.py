"""`load` and `load_many`: instances from files, and from the objects that users hold."""

import gc
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._basics import READING_OPTIONS, blaming, warn
from .._basics.messages import refuse_unknown
from ..errors import InputError, OptionError
from ..problem import Constraints, Instance, require_sound_instance
from ..problem.distances import MATRIX
from .arrays import array_instance
from .reading import Reading, checked

if TYPE_CHECKING:
    from .batches import Batch
    from .strokes import Strokes


def load(
    source: Any,
    *,
    metric: str | None = None,
    symmetrize: str | None = None,
    no_road: float | None = None,
    mirror: bool | None = None,
    kind: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    directed: bool | None = None,
    sheet: str | None = None,
    **misplaced: Any,
) -> Instance:
    """Read an instance. Its `reading` says how the source was understood.

    Parameters
    ----------
    source
        A path, a table of pandas, GeoPandas, polars or Arrow, an array,
        a tsplib95 problem, a NetworkX graph or a sparse matrix.
    metric : str, optional
        Replaces the metric of points; see `Instance.from_coordinates`.
    symmetrize, no_road, mirror : optional
        See `Instance.from_matrix`.
    kind : {"points", "matrix", "pairs", "batch", "matrices"}, optional
        What a table holds. `tsp-solve` also takes "strokes".
    columns : sequence, optional
        Of the coordinates or lengths: names, or numbers from 1.
    header, directed : bool, optional
        Whether the first row names the columns, and whether pairs are one-way roads.
    decimal, encoding, sheet : str, optional
        The decimal mark, the encoding of a text that is not UTF-8, and a workbook's sheet.

    Examples
    --------
    >>> load([(0, 0), (3, 0), (3, 4), (0, 4)]).reading
    '4 points, straight-line distances'
    """
    _refuse(misplaced)
    reading = Reading(
        metric, symmetrize, no_road, mirror, kind, columns, header, decimal, encoding, directed,
        sheet,
    )  # fmt: skip
    return read_instance(source, reading)


def load_many(source: Any, **options: Any) -> Sequence[Instance]:
    """The instances of a batch.

    Parameters
    ----------
    source
        A batch file or a 3-D array. What `load` takes gives one instance.
    **options
        Those of `load`.

    Examples
    --------
    >>> len(load_many(np.random.default_rng(0).random((6, 50, 2))))
    6
    """
    _refuse(options.keys() - {*READING_OPTIONS})
    found = _instances(source, Reading(**options))
    return [found] if isinstance(found, Instance) else found


def read_source(source: Any, **options: Any) -> "Instance | Batch | Strokes":
    """Whatever `source` holds, under the options of `load`."""
    _refuse(options.keys() - {*READING_OPTIONS})
    return _read(source, Reading(**options))


def load_as_given(source: Any) -> Instance:
    """For the drop-ins: cities count as they are listed, and each number is a length."""
    found = read_instance(source, Reading(no_road=math.inf, as_given=True))
    lengths = found.space.data
    if found.space.kind == MATRIX and 2 * np.count_nonzero(lengths) < found.n * (found.n - 1):
        warn(
            "Most lengths in this matrix are 0, so very different tours tie. If they were cut "
            "down to whole numbers, scale them up first."
        )
    return found


def read_instance(source: Any, reading: Reading) -> Instance:
    """See `load`."""
    found = _instances(source, reading)
    if isinstance(found, Instance):
        return found
    if len(found) > 1:
        raise InputError(
            f"{_place(source)}This is a batch of {len(found):,} instances. Give just one; or solve "
            "all with solve_many(load_many(...)), or with tsp-solve."
        )
    return next(iter(found))


def as_instance(source: Any, **reading: Any) -> Instance:
    """`source` itself if it is an `Instance`, or else what `load` makes of it."""
    _refuse(reading.keys() - {*READING_OPTIONS})
    if isinstance(source, Instance) and reading:
        raise InputError(
            f"{min(reading)} says how to read the input, but this is an Instance already. Drop it."
        )
    if not isinstance(source, Instance):
        return load(source, **reading)
    require_sound_instance(source)
    return source


def _refuse(options: Iterable[str]) -> None:
    for name in sorted(options):
        if name in Constraints._fields:
            raise OptionError(
                f"{name} is an option of solve and safe_graph, not of this call. Drop it; the "
                f"graph for that task is solve(..., {name}=...).graph."
            )
    refuse_unknown(options, READING_OPTIONS)


def taken_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Move the options of `load` out of `options`, so that a call takes what its errors advise."""
    return {name: options.pop(name) for name in READING_OPTIONS if name in options}


def _read(source: Any, reading: Reading) -> "Instance | Batch | Strokes":
    if isinstance(source, str | os.PathLike):
        with blaming(source), _without_collecting(), np.errstate(invalid="ignore"):
            return checked(partial(_from_file, Path(source)), reading)
    return checked(partial(_from_memory, source), reading)


def _instances(source: Any, reading: Reading) -> "Instance | Batch":
    found = _read(source, reading)
    if not isinstance(found, Instance | Sequence):
        raise InputError(
            f"{_place(source)}This is a table of {len(found.segments):,} strokes, not of cities. "
            "Order them with adapters.order_segments, or with tsp-solve. If each row is one point "
            'in four dimensions, set kind="points" (--kind points).'
        )
    return found


def _place(source: Any) -> str:
    return f"{os.fspath(source)}: " if isinstance(source, str | os.PathLike) else ""


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large table makes millions of lists. Searching them for cycles would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _from_memory(source: Any, reading: Reading) -> "Instance | Batch | Strokes":
    """Readers are imported only when they are needed, so that a short script starts quickly."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, np.ndarray) and source.ndim == 3:
        from .batches import stacked_batch

        return stacked_batch(source, "instance", reading)
    if isinstance(source, list | tuple) and source and isinstance(source[0], dict):
        from .tables.records import records_instance

        return records_instance(source, "instance", reading)
    if not isinstance(source, np.ndarray | list | tuple):
        with np.errstate(invalid="ignore"):  # a cell may be inf
            return _from_object(source, reading)
    return array_instance(source, "instance", reading)


def _from_object(source: Any, reading: Reading) -> "Instance | Strokes":
    if hasattr(source, "node_coords"):
        from .readers.tsplib import from_problem

        return from_problem(source, reading)
    from .frames import as_frame, frame_instance
    from .objects import graph_instance, sparse_instance

    if (frame := as_frame(source)) is not None:
        return frame_instance(frame, reading)
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        return graph_instance(source, reading)
    if hasattr(source, "tocoo"):
        return sparse_instance(source, reading)
    raise InputError(
        "Expected an Instance, a path, a tsplib95 problem, a DataFrame, an array or a NetworkX "
        f"graph; got {type(source).__name__}."
    )


def _from_file(path: Path, reading: Reading) -> "Instance | Batch | Strokes":
    from .._basics import read_bytes
    from .readers.file import File
    from .readers.formats import reader_of

    file = File(read_bytes(path), path, reading)
    found: Instance | Batch | Strokes = reader_of(file, reading).read(file, reading)
    return found
