"""Ending a population's evolution in time, on a machine of any speed and under any load.

A population is worth little until it has settled. So after each generation we estimate how much
work it still needs, from how far apart its tours are, and divide the time that is left by the
measured time per unit of work. That gives the number of tours that can go on.
"""

import math
import time

from ..parameters import PACING


class Pace:
    """The speed of one evolution, which must end at the `time.monotonic` value `until`."""

    def __init__(self, until: float, generations: float) -> None:
        """`generations` is the factor in `_generations_left`."""
        self._generations = generations
        self._until = until
        self._last_look = time.monotonic()
        self._seconds = 0.0  # these two sums give less weight to earlier generations
        self._work = 0.0
        self._widest = 1.0  # distance so far

    @property
    def is_over(self) -> bool:
        """Whether the time is up."""
        return time.monotonic() >= self._until

    def affordable_tours(self, size: int, work: float, distance: float) -> float:
        """How many tours should go on, after a generation of `size` that took `work` for each.

        On average, each had `distance` edges that its partner lacked.
        """
        if self._until == math.inf:
            return math.inf
        now = time.monotonic()
        self._seconds = PACING.memory * self._seconds + (now - self._last_look)
        self._work = PACING.memory * self._work + size * work
        self._last_look = now
        seconds_per_tour = max(self._seconds, 1e-9) / self._work * work
        crossings_left = (self._until - now) / seconds_per_tour
        affordable = crossings_left / self._generations_left(distance)
        # One slow generation may be a passing disturbance, and dropped tours do not come back.
        if crossings_left > PACING.calm_generations * size:
            return max(affordable, PACING.kept_when_calm * size)
        return affordable

    def _generations_left(self, distance: float) -> float:
        """The work until tours this far apart have settled, in generations like the present one.

        In all, that grows with the power 0.4 of their first distance, and it falls nearly in step
        with the distance. Both rules fit runs of 1,000 to 13,000 cities to within a third.
        """
        self._widest = max(self._widest, distance)
        in_all = self._generations * self._widest**0.4
        return max(1.0, in_all * (distance / self._widest) ** 0.8)
