"""Checking distance matrices: symmetry, and roads that do not exist."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._basics import one_of
from .._runtime import Array, Workers
from ..errors import InputError
from .distances import MATRIX, Space
from .numbers import LARGEST_LENGTH, all_whole, float_table, lost_digits, rounding_of_residuals
from .rounding import EXACT, ONE_OPERATION, WHOLE_BELOW, Rounding, of_each_length

SYMMETRIZERS: dict[str, Callable[[Array, Array], Array]] = {
    "mean": lambda a, b: a / 2 + b / 2,
    "min": np.minimum,
    "max": np.maximum,
}
ROUNDING = 1e-6  # relative differences up to single precision's are not asymmetry
NOISE_IN_SPREAD = 1e-3  # of the range of the lengths; larger differences could decide the tour
TILE = 192  # rows and columns


class CheckedMatrix(NamedTuple):
    """See `Instance` for the fields."""

    space: Space
    directed: bool
    residuals: Array | None = None
    rounding: Rounding = EXACT


def checked_matrix(
    distances: Any, symmetrize: str | None, no_road: float | None, mirror: bool
) -> CheckedMatrix:
    """See `Instance.from_matrix`."""
    distances = _with_columns_in_row_order(distances)
    matrix = float_table(distances, "matrix")
    require_square(matrix)
    if symmetrize is not None:
        one_of("symmetrize", symmetrize, SYMMETRIZERS)
    n = len(matrix)
    matrix.flat[:: n + 1] = 0.0
    residuals, rounding = None, EXACT
    ordinary = no_road in (None, math.inf) and _is_ordinary(matrix)
    if not ordinary:
        matrix, residuals = _cleaned(distances, matrix, no_road, mirror)
        rounding = rounding_of_residuals(residuals, n, matrix.min())
    if not _is_symmetric_to_the_last_digit(matrix, residuals):
        if symmetrize is not None:
            return _symmetrized(matrix, residuals, symmetrize)
        if residuals is None and _is_nearly_symmetric(matrix):
            return _averaged(matrix)
        return CheckedMatrix(matrix_space(matrix), True, residuals, rounding)
    space = Space(MATRIX, matrix) if ordinary else matrix_space(matrix)
    return CheckedMatrix(space, False, residuals, rounding)


def _with_columns_in_row_order(distances: Any) -> Any:
    """A DataFrame may name the same cities in another order along its top than down its side."""
    if not (hasattr(distances, "iloc") and hasattr(distances, "columns")):
        return distances
    rows = list(map(str, distances.index))
    place = {str(label): column for column, label in enumerate(distances.columns)}
    if len(place) != len(distances.columns) or sorted(place) != sorted(rows):
        return distances
    return distances.iloc[:, [place[label] for label in rows]]


def _is_ordinary(matrix: Array) -> bool:
    """Whether all lengths are above 0 and of a usual size, so that nothing needs a closer look."""
    if np.count_nonzero(matrix > 0) < matrix.size - len(matrix):
        return False
    return bool(matrix.max() < WHOLE_BELOW)


def _cleaned(
    distances: Any, matrix: Array, no_road: float | None, mirror: bool
) -> tuple[Array, Array | None]:
    """The matrix with a blank half filled in and inf for no road; and its residuals."""
    residuals = lost_digits(distances, matrix)
    blank = blank_triangle(matrix)
    if blank and (mirror or np.isnan(matrix).any()):
        given = np.triu(matrix, 1) if blank == "lower" else np.tril(matrix, -1)
        matrix = np.ascontiguousarray(given + given.T)
        if residuals is not None:
            residuals = residuals + residuals.T
    elif blank and no_road is None:  # its zeros are meant as lengths
        no_road = math.inf
    mark_missing_roads(matrix, no_road)
    return matrix, residuals


def is_symmetric(matrix: Array, workers: Workers | None = None) -> bool:
    """Tiles are compared one at a time, since a whole column would not stay in the cache."""
    n = len(matrix)
    if n <= TILE:
        return not np.count_nonzero(matrix != matrix.T)

    def is_mirrored(top: int) -> bool:
        rows = slice(top, top + TILE)
        tiles = (slice(left, left + TILE) for left in range(top, n, TILE))
        return all((matrix[rows, tile] == matrix[tile, rows].T).all() for tile in tiles)

    tops = range(0, n, TILE)
    return all(map(is_mirrored, tops) if workers is None else workers.map(is_mirrored, tops))


def _is_symmetric_to_the_last_digit(matrix: Array, residuals: Array | None) -> bool:
    if not is_symmetric(matrix):
        return False
    return residuals is None or np.array_equal(residuals, residuals.T)


def _symmetrized(matrix: Array, residuals: Array | None, how: str) -> CheckedMatrix:
    """The merged lengths that the user asked for. They count as given, but for lost digits."""
    merged = np.ascontiguousarray(SYMMETRIZERS[how](matrix, matrix.T))
    rounding = EXACT
    if residuals is not None:
        rounding = of_each_length(4 * ONE_OPERATION, len(matrix), matrix.min(), whole=True)
    return CheckedMatrix(matrix_space(merged), False, None, rounding)


def _is_nearly_symmetric(matrix: Array) -> bool:
    """Whether the directions differ by noise, and by far less than the lengths differ."""
    there, back = matrix[0], matrix[:, 0]  # these settle it for nearly every one-way matrix
    if (_gaps(there, back) > ROUNDING * np.abs(there)).any():
        return False
    if not differ_by_rounding(matrix, matrix.T):
        return False
    lengths = matrix[np.isfinite(matrix) & ~np.eye(len(matrix), dtype=bool)]
    return bool(_gaps(matrix, matrix.T).max() <= NOISE_IN_SPREAD * np.ptp(lengths))


def _averaged(matrix: Array) -> CheckedMatrix:
    merged = np.ascontiguousarray(SYMMETRIZERS["mean"](matrix, matrix.T))
    rounding = rounding_of_merging(matrix, merged, len(matrix))
    return CheckedMatrix(matrix_space(merged), False, None, rounding)


def rounding_of_merging(given: Array, merged: Array, n: int) -> Rounding:
    """The error of a tour of `n` edges, when `merged` lengths stand for the `given` ones."""
    moved = given != merged
    if not moved.any():
        return EXACT
    shares = np.abs((given[moved] - merged[moved]) / merged[moved])
    return of_each_length(shares.max(), n, merged.min())


def blank_triangle(matrix: Array) -> str | None:
    """The half, "lower" or "upper", that holds only zeros and NaN while the other does not."""

    def is_blank_below(rows: Array) -> bool:
        return not any((np.abs(rows[a, :a]) > 0).any() for a in range(1, len(rows)))

    lower, upper = is_blank_below(matrix), is_blank_below(matrix.T)
    if lower == upper:
        return None
    return "lower" if lower else "upper"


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
        _refuse_odd_zeros(matrix)
        refuse_negative_marks(matrix)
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
    if no_road == 0 and lengths.min(initial=0) >= 0:
        return np.equal(lengths, 0)
    return lengths >= no_road


def refuse_negative_marks(lengths: Array) -> None:
    """A single whole negative value among positive lengths could be a mark for no road."""
    lowest = lengths.min(initial=0)
    if lowest < 0 < lengths.max() and lowest % 1 == 0 and (lengths[lengths < 0] == lowest).all():
        raise InputError(
            f"The only negative length is {lowest:.0f}. If it stands for a missing road, set "
            f"no_road={lowest:.0f} (--no-road {lowest:.0f}). If it is a length, set "
            "no_road=math.inf (--no-road inf)."
        )


def _refuse_odd_zeros(matrix: Array) -> None:
    """Zeros could mark missing roads, unless the two cities have the same row, as on one spot.

    Nor could those of a city that is 0 from all others, or to all, as a dummy for a path is.
    """
    is_zero = matrix == 0
    if np.count_nonzero(is_zero) == len(matrix) or matrix.min() < 0:
        return
    has_lengths = ~is_zero.all(axis=0)
    zeros = np.count_nonzero(is_zero, axis=1)
    for a in np.flatnonzero((zeros > 1) & (zeros < len(matrix))).tolist():
        others = np.flatnonzero(is_zero[a] & has_lengths)
        others = others[others != a]
        if not len(others):
            continue
        for b in (others[0], others[-1]):
            if not _have_like_rows(matrix, a, b):
                raise InputError(
                    f"Cities {a} and {b} are 0 apart (counting from 0), yet their distances to the "
                    "others differ. If 0 stands for a missing road, set no_road=0 (--no-road 0). "
                    "If it is a length, set no_road=math.inf (--no-road inf)."
                )


def _have_like_rows(matrix: Array, a: int, b: int) -> bool:
    if not np.count_nonzero(matrix[a] != matrix[b]):
        return True
    one, other = np.delete(matrix[[a, b]], [a, b], axis=1)
    return np.allclose(one, other, rtol=ROUNDING, atol=1.0 if all_whole(one) else 0.0)


def missing_length(n: int, shortest: float, longest: float) -> float:
    """More than a tour could save by using a missing road, so that kernels need no special case."""
    return float(longest + n * ((longest - shortest) or 1.0))


def matrix_space(matrix: Array) -> Space:
    """The space of a matrix with inf for no road. The matrix is overwritten."""
    np.fill_diagonal(matrix, 0.0)
    absent = np.isinf(matrix)
    if not absent.any():
        return Space(MATRIX, matrix)
    longest = matrix.max(where=~absent, initial=0.0)
    missing = missing_length(len(matrix), matrix.min(), longest)
    matrix[absent] = missing
    return Space(MATRIX, matrix, missing=missing)


def _gaps(there: Array, back: Array) -> Array:
    return np.abs(np.subtract(there, back, out=np.zeros(there.shape), where=there != back))


def differ_by_rounding(there: Array, back: Array) -> bool:
    """Whether the two directions of some roads are the same but for single precision's noise.

    Each pair is judged by its own size, and no gap may matter beside the shortest roads. Whole
    numbers have no noise.
    """
    if all_whole(there) and all_whole(back):
        return np.array_equal(there, back)
    gaps = _gaps(there, back)
    sizes = np.minimum(np.abs(there), np.abs(back))
    shortest = sizes.min(where=sizes > 0, initial=np.inf)
    allowed = np.minimum(ROUNDING * sizes, shortest / 10)
    return bool((gaps <= allowed).all() and gaps.max() < np.inf)
