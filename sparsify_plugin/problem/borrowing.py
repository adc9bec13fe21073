"""Solving a large matrix where it is, in the user's own array and type.

A copy would double the memory, and take longer than a good tour does. An array may change after
the call, so such an instance must not outlive it.
"""

import numpy as np

from .._runtime import Array, Workers, spans
from .distances import ELEMENTS, table_space
from .instance import Instance
from .matrices import ROUNDING, is_symmetric

USUAL_RANGE = 2.0**32  # of the longest length, above 1 and below; others may need rescaling
ROWS_AT_ONCE = 16  # which stay in the cache while they are read twice


def borrowed_instance(source: object, workers: Workers) -> Instance | None:
    """The instance of `source` if that is a matrix that needs no closer look; else None."""
    if type(source) is not np.ndarray or source.ndim != 2 or source.dtype not in ELEMENTS:
        return None
    n = len(source)
    is_usable = source.shape[1] == n and source.flags.c_contiguous and source.flags.aligned
    if not is_usable or not _has_usual_lengths(source, workers):
        return None
    there, back = source[0].astype(float), source[:, 0]
    directed = bool((np.abs(there - back) > 2 * ROUNDING * there).any())
    if not (directed or is_symmetric(source, workers)):  # its directions may differ by noise alone
        return None
    return Instance("instance", "EXPLICIT", table_space(source), directed=directed)


def _has_usual_lengths(matrix: Array, workers: Workers) -> bool:
    """Whether all are above 0 but for the diagonal, and neither huge, tiny, nor nearly equal."""
    n = len(matrix)
    if matrix.diagonal().any():
        return False

    def longest_in(span: tuple[int, int]) -> float:
        """NaN if one of these rows has a length that is not above 0."""
        longest = []
        for first in range(span[0], span[1], ROWS_AT_ONCE):
            rows = matrix[first : min(first + ROWS_AT_ONCE, span[1])]
            if np.count_nonzero(rows > 0) < len(rows) * (n - 1):
                return np.nan
            longest.append(rows.max())
        return float(max(longest))

    longest = np.max(workers.map(longest_in, spans(n, 1 + 4_000_000 // n)))
    return bool(1 / USUAL_RANGE < longest < USUAL_RANGE and matrix[0, 1:].min() < longest / 2)
