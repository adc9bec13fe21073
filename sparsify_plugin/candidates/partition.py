"""Cutting points into boxes, always across the widest axis (Karp, 1977)."""

from collections.abc import Callable

import numpy as np

from .._runtime import Array
from .parameters import NEIGHBOURHOOD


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
        order = rows[np.argpartition(points[rows, np.ptp(points[seen], axis=0).argmax()], cut)]
        return split(order[:cut]) + split(order[cut:])

    return split(np.arange(len(points)))


def cell_order(points: Array) -> Array:
    """An order whose halves, quarters and so on, down to a cell, are each a box in space."""
    return np.concatenate(boxes(points, lambda n: n // 2 * (n > NEIGHBOURHOOD.cell // 2)))
