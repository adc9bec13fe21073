"""Running independent tasks in this process, in local processes, or on a Dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from itertools import islice
from typing import Any, TypeVar
from uuid import uuid4

from sparsify_plugin._basics import whole_number
from sparsify_plugin._runtime import Workers, default_threads
from sparsify_plugin.errors import InputError

from .exchange import PREFIX_SETTING
from .job import POLL_SECONDS, remove_folders

Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def threads_per_task(jobs: int, scheduler: Any) -> int:
    """Share the cores out. A Dask worker's own threads already fill its machine."""
    jobs = whole_number("jobs", jobs, 1)
    if scheduler is not None and jobs > 1:
        raise InputError("Give jobs or a scheduler, not both; a cluster sets its own size.")
    return 1 if scheduler is not None else max(1, default_threads() // jobs)


def run_tasks(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int = 1, scheduler: Any = None
) -> Iterator[tuple[Task, Result | BaseException]]:
    """Yield each task with its result or its error, as they finish. `tasks` is read lazily."""
    if scheduler is not None:
        with _cluster(scheduler) as (executor, slots):
            yield from _drain(executor, function, iter(tasks), max(4 * slots, 32))
    elif jobs > 1:
        yield from _locally(function, iter(tasks), jobs)
    else:
        for task in tasks:
            try:
                outcome: Result | BaseException = function(task)
            except Exception as error:
                outcome = error
            yield task, outcome


def _drain(
    executor: Executor, function: Callable[[Task], Result], tasks: Iterator[Task], window: int
) -> Iterator[tuple[Task, Result | BaseException]]:
    """Keep `window` tasks in flight, until all are done or the executor breaks."""
    running: dict[Future[Result], Task] = {}
    broken = False
    while True:
        for task in () if broken else islice(tasks, window - len(running)):
            try:
                running[executor.submit(function, task)] = task
            except BrokenExecutor as error:
                broken = True
                yield task, error
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            try:
                outcome: Result | BaseException = future.result()
            except Exception as error:
                outcome, broken = error, broken or isinstance(error, BrokenExecutor)
            yield running.pop(future), outcome


def _locally(
    function: Callable[[Task], Result], tasks: Iterator[Task], jobs: int
) -> Iterator[tuple[Task, Result | BaseException]]:
    """A worker's death fails every task in flight. Each is tried again alone, to find the cause."""
    while True:
        suspects = deque[Task]()
        with _processes(jobs) as executor:
            for task, outcome in _drain(executor, function, tasks, 2 * jobs):
                if isinstance(outcome, BrokenExecutor):
                    suspects.append(task)
                else:
                    yield task, outcome
        if not suspects:
            return
        while suspects:
            with _processes(1) as executor:
                one_by_one = (suspects.popleft() for _ in range(len(suspects)))
                yield from _drain(executor, function, one_by_one, 1)


def _exit_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    """loky's workers, unlike multiprocessing's, need no `__main__` guard in the user's script."""
    from loky import ProcessPoolExecutor

    prefix = f"tsp-{uuid4().hex[:12]}-"
    env = {**dict.fromkeys(_THREAD_POOLS, "1"), PREFIX_SETTING: prefix}
    executor = ProcessPoolExecutor(jobs, initializer=_exit_with, initargs=(os.getpid(),), env=env)
    try:
        yield executor
    except BaseException:
        # loky's `kill_workers` would kill the supervisors too, before they could clean up.
        for worker in list((executor._processes or {}).values()):
            worker.terminate()
        raise
    finally:
        executor.shutdown()
        remove_folders(prefix)  # once a worker dies, loky kills the others with their supervisors


@contextmanager
def cluster_client(scheduler: Any) -> Iterator[Any]:
    """A Dask client for the cluster at this address; or that client, if it is one."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask: pip install 'dask[distributed]'.") from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    # A client that fails to connect must be closed too: collected later, it can block the next.
    client = Client.__new__(Client)
    try:
        Client.__init__(client, scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        with suppress(AttributeError, RuntimeError):  # it failed before its thread started
            client.close()
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler!r} ({error}). Check the address."
        ) from None
    try:
        yield client
    finally:
        client.close()


@contextmanager
def _cluster(scheduler: Any) -> Iterator[tuple[Executor, int]]:
    """An executor on the cluster, and its number of threads."""
    with cluster_client(scheduler) as client:
        executor = client.get_executor(pure=False)
        try:
            yield executor, sum(client.nthreads().values())
        finally:
            executor.shutdown(wait=False)


def on_cluster(
    client: Any, function: Callable[[Task], Result], tasks: Sequence[Task], workers: Workers
) -> Iterator[tuple[int, Result]]:
    """Yield each task's index and result as it finishes, until the deadline of `workers`.

    Dask repeats the tasks of a worker that dies. One that it gives up on is done here.
    """
    executor = client.get_executor(pure=False)
    running = {executor.submit(partial(function, task)): index for index, task in enumerate(tasks)}
    try:
        while running and not workers.late:
            for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                index, failed = running.pop(future), future.cancelled() or future.exception()
                yield index, function(tasks[index]) if failed else future.result()
    finally:
        executor.shutdown(wait=False)


@contextmanager
def cluster_map(scheduler: Any) -> Iterator[Callable[..., Any] | None]:
    """`on_cluster` for the cluster at this address; None without one."""
    with nullcontext() if scheduler is None else cluster_client(scheduler) as client:
        yield client and partial(on_cluster, client)
