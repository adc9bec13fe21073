"""Lengths as the small whole numbers that exact bounds need."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, kernel
from ...problem import WHOLE_BELOW, Instance, fixed_pairs

if TYPE_CHECKING:
    from fractions import Fraction

TOUR_BITS = 38  # a tour's cost fits in these, which leaves 16 for the fractions of duals
SLACK = 128  # units that a proof about rounded lengths gives away, so that floats can find it
RESCALED_ABOVE = 4  # how much coarser than need be the costs may be
_SMALLEST_FLOAT = math.ulp(0.0)


class WholeCosts(NamedTuple):
    """A cost is (length - low) / unit, rounded down and cut to `upper`; 0 for a fixed edge.

    Both steps only lower a cost, so a bound on the costs is one on the lengths. A missing road
    costs `upper`, so no cheaper tour has one.

    The prover numbers the cities along a tour, so that a cut has few runs. Such a number is called
    a place. The `matrix` and the LP go by places.
    """

    city: Array  # at each place
    place: Array  # of each city
    matrix: Array
    low: float
    unit: float  # a whole number, or a power of two
    exact: bool  # whether nothing was rounded
    upper: int  # above the cost of the known tour; without one, of any tour
    margin: int = 0  # tours are sought that cost less than the best one's cost plus this

    @property
    def error(self) -> int:
        """The most by which rounding down can have lowered the cost of a tour."""
        return 0 if self.exact else len(self.matrix) + 1

    @property
    def scale(self) -> "Fraction":
        """Costs per length, which can be too large for a float."""
        from fractions import Fraction

        return 1 / Fraction(self.unit)

    def of(self, tour: Array) -> int:
        """The cost of a tour."""
        return _cost_of(self.matrix, self.place.take(tour))

    def edges_of(self, places: Array) -> Array:
        """The instance's edges for these pairs of places."""
        return self.city.take(places)

    def too_coarse_for(self, tour: Array | None) -> bool:
        """Whether a poor first tour has set a unit that rounds much more than this one needs."""
        if tour is None or self.exact or self.unit == _SMALLEST_FLOAT:
            return False
        return RESCALED_ABOVE * (self.of(tour) + max(self.margin, 0)) <= self.upper


@kernel
def _cost_of(costs: Const[Matrix[np.int64]], places: Const[Vector[np.int32]]) -> int:
    total = 0
    for i in range(len(places)):
        total += costs[places[i - 1], places[i]]
    return total


def _along(matrix: Array, tour: Array) -> list[Any]:
    return [*matrix[tour[:-1], tour[1:]].tolist(), matrix.item(tour[-1], tour[0])]


def whole_costs(
    instance: Instance, order: Array, tour: Array | None, keep_ties: bool = False
) -> WholeCosts:
    """The finest unit at which `tour`, or else any tour, fits in `TOUR_BITS`.

    The places follow `order`. With `keep_ties`, the margin takes in every tour that may be shorter
    in the user's own numbers: it allows for the rounding of these costs, and of the instance.
    """
    city = np.ascontiguousarray(order, np.int32)
    place = np.empty_like(city)
    place[city] = np.arange(len(city))
    lengths, low, fixed_total = _above_the_lowest(instance)
    legs = _longest_roads(lengths) if tour is None else _along(lengths, tour)
    excess = math.fsum(legs)
    margin = 0.0
    if keep_ties:
        size = excess + instance.n * abs(low) + fixed_total
        margin = min(instance.rounding.margin(size), math.fsum(_longest_roads(lengths)))

    unit = None if margin else _exact_unit(instance, lengths, legs, excess)
    if unit is not None:
        upper = int(excess) // unit + 1
        matrix = _rounded_down(lengths, city, float(unit), upper)
        return WholeCosts(city, place, matrix, low, float(unit), True, upper)
    reach = excess + margin
    step = max(math.ldexp(1.0, math.frexp(reach)[1] - TOUR_BITS), _SMALLEST_FLOAT)
    upper = math.floor(reach / step) + 1 + 2 * instance.n
    matrix = _rounded_down(lengths, city, step, upper)
    costs = WholeCosts(city, place, matrix, low, step, False, upper, -SLACK)
    return costs._replace(margin=costs.error + math.ceil(margin / step)) if keep_ties else costs


def _above_the_lowest(instance: Instance) -> tuple[Array, float, float]:
    """The lengths less the lowest, with 0 for fixed edges; that lowest; and the fixed lengths."""
    lengths, fixed = instance.matrix(), fixed_pairs(instance.space)
    lengths.flat[:: instance.n + 1] = np.inf
    fixed_total = 0.0
    if len(fixed):
        a, b = fixed.T
        fixed_total = float(np.abs(lengths[a, b]).sum())
        lengths[a, b] = lengths[b, a] = np.inf
    low = float(lengths.min())
    if low == math.inf:
        low = 0.0
    lengths -= low
    if len(fixed):
        lengths[a, b] = lengths[b, a] = 0
    return lengths, low, fixed_total


def _longest_roads(lengths: Array) -> list[Any]:
    """Of each city. No tour is longer than their sum."""
    return list(lengths.max(axis=1, where=lengths < np.inf, initial=0).tolist())


def _exact_unit(instance: Instance, lengths: Array, legs: list[Any], excess: float) -> int | None:
    """A divisor of all lengths that a better tour can use, if it makes the tour fit."""
    if not excess:  # no tour can be better
        return 1
    if not instance.integral or excess >= WHOLE_BELOW:
        return None
    unit = math.gcd(*map(int, legs))
    if unit > 1:
        unit = int(np.gcd.reduce(lengths[lengths <= excess].astype(np.int64)))
    return unit if excess / unit < 2**TOUR_BITS else None


def _rounded_down(lengths: Array, city: Array, unit: float, upper: int) -> Array:
    costs = np.empty_like(lengths, np.int64)
    _round_down(lengths, city, unit, upper, costs)
    return costs


@kernel
def _round_down(
    lengths: Const[Matrix[np.float64]],
    city: Const[Vector[np.int32]],
    unit: float,
    upper: int,
    costs: Matrix[np.int64],
) -> None:
    for a in range(len(costs)):
        row = lengths[city[a]]
        for b in range(len(costs)):
            costs[a, b] = min(row[np.uint32(city[b])] / unit, upper)  # the quotient may be inf
