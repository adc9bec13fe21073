"""The best of our bounds, for a caller who wants nothing but the bound."""

from contextlib import suppress

from .._runtime import Array, OutOfTimeError, Workers
from ..candidates import held_karp_bound
from ..heuristics import Search, cheap_passes
from ..problem import Instance
from .parameters import BOUND
from .rounds import LowerBound


def best_bound(instance: Instance, tour: Array | None, seed: int, workers: Workers) -> float:
    """A bound on a closed, symmetric instance. Without a `tour`, a quick one is found first."""
    bound = LowerBound(instance, tour, seed)
    value = bound.start(workers)
    if bound.stalled or workers.late:
        return value
    with suppress(OutOfTimeError):
        if tour is None:
            search = Search(instance, seed, workers)
            next(cheap_passes(search))
            tour = search.best.tour
        value = bound.improve(workers, tour=tour)
        if instance.n <= BOUND.tree_bound_up_to:
            value = max(value, held_karp_bound(instance, workers))
    return value
