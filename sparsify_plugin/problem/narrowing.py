"""Narrowing the range of the lengths, so that huge ones cannot swallow the others in a sum.

Write each length as q * unit + r, with a whole q. If no tour's r add up to a quarter of the unit,
tours rank by their sum of q first, and then by their sum of r. Any unit that large ranks them
alike, so the smallest is taken. This is the simplest case of Frank and Tardos's rounding (1987).
The remainders are then narrowed in the same way.

Splitting a length into q and r is exact. Only putting a narrowed length together can round: by as
much as two operations on floats, and not at all if it is a whole number that a float can hold.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._runtime import Array
from .magnitudes import magnitudes
from .numbers import exact_sum


class Tier(NamedTuple):
    """One unit that was replaced."""

    unit: float
    narrow_unit: float
    reach: float  # no tour's remainders add up to more


def narrowed(
    lengths: Array, n: int, residuals: Array | None = None
) -> tuple[Array, tuple[Tier, ...]]:
    """Finite `lengths` that rank tours of `n` edges alike, and the units replaced, largest first.

    `residuals` are the last digits of whole numbers that are too long for a float.
    """
    unchanged: tuple[Array, tuple[Tier, ...]] = lengths, ()
    unit = magnitudes(lengths, n).unit
    if not unit:
        return unchanged
    rest = np.fmod(lengths, unit)
    rest -= unit * np.rint(rest / unit)
    multiples = np.rint((lengths - rest) / unit)
    if residuals is not None:
        rest, residuals = exact_sum(rest, residuals)
    reach = 1.001 * n * float(np.abs(rest).max())
    if 4 * reach >= unit:
        return unchanged
    rest, tiers = narrowed(rest, n, residuals)
    narrow_unit = 2.0 ** math.frexp(4 * n * np.abs(rest).max())[1]
    if narrow_unit > unit / 2:
        return unchanged
    return multiples * narrow_unit + rest, (Tier(unit, narrow_unit, reach), *tiers)


def widened(total: Fraction, tiers: Sequence[Tier]) -> Fraction:
    """The true length of a tour whose narrowed one is `total`. Lower bounds stay valid."""
    if not tiers:
        return total
    unit, narrow_unit, reach = map(Fraction, tiers[0])
    multiple = round(total / narrow_unit)
    rest = widened(total - multiple * narrow_unit, tiers[1:])
    return multiple * unit + min(rest, reach)
