"""Ending a population's evolution in time, on a machine of any speed and under any load.

A population is worth little until it has settled. So after each generation we estimate how much
work it still needs, from how far apart its tours are, and divide the time that is left by the
measured time per unit of work. If that is too little, each child takes a larger share of its
improving AB-cycles, which needs fewer generations. If it is still too little, tours are dropped.
"""

import math
import time
from typing import NamedTuple

from ..parameters import PACING, WORK, EaxParams

# These rules fit runs of 2,000 to 14,000 cities, typically to within a factor of 1.7.
GROWTH = 0.4  # the work to settle grows with this power of the tours' first distance,
DECLINE = 1.25  # and falls with this power of their distance as they come together.
HASTE = 0.65  # It also falls with this power of the share of the cycles that a child takes.


class Affordable(NamedTuple):
    """How an evolution should go on."""

    tours: float
    share: float  # see `EaxParams`


def _generations(distance: float, widest: float, settings: EaxParams) -> float:
    """The work until tours this far apart have settled, in generations like the present one."""
    in_all = settings.generations * widest**GROWTH
    return max(1.0, in_all * (distance / widest) ** DECLINE)


def _speed_up(share: float, settings: EaxParams) -> float:
    return float((share / settings.share) ** HASTE)


def making_share(n: int, distance: int, settings: EaxParams) -> float:
    """The share of a short time that should go to making tours which are this far apart."""
    making = WORK.per_city_of_local_optimum * n
    generations = _generations(distance, max(distance, 1), settings)
    evolving = generations * WORK.of_crossing(n, distance)
    evolving /= _speed_up(max(PACING.planned_share, settings.share), settings)
    share = making / (making + evolving)
    return min(share, PACING.most_for_making)


class Pace:
    """The speed of one evolution, which must end at the `time.monotonic` value `until`."""

    def __init__(self, until: float, settings: EaxParams) -> None:
        self._settings = settings
        self._until = until
        self._last_look = time.monotonic()
        self._seconds = 0.0  # these two sums give less weight to earlier generations
        self._work = 0.0
        self._widest = 1.0  # distance so far

    @property
    def is_over(self) -> bool:
        """Whether the time is up."""
        return time.monotonic() >= self._until

    def affordable(self, size: int, work: float, distance: float) -> Affordable:
        """What can follow a generation of `size` tours that took `work` for each.

        On average, each had `distance` edges that its partner lacked.
        """
        settings = self._settings
        if self._until == math.inf:
            return Affordable(size, settings.share)
        self._widest = max(self._widest, distance)
        crossings_left = self._crossings_left(size, work)
        at_leisure = crossings_left / _generations(distance, self._widest, settings)
        if at_leisure >= size:
            return Affordable(size, settings.share)
        in_haste = at_leisure * _speed_up(PACING.largest_share, settings)
        if in_haste >= size:
            return Affordable(size, settings.share * (size / at_leisure) ** (1 / HASTE))
        # One slow generation may be a passing disturbance, and dropped tours do not come back.
        if crossings_left > PACING.calm_generations * size:
            in_haste = max(in_haste, PACING.kept_when_calm * size)
        return Affordable(in_haste, PACING.largest_share)

    def _crossings_left(self, size: int, work: float) -> float:
        """At the speed of the latest generations."""
        now = time.monotonic()
        self._seconds = PACING.memory * self._seconds + (now - self._last_look)
        self._work = PACING.memory * self._work + size * work
        self._last_look = now
        seconds_per_tour = max(self._seconds, 1e-9) / self._work * work
        return (self._until - now) / seconds_per_tour
