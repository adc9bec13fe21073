"""Subtour constraints and {0, 1/2}-cuts, a window at a time."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Workers
from .rows import Point
from .store import Cuts, joined
from .subtours import WINDOW, Subtours, find_subtours, violated_among
from .teeth import with_known_teeth
from .windows import draw_windows, grouped, window_on
from .zero_half import Limits, find_zero_half_cuts


class LocalEffort(NamedTuple):
    """For the cuts within a window."""

    rough_within: float  # a subtour constraint that is violated by less counts as tight
    tight: float  # the slack up to which a subtour constraint may serve as a tooth
    per_city: float  # the most cuts
    limits: Limits


def find_local_cuts(
    point: Point, known: Cuts, effort: LocalEffort, seed: int, workers: Workers
) -> list[Cuts]:
    """Those of each window. The teeth of the `known` cuts may serve again."""
    window_of = draw_windows(point.around, WINDOW, seed)
    count = int(window_of.max()) + 1
    first_cities = known.runs[known.run_start[:-1], 0]
    parts = zip(grouped(window_of, count), grouped(window_of[first_cities], count), strict=True)
    return workers.map(lambda part: _cuts_among(point, *part, known, effort), list(parts))


def _cuts_among(point: Point, cities: Array, own: Array, known: Cuts, effort: LocalEffort) -> Cuts:
    window = window_on(point, cities.astype(np.int32))
    # Rough values violate many sets slightly, which would end the search. So they are raised.
    factor = 1 + effort.rough_within
    n, tight = len(cities) + window.has_outside, (1 + effort.tight) * factor - 1
    sets, slacks = find_subtours(n, window.ends, window.values * factor, tight, window.has_outside)
    subtours = Subtours(sets, (1 + slacks) / factor - 1)
    violated = violated_among(subtours, -effort.limits.least_violation, window.cities)
    teeth = with_known_teeth(subtours, known, own, window, effort.tight)
    teeth.slacks[teeth.slacks < effort.rough_within / 5] = 0.0
    most = int(effort.per_city * n) + 5
    return joined([find_zero_half_cuts(window, teeth, effort.limits, most), violated])
