"""The candidate lists of many instances of one size, on all cores."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._basics import require_memory, warn
from ..._runtime import Array, Workers, progress_bar, spans
from ..._runtime.pools import outcomes, process_pool, thread_pool
from ...errors import InputError
from ...problem import Instance
from .lists import RankedNeighbours
from .ranking import RankingOptions, ranked_lists

CITIES_PER_TASK = 1000  # small instances travel together
# On a small instance much of the work holds the GIL, so threads share it poorly. From this many
# cities in all, processes make up for the time that they take to start.
PROCESSES_FROM = 20_000
BYTES_PER_CANDIDATE = 8

_Lists = tuple[Array, Array]


def rank_batch(
    instances: Sequence[Instance], options: RankingOptions, threads: int, progress: bool
) -> RankedNeighbours:
    """Each instance gets the very lists that it would get alone."""
    count, first = len(instances), instances[0]
    shape = (count, first.n, options.k)
    needed = BYTES_PER_CANDIDATE * count * first.n * options.k
    require_memory(needed, "This batch", "Split it, or choose a smaller k.")
    neighbours, scores = np.empty(shape, np.int32), np.empty(shape, np.float32)
    known_tours: list[Array | None] = []

    def read(index: int) -> Instance:
        instance = instances[index]
        _require_alike(instance, first, index)
        known_tours.append(instance.known_tour)
        return instance

    together = max(1, min(CITIES_PER_TASK // first.n, count // threads))
    pieces = spans(count, together)
    tasks = ({index: read(index) for index in range(*piece)} for piece in pieces)
    jobs = min(threads, len(pieces))
    heavy = count * first.n >= PROCESSES_FROM and options.method != "knn"
    pool = process_pool if heavy and jobs > 1 else thread_pool
    rank = partial(_rank_each, options, threads // jobs)
    with pool(jobs) as executor, progress_bar("instances" if progress else None, count) as step:
        for task, outcome in outcomes(executor, rank, tasks, 3 * jobs):
            if isinstance(outcome, BaseException):
                raise outcome
            for index, lists in zip(task, outcome, strict=True):
                neighbours[index], scores[index] = lists
                step()
    tours = _stacked(known_tours)
    return RankedNeighbours(neighbours, scores, tours, options.method, first.directed, first.closed)


def _rank_each(options: RankingOptions, threads: int, task: dict[int, Instance]) -> list[_Lists]:
    workers = Workers(threads, quiet=True)
    return [ranked_lists(instance, options, workers) for instance in task.values()]


def _require_alike(instance: Instance, first: Instance, index: int) -> None:
    if instance.n != first.n:
        raise InputError(
            f"Instance {index} has {instance.n} cities, but the first has {first.n}. Give each "
            "size in a batch of its own."
        )
    if instance.directed != first.directed:
        raise InputError(
            "This batch has both one-way and symmetric instances, whose lists mean different "
            "things. Give each kind in a batch of its own."
        )
    if instance.closed != first.closed:
        raise InputError("This batch has both tours and paths. Give each in a batch of its own.")


def _stacked(tours: list[Array | None]) -> Array | None:
    """The tours as one array, if every instance has one."""
    given = [tour for tour in tours if tour is not None]
    if len(given) == len(tours):
        return np.stack(given)
    if given:
        warn(
            f"Only {len(given):,} of the {len(tours):,} instances come with a tour, so none is "
            "used as a label. Label them all with tsp-solve."
        )
    return None
