"""Turning whatever the user passed into a table of floats, and keeping the digits that it drops."""

import sys
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from .rounding import EXACT, ONE_OPERATION, WHOLE_BELOW, Rounding, of_each_length

LARGEST_LENGTH = 1e100  # from here up a number counts as infinite, since squares would overflow


def float_table(values: Any, what: str) -> Array:
    """A fresh two-dimensional float64 array. Masked entries become NaN."""
    if hasattr(values, "tocsr"):
        raise InputError(f"The {what} cannot be sparse; pass a dense array with inf for no road.")
    try:
        table = _floats(values)
    except (TypeError, ValueError, OverflowError) as error:
        cause = _ragged_row(values) or error
        raise InputError(f"The {what} must be rows of real numbers: {cause}.") from None
    if table.size == 0:
        raise InputError(f"No cities in the {what}; give at least one row.")
    if table.ndim != 2:
        raise InputError(f"The {what} must have one row per city; got shape {table.shape}.")
    # Importing numpy.ma is slow, and without it there can be no masked array.
    if "numpy.ma" in sys.modules and np.ma.is_masked(values):
        table[np.ma.getmaskarray(values)] = np.nan
    return table


def _floats(values: Any) -> Array:
    if isinstance(values, list | tuple):
        found = np.array(values)
        if found.dtype.kind in "iuf":  # the usual case, in which one pass over the rows will do
            return found.astype(np.float64, order="C", copy=False)
    if np.iscomplexobj(values):
        raise TypeError("complex numbers are not lengths or positions")
    return np.array(values, dtype=np.float64, order="C")


def _ragged_row(values: Any) -> str | None:
    try:
        widths = [len(row) for row in values]
    except TypeError:
        return None
    for row, width in enumerate(widths):
        if width != widths[0]:
            return f"row {row} has {width} values, but row 0 has {widths[0]}"
    return None


def all_whole(values: Array) -> bool:
    """Whether no value has a fraction. inf counts as whole."""
    return not np.count_nonzero(np.rint(values) != values)


def lost_digits(values: Any, table: Array) -> Array | None:
    """What `table` has rounded off the whole numbers in `values`, such as `sys.maxsize`."""
    if getattr(getattr(values, "dtype", None), "kind", "") == "f":
        return None
    long = ((table >= WHOLE_BELOW) | (table <= -WHOLE_BELOW)) & np.isfinite(table)
    if not long.any():
        return None
    given = np.asarray(values, object)[long].tolist()
    lost = {x: int(x) - int(float(x)) if isinstance(x, int | np.integer) else 0 for x in set(given)}
    residuals = np.zeros(table.shape)
    residuals[long] = [lost[x] for x in given]
    np.fill_diagonal(residuals, 0)
    return residuals if residuals.any() else None


def rounding_of_residuals(residuals: Array | None, n: int, lowest: float) -> Rounding:
    """Residuals are floats too, so a number of more than 106 bits still loses its last ones."""
    if residuals is None or np.abs(residuals).max() < WHOLE_BELOW:
        return EXACT
    rounding = of_each_length(2 * ONE_OPERATION**2, n, lowest)
    return rounding._replace(exact_below=WHOLE_BELOW**2 / 2)


def rounding_of_long_numbers(lengths: Array, n: int) -> Rounding:
    """For lengths that have no residuals: any from 2^53 up may have lost digits as a float."""
    lowest = float(lengths.min(initial=0.0))
    if max(lengths.max(initial=0.0), -lowest) < WHOLE_BELOW:
        return EXACT
    return of_each_length(ONE_OPERATION, n, lowest, whole=True)


def exact_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded sums, and exactly what each lacks (Knuth's two-sum)."""
    total = a + b
    part_of_b = total - a
    part_of_a = total - part_of_b
    return total, (a - part_of_a) + (b - part_of_b)
