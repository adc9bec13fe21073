"""Cutting points into boxes, always across the widest axis (Karp, 1977)."""

from collections.abc import Callable

import numpy as np

from ..._runtime import Array


def boxes(
    points: Array, first_part: Callable[[int], int], sample: int | None = None
) -> list[Array]:
    """The rows of each box. `first_part` says how many of so many points to cut off; 0 for none.

    The widest axis is that of about `sample` points, if given.
    """

    def split(rows: Array) -> list[Array]:
        if not (cut := first_part(len(rows))):
            return [rows]
        seen = rows[:: (sample and len(rows) // sample) or 1]
        lowest = _among_lowest(points[rows, np.ptp(points[seen], axis=0).argmax()], cut)
        return split(rows[lowest]) + split(rows[~lowest])

    return split(np.arange(len(points)))


def _among_lowest(values: Array, count: int) -> Array:
    """A mask of the `count` lowest values. Ties go to the first, on every processor."""
    border = np.partition(values, count)[count]
    lowest = values < border
    lowest[np.flatnonzero(values == border)[: count - np.count_nonzero(lowest)]] = True
    return lowest
