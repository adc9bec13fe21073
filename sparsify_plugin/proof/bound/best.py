"""The best of our bounds, for a caller who wants nothing but the bound."""

import math
import time
from contextlib import suppress

from ..._runtime import Array, OutOfTimeError, Workers
from ...problem import Instance, feasible_length, round_trip_bound
from ...search import Search, gradual_search
from .parameters import BOUND
from .rounds import LowerBound


def guiding_tour(instance: Instance, seed: int, workers: Workers) -> Array | None:
    """A quick tour. One that is a few percent too long serves the bound as well as the best."""
    search = Search(instance, seed, workers)
    next(gradual_search(search))
    return search.best.tour


def best_bound(instance: Instance, tour: Array | None, seed: int, workers: Workers) -> float:
    """A bound on a closed, symmetric instance. Without a `tour`, a quick one is found first."""
    bound = LowerBound(instance, tour, seed)
    began = time.monotonic()
    value = bound.start(workers)
    now = time.monotonic()
    value = max(value, round_trip_bound(instance, value, workers))
    if bound.stalled or workers.deadline - now < BOUND.lp_within * (now - began):
        return value
    with suppress(OutOfTimeError):
        if tour is None:
            tour = guiding_tour(instance, seed, workers)
        length = math.inf if tour is None else feasible_length(instance, tour)
        if length - value <= BOUND.closed_within * abs(value):  # as for cities on a line
            return value
        value = max(value, bound.improve(workers, tour=tour))
    return value
