"""The strokes of a pen plotter or a cutter, as a table gives them."""

from collections.abc import Hashable
from dataclasses import dataclass

from .._runtime import Array


@dataclass(frozen=True, eq=False)
class Strokes:
    """`segments` has one row x1, y1, x2, y2 for each stroke."""

    segments: Array
    labels: tuple[Hashable, ...] | None
    name: str
    reading: str  # how the table was understood
