"""Turning whatever the user passed into a table of floats."""

from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError


def float_table(values: Any, what: str) -> Array:
    """A fresh two-dimensional float64 array. Masked entries become NaN."""
    if hasattr(values, "tocsr"):
        raise InputError(f"The {what} cannot be sparse; pass a dense array with inf for no road.")
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers are not lengths or positions")
        table = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        cause = _ragged_row(values) or error
        raise InputError(f"The {what} must be rows of real numbers: {cause}.") from None
    if table.size == 0:
        raise InputError(f"No cities in the {what}; give at least one row.")
    if table.ndim != 2:
        raise InputError(f"The {what} must have one row per city; got shape {table.shape}.")
    if np.ma.is_masked(values):
        table[np.ma.getmaskarray(values)] = np.nan
    return table


def _ragged_row(values: Any) -> str | None:
    try:
        widths = [len(row) for row in values]
    except TypeError:
        return None
    for row, width in enumerate(widths):
        if width != widths[0]:
            return f"row {row} has {width} values, but row 0 has {widths[0]}"
    return None


def lost_digits(values: Any, table: Array) -> Array | None:
    """What `table` has rounded off the whole numbers in `values`, such as `sys.maxsize`."""
    if getattr(getattr(values, "dtype", None), "kind", "") == "f":
        return None
    long = (np.abs(table) >= 2**53) & np.isfinite(table)
    if not long.any():
        return None
    given, residuals = np.asarray(values, object)[long].tolist(), np.zeros(table.shape)
    lost = {x: int(x) - int(float(x)) if isinstance(x, int | np.integer) else 0 for x in set(given)}
    residuals[long] = [lost[x] for x in given]
    np.fill_diagonal(residuals, 0)
    return residuals if residuals.any() else None
