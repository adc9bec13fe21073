"""NumPy's `.npy` and `.npz` files. Pickled objects are refused."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem import Instance
from ..accounting import account_for
from ..bare_numbers import array_instance
from ..reading import Reading
from .file import Batch, File, with_known_tour

_TOURS = re.compile(r"(opt\w*_?|ref\w*_?)?(tours?|solutions?|routes?)", re.I)


def read(file: File, reading: Reading) -> Instance | Batch:
    """An archive gives its one array of most dimensions, or the one that `columns` names."""
    try:
        stored = np.load(io.BytesIO(file.data), allow_pickle=False)
        arrays = (
            {"": stored}
            if isinstance(stored, np.ndarray)
            else {key: np.asarray(stored[key]) for key in stored}
        )
    except Exception:  # NumPy evaluates the header, and lets any error through
        raise InputError(
            "Not a readable array of numbers: it is damaged, or holds pickled objects. Save it "
            "again."
        ) from None
    if "format_version" in arrays and "edges" in arrays:
        raise InputError("This is a saved graph, not an instance. Give the instance's own file.")
    tours = next(
        (arrays.pop(key) for key in list(arrays) if _TOURS.fullmatch(key) and len(arrays) > 1), None
    )
    keys = [key for key in arrays if arrays[key].ndim == max(each.ndim for each in arrays.values())]
    if reading.columns and reading.columns[0] in arrays:
        keys, reading = [str(reading.columns[0])], replace(reading, columns=None)
    if len(keys) > 1:
        raise InputError(
            f"Any of {keys} could be the data. Name one with columns (--columns {keys[0]})."
        )
    values = arrays.pop(keys[0])
    account_for("array", arrays)
    if values.ndim != 3:
        return array_instance(values, file.name, reading)
    return stacked_batch(values, file.name, reading, tours)


def stacked_batch(stack: Any, name: str, reading: Reading, tours: Any = None) -> Batch:
    """One instance for each array of points or matrix in `stack`."""
    if not len(stack) or (tours is not None and tours.shape[:1] != (len(stack),)):
        raise InputError("Give at least one instance; and, if any tours, one for each.")
    reading = replace(reading, kind=None) if reading.kind == "batch" else reading

    def make(index: int) -> Instance:
        found = array_instance(stack[index], f"{name}[{index}]", reading)
        return found if tours is None else with_known_tour(found, tours[index])

    return Batch(len(stack), make)
