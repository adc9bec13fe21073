"""NumPy's `.npy` and `.npz` files. Pickled objects are refused."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..._basics.limits import MOST_ROWS, require_within
from ...errors import InputError
from ...problem import Instance
from ..arrays import array_instance
from ..batches import Batch, stacked_batch
from ..reading import Reading, ambiguous
from ..strokes import Strokes
from .file import File

_TOURS = r"(?i)(opt\w*_?|ref\w*_?)?(tours?|solutions?|routes?)"


def read(file: File, reading: Reading) -> Instance | Batch | Strokes:
    """An archive gives its one array of most dimensions, or the one that `columns` names."""
    arrays = _arrays(file)
    if "format_version" in arrays and "edges" in arrays:
        raise InputError("This is a saved graph, not an instance. Give the instance's own file.")
    key = str(reading.columns[0]) if reading.columns else None
    tours = next((each for each in arrays if re.fullmatch(_TOURS, each) and len(arrays) > 1), None)
    if key in arrays:
        reading.honour("columns")
        reading = replace(reading, columns=None)
    else:
        key = _main_array({each: arrays[each] for each in arrays if each != tours})

    values = arrays[key]
    if values.ndim == 3:
        return stacked_batch(values, file.name, reading, None if tours is None else arrays[tours])
    require_within(len(values) if values.ndim == 2 else 0, MOST_ROWS, "rows")
    reading.leave("array", (other for other in arrays if other != key))
    return array_instance(values, file.name, reading)


def _arrays(file: File) -> dict[str, Any]:
    try:
        stored = np.load(io.BytesIO(file.data), allow_pickle=False)
        if isinstance(stored, np.ndarray):
            return {"": stored}
        return {key: np.asarray(stored[key]) for key in stored}
    except Exception:  # NumPy evaluates the header, and lets any error through
        raise InputError(
            "Not a readable array of numbers: it is damaged, or holds pickled objects. Save it "
            "again."
        ) from None


def _main_array(arrays: dict[str, Any]) -> str:
    most = max(each.ndim for each in arrays.values())
    keys = [key for key in arrays if arrays[key].ndim == most]
    if len(keys) > 1:
        readings = {key: {"columns": key} for key in keys[:6]}
        raise ambiguous("Several arrays could be the data", readings)
    depot = next((key for key in arrays if "depot" in key.lower() and key != keys[0]), None)
    if depot and arrays[depot].shape[-1:] == arrays[keys[0]].shape[-1:]:
        cause = f"The array {depot} stands beside the stops. Join the two, to visit it"
        raise ambiguous(cause, {"a tour without it": {"columns": keys[0]}})
    return keys[0]
