"""Strokes and the rules for drawing them, checked; and the pen's travel between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError

LARGEST_COORDINATE = 1e100


@dataclass(frozen=True, eq=False)
class Drawing:
    """What is to be drawn. Only the two ends of a stroke matter."""

    ends: Array  # (m, 2, 2): each stroke's first and second point
    reversible: Array  # one bool per stroke
    home: Array | None  # where the pen is at first
    closed: bool  # whether the pen returns to where it began

    @cached_property
    def lengths(self) -> Array:
        """The distance between the two ends of each stroke."""
        return distances(self.ends[:, 0], self.ends[:, 1])

    @cached_property
    def can_flip(self) -> Array:
        """The strokes that may be reversed, and for which that makes a difference."""
        return self.reversible & (self.lengths > 0)

    @cached_property
    def either_way(self) -> Array:
        """The strokes that fit into a plan in both directions: reversible ones, and closed ones."""
        return self.reversible | (self.lengths == 0)

    @property
    def is_one_way(self) -> bool:
        """Whether any stroke that is not closed must keep its direction."""
        return not self.either_way.all()

    def drawn(self, order: Array, flipped: Array) -> Array:
        """The ends of the strokes, in the order and direction of drawing."""
        ordered = self.ends[order]
        return np.where(flipped[:, None, None], ordered[:, ::-1], ordered)

    def travel(self, drawn: Array) -> float:
        """The distance moved with the pen up, for strokes that are drawn as they are listed."""
        if self.home is not None:
            drawn = np.concatenate(([[self.home, self.home]], drawn))
        moves = distances(drawn[:, 1], np.roll(drawn[:, 0], -1, axis=0))
        return math.fsum((moves if self.closed else moves[:-1]).tolist())

    def nearest_end_bound(self) -> float:
        """A lower bound on the travel.

        A move joins the ends of two strokes. So it is at least as long as the mean of those ends'
        distances to the nearest end of another stroke. All ends but two have such a move.
        """
        from scipy.spatial import KDTree

        if len(self.ends) < 2:
            return 0.0
        points = self.ends.reshape(-1, 2)
        apart, nearest = KDTree(points).query(points, 3)
        same_stroke = nearest // 2 == np.arange(len(points))[:, None] // 2
        to_other = np.where(same_stroke, np.inf, apart).min(axis=1)
        rounding = 1 - 1e-12
        return math.fsum(sorted(to_other.tolist())[:-2]) / 2 * rounding


def distances(a: Array, b: Array) -> Array:
    """The straight-line distances between points, whose x and y are on the last axis."""
    across = a[..., 0] - b[..., 0]
    along = a[..., 1] - b[..., 1]
    return np.sqrt(across * across + along * along)


def checked_segments(segments: Any) -> Array:
    """`segments` as floats, of shape (m, 4) or (m, 2, 2)."""
    if hasattr(segments, "columns"):
        segments = _in_named_order(segments)
    numbers = _floats(segments, "segments")
    if numbers.shape == (0,):
        return numbers.reshape(0, 4)
    if numbers.shape[1:] not in ((4,), (2, 2)):
        raise InputError(
            f"segments must have the shape (m, 4) or (m, 2, 2); got {numbers.shape}. Give x1, y1, "
            "x2, y2 for each stroke; for a longer line, give its first and last point."
        )
    usable = (np.abs(numbers.reshape(-1, 4)) <= LARGEST_COORDINATE).all(axis=1)
    if not usable.all():
        stroke = int(usable.argmin())
        raise InputError(
            f"Stroke {stroke} is {numbers[stroke].tolist()}. Coordinates must be numbers (not NaN "
            f"or inf) below {LARGEST_COORDINATE:g}: correct or drop that stroke."
        )
    return numbers


def checked_drawing(segments: Array, start: Any, closed: Any, reversible: Any) -> Drawing:
    """The arguments of `order_segments`, once `segments` has been checked."""
    home = None if start is None else _floats(start, "start")
    if home is not None and (home.shape != (2,) or not (np.abs(home) <= LARGEST_COORDINATE).all()):
        raise InputError(f"start must be a position (x, y), such as (0, 0); got {start!r}.")
    if isinstance(closed, str):
        raise InputError(f"closed must be True or False; got {closed!r}.")
    allowed = np.asarray(reversible, object)
    if allowed.shape not in ((), (len(segments),)) or not np.isin(allowed, (0, 1)).all():
        raise InputError(
            f"reversible must be True, False, or one of these for each of the {len(segments):,} "
            "strokes."
        )
    each = np.broadcast_to(allowed.astype(bool), len(segments))
    return Drawing(segments.reshape(-1, 2, 2), each, home, bool(closed))


def _in_named_order(table: Any) -> Any:
    """A data frame whose columns are x1, y1, x2 and y2, in whatever order, with them in this."""
    columns = {str(name).lower(): name for name in table.columns}
    wanted = ("x1", "y1", "x2", "y2")
    if set(columns) != set(wanted):
        return table
    return table[[columns[name] for name in wanted]]


def _floats(values: Any, name: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("write a complex number z as (z.real, z.imag)")
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold points (x, y) of real numbers: {error}") from None
    if hasattr(values, "filled"):  # a masked array
        numbers[np.ma.getmaskarray(values)] = np.nan
    return numbers
