"""Checking distance matrices: symmetry, and roads that do not exist."""

import math
import warnings
from collections.abc import Callable
from numbers import Real

import numpy as np

from .._basics import one_of
from .._runtime import Array
from ..errors import InputError, InputWarning
from .distances import MATRIX, Space

SYMMETRIZERS: dict[str, Callable[[Array, Array], Array]] = {
    "mean": lambda a, b: a / 2 + b / 2,
    "min": np.minimum,
    "max": np.maximum,
}
ROUNDING = 1e-6  # relative differences up to single precision's are not asymmetry
LARGEST_LENGTH = 1e100  # from here up a number counts as infinite, since squares would overflow


def checked_matrix(
    matrix: Array, symmetrize: str | None, no_road: float | None
) -> tuple[Space, bool]:
    """The space of a matrix, which is overwritten, and whether its edges have a direction."""
    require_square(matrix)
    if blank := blank_triangle(matrix):
        given = np.triu(matrix, 1) if blank == "lower" else np.tril(matrix, -1)
        matrix = np.ascontiguousarray(given + given.T)
    mark_missing_roads(matrix, no_road)
    if symmetrize is not None:
        one_of("symmetrize", symmetrize, SYMMETRIZERS)
    if np.array_equal(matrix, matrix.T):
        return matrix_space(matrix), False
    if symmetrize is None and not _nearly_symmetric(matrix):
        return matrix_space(matrix), True
    merged = SYMMETRIZERS[symmetrize or "mean"](matrix, matrix.T)
    return matrix_space(np.ascontiguousarray(merged)), False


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
    else:
        matrix[absent_roads(matrix, no_road)] = np.inf
    matrix[matrix >= LARGEST_LENGTH] = np.inf
    np.fill_diagonal(matrix, 0.0)


def absent_roads(lengths: Array, no_road: float) -> Array:
    """The lengths from `no_road` up; or just the zeros, if that is 0 and none is negative."""
    if isinstance(no_road, bool) or not isinstance(no_road, Real) or math.isnan(no_road):
        raise InputError(f"no_road must be a number; got {no_road!r}.")
    return lengths == 0 if no_road == 0 <= lengths.min(initial=0) else lengths >= no_road


def _warn_of_zeros(matrix: Array) -> None:
    """Two cities on one spot have the same row, but for rounding. Other zeros are suspect."""
    if np.count_nonzero(matrix) == matrix.size - len(matrix) or matrix.min() < 0:
        return
    for a in range(len(matrix)):
        others = np.flatnonzero(matrix[a] == 0)
        for b in others[others != a][[0, -1]] if len(others) > 1 else ():
            one, other = np.delete(matrix[[a, b]], [a, b], axis=1)
            if not np.allclose(one, other, ROUNDING, float((one == np.rint(one)).all())):
                warnings.warn(
                    f"Cities {a} and {b} are 0 apart, yet their distances to the others differ. "
                    "If 0 stands for a missing road, set no_road=0 (--no-road 0). If it is a "
                    "length, no_road=math.inf (--no-road inf) silences this.",
                    InputWarning,
                    stacklevel=5,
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


def _nearly_symmetric(matrix: Array) -> bool:
    with np.errstate(invalid="ignore"):
        gaps = np.nan_to_num(np.abs(matrix - matrix.T), copy=False, posinf=np.inf)
    sizes = np.abs(np.minimum(matrix, matrix.T))
    typical = np.median(sizes[np.isfinite(sizes)])
    return bool((gaps <= ROUNDING * np.maximum(np.nan_to_num(sizes, posinf=0.0), typical)).all())
