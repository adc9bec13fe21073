"""Checking distance matrices: symmetry, and roads that do not exist."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._basics import one_of, warn
from .._runtime import Array
from ..errors import InputError
from .distances import MATRIX, Space
from .numbers import float_table, lost_digits

SYMMETRIZERS: dict[str, Callable[[Array, Array], Array]] = {
    "mean": lambda a, b: a / 2 + b / 2,
    "min": np.minimum,
    "max": np.maximum,
}
ROUNDING = 1e-6  # relative differences up to single precision's are not asymmetry
LARGEST_LENGTH = 1e100  # from here up a number counts as infinite, since squares would overflow


class CheckedMatrix(NamedTuple):
    """See `Instance` for the fields."""

    space: Space
    directed: bool
    residuals: Array | None = None
    asymmetry: float = 0.0


def checked_matrix(
    distances: Any, symmetrize: str | None, no_road: float | None, mirror: bool
) -> CheckedMatrix:
    """See `Instance.from_matrix`."""
    require_square(matrix := float_table(distances, "matrix"))
    residuals = lost_digits(distances, matrix)
    if (blank := blank_triangle(matrix)) and (mirror or np.isnan(matrix).sum() > len(matrix)):
        given = np.triu(matrix, 1) if blank == "lower" else np.tril(matrix, -1)
        matrix = np.ascontiguousarray(given + given.T)
        residuals = None if residuals is None else residuals + residuals.T
    mark_missing_roads(matrix, no_road)
    if symmetrize is not None:
        one_of("symmetrize", symmetrize, SYMMETRIZERS)
    if np.array_equal(matrix, matrix.T) and (residuals is None or (residuals == residuals.T).all()):
        return CheckedMatrix(matrix_space(matrix), False, residuals)
    if symmetrize is None and (residuals is not None or not differ_by_rounding(matrix, matrix.T)):
        return CheckedMatrix(matrix_space(matrix), True, residuals)
    merged = np.ascontiguousarray(SYMMETRIZERS[symmetrize or "mean"](matrix, matrix.T))
    moved = 0.0 if symmetrize else float(_gaps(matrix, matrix.T).max(axis=1).sum())
    return CheckedMatrix(matrix_space(merged), False, None, moved)


def blank_triangle(matrix: Array) -> str | None:
    """The half, "lower" or "upper", that holds only zeros and NaN while the other does not."""

    def blank(rows: Array) -> bool:
        return not any(np.nan_to_num(rows[a, :a]).any() for a in range(1, len(rows)))

    lower, upper = blank(matrix), blank(matrix.T)
    return None if lower == upper else "lower" if lower else "upper"


def require_square(matrix: Array) -> None:
    """Raise `InputError` unless there is a column for each row."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"A distance matrix must be square; got shape {matrix.shape}. Give one row and one "
            "column for each city."
        )


def mark_missing_roads(matrix: Array, no_road: float | None) -> None:
    """Check the entries, zero the diagonal, and turn what `no_road` names into inf."""
    np.fill_diagonal(matrix, 0.0)
    if not matrix.min() >= -LARGEST_LENGTH:
        a, b = np.argwhere(~(matrix >= -LARGEST_LENGTH))[0]
        raise InputError(
            f"The distance in row {a}, column {b} is {matrix[a, b]}. Give a number, or inf "
            "for no road."
        )
    if no_road is None:
        _warn_of_zeros(matrix)
        warn_of_negative_marks(matrix)
    else:
        matrix[absent_roads(matrix, no_road)] = np.inf
    matrix[matrix >= LARGEST_LENGTH] = np.inf
    np.fill_diagonal(matrix, 0.0)


def absent_roads(lengths: Array, no_road: float) -> Array:
    """The lengths from `no_road` up, or down if it is negative; 0 may mean just the zeros."""
    if isinstance(no_road, bool) or not isinstance(no_road, Real) or math.isnan(no_road):
        raise InputError(f"no_road must be a number; got {no_road!r}.")
    if no_road < 0:
        return lengths <= no_road
    return lengths == 0 if no_road == 0 <= lengths.min(initial=0) else lengths >= no_road


def warn_of_negative_marks(lengths: Array) -> None:
    """A single whole negative value among positive lengths is likelier a mark than a length."""
    lowest = lengths.min(initial=0)
    if lowest < 0 < lengths.max() and lowest % 1 == 0 and (lengths[lengths < 0] == lowest).all():
        warn(
            f"The only negative length is {lowest:.0f}. If it stands for a missing road, set "
            f"no_road={lowest:.0f} (--no-road {lowest:.0f}). If it is a length, no_road=math.inf "
            "(--no-road inf) silences this."
        )


def _warn_of_zeros(matrix: Array) -> None:
    """Two cities on one spot have the same row, but for rounding. Other zeros are suspect."""
    if np.count_nonzero(matrix) == matrix.size - len(matrix) or matrix.min() < 0:
        return
    for a in range(len(matrix)):
        others = np.flatnonzero(matrix[a] == 0)
        for b in others[others != a][[0, -1]] if len(others) > 1 else ():
            one, other = np.delete(matrix[[a, b]], [a, b], axis=1)
            if not np.allclose(one, other, ROUNDING, float((one == np.rint(one)).all())):
                warn(
                    f"Cities {a} and {b} are 0 apart, yet their distances to the others differ. "
                    "If 0 stands for a missing road, set no_road=0 (--no-road 0). If it is a "
                    "length, no_road=math.inf (--no-road inf) silences this."
                )
                return


def missing_length(n: int, shortest: float, longest: float) -> float:
    """More than a tour could save by using a missing road, so that kernels need no special case."""
    return float(longest + n * ((longest - shortest) or 1.0))


def matrix_space(matrix: Array) -> Space:
    """The space of a matrix with inf for no road. The matrix is overwritten."""
    np.fill_diagonal(matrix, 0.0)
    absent = np.isinf(matrix)
    if not absent.any():
        return Space(MATRIX, matrix)
    matrix[absent] = missing = missing_length(
        len(matrix), matrix.min(), matrix.max(where=~absent, initial=0.0)
    )
    return Space(MATRIX, matrix, missing=missing)


def _gaps(there: Array, back: Array) -> Array:
    return np.abs(np.subtract(there, back, out=np.zeros(there.shape), where=there != back))


def differ_by_rounding(there: Array, back: Array) -> bool:
    """Whether the two directions of some roads are the same but for single precision's noise.

    Each pair is judged by its own size, and no gap may matter beside the shortest roads. Whole
    numbers have no noise.
    """
    gaps, sizes = _gaps(there, back), np.minimum(np.abs(there), np.abs(back))
    if not gaps.any():
        return True
    if (there == np.rint(there)).all() and (back == np.rint(back)).all():
        return False
    shortest = sizes.min(where=sizes > 0, initial=np.inf)
    return bool((gaps <= np.minimum(ROUNDING * sizes, shortest / 10)).all() and gaps.max() < np.inf)
