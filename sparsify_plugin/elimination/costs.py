"""Lengths as the small whole numbers that exact bounds need."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._runtime import Array
from ..problem import Instance, fixed_pairs, tour_edges

TOUR_BITS = 38  # a tour's cost fits in these, which leaves 16 for the fractions of duals
SLACK = 128  # units that a proof about rounded lengths gives away, so that floats can find it


class WholeCosts(NamedTuple):
    """A cost is (length - low) * scale, rounded down and cut to `upper`; 0 for a fixed edge.

    Both steps only lower a cost, so a bound on the costs is one on the lengths. A missing road
    costs `upper`, so no cheaper tour has one.
    """

    matrix: Array
    low: float
    scale: Fraction
    exact: bool  # whether nothing was rounded
    upper: int  # above the cost of the known tour; without one, of any tour

    def of(self, tour: Array) -> int:
        """The cost of a tour."""
        return int(self.matrix[tuple(tour_edges(tour).T)].sum())


def whole_costs(instance: Instance, tour: Array | None) -> WholeCosts:
    """The finest scale at which `tour`, or else any tour, fits in `TOUR_BITS`."""
    n, space = instance.n, instance.space
    lengths, (a, b) = instance.matrix(), fixed_pairs(space).T
    lengths[a, b] = lengths[b, a] = np.inf
    np.fill_diagonal(lengths, np.inf)
    lengths -= (low := float(np.nan_to_num(lengths.min(), posinf=0.0)))
    lengths[a, b] = lengths[b, a] = 0
    if tour is None:
        excess = math.fsum(lengths.max(axis=1, where=lengths < np.inf, initial=0))
    else:
        excess = math.fsum(lengths[tuple(tour_edges(tour).T)].tolist())
    unit = 1
    if (exact := (instance.integral and excess < 2**53) or not excess) and excess:
        useful = lengths[lengths <= excess]
        if len(useful) and np.gcd.reduce(useful[:50].astype(np.int64)) != 1:
            unit = int(np.gcd.reduce(useful.astype(np.int64))) or 1
        exact = excess / unit < 2**TOUR_BITS
    scale = Fraction(1, unit) if exact else Fraction(2) ** (TOUR_BITS - math.frexp(excess)[1])
    upper = math.floor(Fraction(excess) * scale) + 1 + (0 if exact else 2 * n)
    np.minimum(lengths, 2 * float(upper / scale), out=lengths)
    matrix = (lengths / float(1 / scale)).astype(np.int64)
    return WholeCosts(np.minimum(matrix, upper, out=matrix), low, scale, exact, upper)
