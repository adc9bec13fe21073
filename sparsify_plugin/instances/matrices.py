"""Checking distance matrices: symmetry, and roads that do not exist."""

import math
from collections.abc import Callable

import numpy as np

from ..basics import one_of
from ..errors import InputError
from ..runtime import Array

SYMMETRIZERS: dict[str, Callable[[Array, Array], Array]] = {
    "mean": lambda a, b: a / 2 + b / 2,
    "min": np.minimum,
    "max": np.maximum,
}
ROUNDING = 1e-6  # relative differences up to single precision's are not asymmetry
SMALLEST_STAND_IN = 99_999
LARGEST_LENGTH = 1e100


class AsymmetricError(InputError):
    """The two directions of some edge differ by more than rounding."""


def checked_matrix(
    matrix: Array, symmetrize: str | None, no_road: float | None
) -> tuple[Array, float]:
    """Return a symmetric, finite matrix, and the length that marks its missing roads.

    That length exceeds anything a tour could save by using such an edge, so kernels need no
    special case. It is inf if no road is missing. `matrix` is overwritten.
    """
    mark_missing_roads(matrix, no_road)
    if symmetrize is not None:
        one_of("symmetrize", symmetrize, SYMMETRIZERS)
    if not np.array_equal(matrix, matrix.T):
        if symmetrize is None:
            _require_near_symmetry(matrix)
        matrix = np.ascontiguousarray(SYMMETRIZERS[symmetrize or "mean"](matrix, matrix.T))
    return matrix, fill_missing_roads(matrix)


def mark_missing_roads(matrix: Array, no_road: float | None) -> None:
    """Check the entries, zero the diagonal, and turn stand-ins for "no road" into inf."""
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"A distance matrix must be square; got shape {matrix.shape}. For points, use "
            "Instance.from_coordinates."
        )
    np.fill_diagonal(matrix, 0.0)
    if not matrix.min() >= -LARGEST_LENGTH:
        a, b = np.argwhere(~(matrix >= -LARGEST_LENGTH))[0]
        raise InputError(
            f"The distance in row {a}, column {b} is {matrix[a, b]}. Give a number, or inf "
            "for no road."
        )
    matrix[matrix >= min(LARGEST_LENGTH, _stand_in(matrix) if no_road is None else no_road)] = (
        np.inf
    )
    np.fill_diagonal(matrix, 0.0)


def fill_missing_roads(matrix: Array) -> float:
    """Replace inf by a length that no tour can gain from, and return it (inf if unused)."""
    missing = np.isinf(matrix)
    if not missing.any():
        return math.inf
    longest = float(matrix.max(where=~missing, initial=0.0))
    length = longest + len(matrix) * ((longest - float(matrix.min())) or 1.0)
    matrix[missing] = length
    return length


def _stand_in(matrix: Array) -> float:
    """The smallest of the top values that each dwarf everything below them, or inf."""
    found = math.inf
    top = matrix.max(where=matrix < LARGEST_LENGTH, initial=0.0)
    while top >= SMALLEST_STAND_IN:
        below = matrix.max(where=matrix < top, initial=0.0)
        if not 0 < below < top / max(len(matrix), 100):
            break
        found, top = float(top), below
    return found


def _require_near_symmetry(matrix: Array) -> None:
    with np.errstate(invalid="ignore"):
        gaps = np.nan_to_num(np.abs(matrix - matrix.T), copy=False, posinf=np.inf)
    sizes = np.abs(np.minimum(matrix, matrix.T))
    typical = np.median(sizes[np.isfinite(sizes)])
    gaps[gaps <= ROUNDING * np.maximum(sizes, typical)] = 0.0
    a, b = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[a, b] > 0:
        raise AsymmetricError(
            f"The matrix is not symmetric. The worst pair is ({a}, {b}): {matrix[a, b]:.10g} one "
            f'way and {matrix[b, a]:.10g} back. Pass symmetrize="mean", "min" or "max" '
            "(--symmetrize) to solve a symmetric version."
        )
