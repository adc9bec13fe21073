"""NumPy's `.npy` and `.npz` files. Pickled objects are refused."""

import io
import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance, float_table
from ..accounting import Role
from ..bare_numbers import array_instance
from ..limits import MOST_IN_MATRIX, MOST_ROWS, require_plausible_packing, require_within
from ..reading import Reading
from ..strokes import Strokes
from .file import Batch, File, batch_of, with_known_tour

_TOURS = r"(?i)(opt\w*_?|ref\w*_?)?(tours?|solutions?|routes?)"


def read(file: File, reading: Reading) -> Instance | Batch | Strokes:
    """An archive gives its one array of most dimensions, or the one that `columns` names."""
    arrays = _arrays(file)
    if "format_version" in arrays and "edges" in arrays:
        raise InputError("This is a saved graph, not an instance. Give the instance's own file.")
    parts = reading.account.parts("array", list(arrays))
    key = str(reading.columns[0]) if reading.columns else None
    tours = next((each for each in arrays if re.fullmatch(_TOURS, each) and len(arrays) > 1), None)
    if key in arrays:
        reading.account.honour("columns")
        reading = replace(reading, columns=None)
        parts.leave(arrays, Role.HARMLESS)
    else:
        key = _main_array({each: arrays[each] for each in arrays if each != tours})
        parts.leave(arrays, Role.EXTRA)
    parts.use([key])
    values = arrays[key]
    if values.ndim != 3:
        require_within(len(values) if values.ndim == 2 else 0, MOST_ROWS, "rows")
        return array_source(values, file.name, reading)
    parts.use([tours])
    return stacked_batch(values, file.name, reading, None if tours is None else arrays[tours])


def _arrays(file: File) -> dict[str, Any]:
    try:
        _require_plausible(file)
        stored = np.load(io.BytesIO(file.data), allow_pickle=False)
        if isinstance(stored, np.ndarray):
            return {"": stored}
        return {key: np.asarray(stored[key]) for key in stored}
    except InputError:
        raise
    except Exception:  # NumPy evaluates the header, and lets any error through
        raise InputError(
            "Not a readable array of numbers: it is damaged, or holds pickled objects. Save it "
            "again."
        ) from None


def _require_plausible(file: File) -> None:
    """One matrix may pack as well as it likes. Each number takes 8 bytes, however it is stored."""
    sizes = []
    matrix = 0
    for member in file.members_ending(".npy"):
        with file.archive.open(member) as stream:
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        sizes.append(math.prod(shape) * dtype.itemsize)
        require_within(math.prod(shape), MOST_IN_MATRIX**2, "numbers in one array")
        if len(shape) == 2 and shape[0] == shape[1] and dtype.kind in "biuf":
            matrix = max(matrix, sizes[-1])
    require_plausible_packing(sum(sizes) - matrix, len(file.data))


def _main_array(arrays: dict[str, Any]) -> str:
    most = max(each.ndim for each in arrays.values())
    keys = [key for key in arrays if arrays[key].ndim == most]
    if len(keys) > 1:
        raise InputError(
            f"Any of {keys} could be the data. Name one with columns (--columns {keys[0]})."
        )
    return keys[0]


def array_source(values: Any, name: str, reading: Reading) -> Instance | Strokes:
    """What `array_instance` reads; or pairs or strokes, which need `kind`."""
    if reading.kind not in ("pairs", "strokes"):
        return array_instance(values, name, reading)
    from ..tables.detect_kind import grid_instance
    from ..tables.grid import grid_of_values

    table = float_table(values, "array").tolist()
    rows = [[int(cell) if cell % 1 == 0 else cell for cell in row] for row in table]
    return grid_instance(grid_of_values(None, rows, "Row"), name, reading)


def stacked_batch(stack: Any, name: str, reading: Reading, tours: Any = None) -> Batch | Strokes:
    """One instance for each array of points or matrix in `stack`; or strokes, by their two ends."""
    if not len(stack) or (tours is not None and tours.shape[:1] != (len(stack),)):
        raise InputError("Give at least one instance; and, if any tours, one for each.")
    if reading.kind == "strokes":
        rows = [[value for end in stroke for value in end] for stroke in stack]
        strokes = array_source(rows, name, reading)
        assert isinstance(strokes, Strokes)
        return strokes
    if reading.kind is None and len(stack) > 2 and all(len(each) == 2 for each in stack[:50]):
        reading.account.guess("a batch of two cities each", "strokes", "kind", "strokes")

    def make(index: int, reading: Reading) -> Instance:
        found = array_source(stack[index], f"{name}[{index}]", reading)
        assert isinstance(found, Instance)
        return found if tours is None else with_known_tour(found, tours[index])

    return batch_of(len(stack), make, reading)
