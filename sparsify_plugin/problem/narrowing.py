"""Narrowing the range of the lengths, so that huge ones cannot swallow the others in a sum.

Write each length as q * unit + r, with a whole q. If no tour's r add up to a quarter of the unit,
tours rank by their sum of q first, and then by their sum of r. Any unit that large ranks them
alike, so the smallest is taken. This is the simplest case of Frank and Tardos's rounding (1987).
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._runtime import Array

MOST_MULTIPLE = 2**20  # of the unit; larger ones would make the range wide again
SAMPLE = 10_000  # lengths; if these cannot be narrowed, the others are not read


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
    if len(lengths) > 4 * SAMPLE:
        sample = np.append(lengths[:: len(lengths) // SAMPLE], [lengths.min(), lengths.max()])
        if not narrowed(sample, n)[1]:
            return unchanged
    unit = _smallest_of_the_huge(np.abs(lengths[lengths != 0]), n)
    if not unit or np.abs(lengths).max() > MOST_MULTIPLE * unit:
        return unchanged
    rest = np.fmod(lengths, unit)  # exact
    rest -= unit * np.rint(rest / unit)
    multiples = np.rint((lengths - rest) / unit)
    if residuals is not None:
        fitting = np.abs(rest) < 2**52
        rest, residuals = rest + residuals * fitting, residuals * ~fitting
    reach = 1.001 * n * float(np.abs(rest).max())
    if 4 * reach >= unit or (not reach and unit < 2**30):
        return unchanged
    rest, tiers = narrowed(rest, n, residuals)
    narrow_unit = 2.0 ** math.frexp(4 * n * np.abs(rest).max())[1]
    if narrow_unit > unit / 2:
        return unchanged
    return multiples * narrow_unit + rest, (Tier(unit, narrow_unit, reach), *tiers)


def _smallest_of_the_huge(sizes: Array, n: int) -> float:
    """The first of `sizes` above the highest gap that `n` lengths cannot bridge; 0 for none."""
    if not len(sizes):
        return 0.0
    exponents = np.frexp(sizes)[1]
    present = np.flatnonzero(np.bincount(exponents - (lowest := exponents.min())))
    above_gaps = present[1:][np.diff(present) > math.log2(4 * n)]
    return float(sizes[exponents >= lowest + above_gaps.max(initial=0)].min())


def widened(total: Fraction, tiers: Sequence[Tier]) -> Fraction:
    """The true length of a tour whose narrowed one is `total`. Lower bounds stay valid."""
    if not tiers:
        return total
    unit, narrow_unit, reach = map(Fraction, tiers[0])
    multiple = round(total / narrow_unit)
    return multiple * unit + min(widened(total - multiple * narrow_unit, tiers[1:]), reach)
