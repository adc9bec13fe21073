"""The candidate lists of many instances of one size, on all cores."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._basics import require_memory, warn
from ..._runtime import Array, Workers, progress_bar, spans
from ...errors import InputError
from ...problem import Instance
from .lists import RankedNeighbours
from .ranking import RankingOptions, ranked_lists

CITIES_PER_TASK = 1000  # small instances travel together
# On a small instance much of the work holds the GIL, so threads share it poorly. From this many
# cities in all, processes make up for the time that they take to start.
PROCESSES_FROM = 20_000
IDLE_SECONDS = 60  # after which a process ends, in case its caller was killed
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
    tasks = ([read(index) for index in range(*piece)] for piece in pieces)
    jobs = min(threads, len(pieces))
    heavy = count * first.n >= PROCESSES_FROM and options.method != "knn"
    with (
        _executor(jobs, heavy) as executor,
        progress_bar("instances" if progress else None, count) as step,
    ):
        results = _in_order(executor, _rank_each, tasks, 3 * jobs, options, threads // jobs)
        for index, lists in enumerate(results):
            neighbours[index], scores[index] = lists
            step()
    tours = _stacked(known_tours)
    return RankedNeighbours(neighbours, scores, tours, options.method, first.directed, first.closed)


def _rank_each(instances: list[Instance], options: RankingOptions, threads: int) -> list[_Lists]:
    workers = Workers(threads, quiet=True)
    return [ranked_lists(instance, options, workers) for instance in instances]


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


def _leave_ctrl_c_to_caller() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _executor(jobs: int, heavy: bool) -> Iterator[Executor]:
    """Processes for `heavy` work; but a daemon, such as a data loader's worker, may have none."""
    if jobs > 1 and heavy and not multiprocessing.current_process().daemon:
        from loky import ProcessPoolExecutor  # it needs no `__main__` guard in the user's script

        one_thread = {"OPENBLAS_NUM_THREADS": "1"}
        processes = ProcessPoolExecutor(
            jobs, timeout=IDLE_SECONDS, initializer=_leave_ctrl_c_to_caller, env=one_thread
        )
        try:
            yield processes
        finally:
            processes.shutdown(kill_workers=True)
    else:
        threads = ThreadPoolExecutor(jobs)
        try:
            yield threads
        finally:
            threads.shutdown(wait=False, cancel_futures=True)


def _in_order(
    executor: Executor,
    function: Callable[..., list[_Lists]],
    tasks: Iterable[list[Instance]],
    ahead: int,
    *arguments: Any,
) -> Iterator[_Lists]:
    """The results of each task in turn. Only `ahead` tasks are held in memory at a time."""
    running: deque[Future[list[_Lists]]] = deque()
    for task in tasks:
        running.append(executor.submit(function, task, *arguments))
        if len(running) > ahead:
            yield from running.popleft().result()
    for future in running:
        yield from future.result()
