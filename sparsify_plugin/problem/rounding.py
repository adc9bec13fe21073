"""The one account of rounding.

On their way to a solver the user's lengths are converted several times: long whole numbers become
floats, two nearly equal directions are merged, roads add up to shortest ways, huge lengths are
narrowed, and one-way lengths are shifted. Each conversion returns the `Rounding` that it adds, and
each `Instance` holds the sum of all those that led to it. Every claim comes from that sum.

The error of a tour is bounded by a share of its own length. Unlike a fixed allowance, a share
ignores huge lengths that the tour does not use, and it stays true for shortest ways.
"""

import math
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from fractions import Fraction

Number: TypeAlias = "int | float | Fraction"

ONE_OPERATION = 2.0**-53  # the most that one operation on floats changes its result, as a share
WHOLE_BELOW = 2.0**53  # a float holds every whole number below this
_ROOM = 1 + 2.0**-16  # for products of two shares, and for the rounding of this account itself


class Rounding(NamedTuple):
    """How far the length of a tour can be from its length before some conversions.

    The size of a tour is the absolute value of its length, plus `cancelled`.
    """

    relative: float = 0.0  # the error is at most this share of the size
    cancelled: float = 0.0  # how much negative lengths and shifts can have hidden of the terms
    exact_below: float = math.inf  # a tour of a smaller size has no error
    known_below: float = math.inf  # a tour of this size or more can have any error

    def plus(self, other: "Rounding") -> "Rounding":
        """The rounding of both conversions together."""
        if not other.relative:
            return self
        if not self.relative:
            return other
        return Rounding(
            (self.relative + other.relative) * _ROOM,
            self.cancelled + other.cancelled,
            min(self.exact_below, other.exact_below),
            min(self.known_below, other.known_below),
        )

    @property
    def keeps_whole(self) -> bool:
        """Whether lengths that are whole now were whole before."""
        return self.exact_below > 0

    def at(self, length: Number) -> float:
        """The most by which a tour of this length has been moved."""
        if not self.relative:
            return 0.0
        size = abs(float(length)) + self.cancelled
        error = math.nextafter(self.relative * size * _ROOM, math.inf) if size else 0.0
        # Twice the error keeps a longer tour, which may be rounded, from passing an exact one.
        if size + 2 * error < self.exact_below:
            return 0.0
        return error if size < self.known_below else math.inf

    def lowest(self, bound: Number) -> Number:
        """A lower bound on the tours, as one on their lengths before the conversions."""
        error = self.at(bound)
        if not error:
            return bound
        return math.nextafter(float_below(bound) - error, -math.inf)

    def margin(self, length: Number) -> float:
        """How much longer than `length` a tour can be, and yet have been the shorter one."""
        return 2 * self.at(length) * _ROOM


EXACT = Rounding()


def of_each_length(relative: float, n: int, lowest: float, whole: bool = False) -> Rounding:
    """The rounding of a tour of `n` edges, if each length has moved by a `relative` share.

    No length is below `lowest`. If all are `whole`, only those that a float cannot hold have moved.
    """
    cancelled = -2.0 * n * min(float(lowest), 0.0)
    return Rounding(float(relative), cancelled, WHOLE_BELOW if whole else 0.0)


def float_below(value: Number) -> float:
    """The largest float that is not above `value`."""
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def difference_above(high: float, low: float) -> float:
    """`high - low`, rounded up. Either may be a whole number that is too long for a float."""
    if isinstance(high, int) and isinstance(low, int):
        return -float_below(low - high) if high != low else 0.0
    high, low = -float_below(-high), float_below(low)
    difference = high - low
    if math.isfinite(difference) and math.fsum((high, -low, -difference)) > 0:
        return math.nextafter(difference, math.inf)
    return difference
