"""Running independent tasks in this process, in local processes, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any
from uuid import uuid4

from sparsify_plugin._basics import whole_number
from sparsify_plugin._runtime import Workers, default_threads
from sparsify_plugin._runtime.pools import InThisThread, Result, Task, outcomes, process_pool
from sparsify_plugin.errors import InputError, SolverError

from .exchange import PREFIX_SETTING
from .job import remove_folders

CONNECT_SECONDS = 10
CLUSTER_LOST = "The Dask cluster went away before this was solved. Start it, and try again."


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
        with cluster_client(scheduler) as client:
            at_a_time = max(4 * sum(client.nthreads().values()), 32)
            yield from _remotely(client, function, iter(tasks), at_a_time)
    elif jobs > 1:
        yield from _locally(function, iter(tasks), jobs)
    else:
        yield from outcomes(InThisThread(), function, iter(tasks), 1)


def _locally(
    function: Callable[[Task], Result], tasks: Iterator[Task], jobs: int
) -> Iterator[tuple[Task, Result | BaseException]]:
    """A worker's death fails every task in flight. Each is tried again alone, to find the cause."""
    while True:
        suspects = deque[Task]()
        with _processes(jobs) as executor:
            for task, outcome in outcomes(executor, function, tasks, 2 * jobs):
                if isinstance(outcome, BrokenExecutor):
                    suspects.append(task)
                else:
                    yield task, outcome
        if not suspects:
            return
        while suspects:
            with _processes(1) as executor:
                one_by_one = (suspects.popleft() for _ in range(len(suspects)))
                yield from outcomes(executor, function, one_by_one, 1)


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    """Once a worker dies, loky kills the others with their supervisors, which leaves folders."""
    prefix = f"tsp-{uuid4().hex[:12]}-"
    try:
        with process_pool(jobs, **{PREFIX_SETTING: prefix}) as executor:
            yield executor
    finally:
        remove_folders(prefix)


@contextmanager
def cluster_client(scheduler: Any) -> Iterator[Any]:
    """A Dask client for the cluster at this address; or that client, if it is one."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask: pip install 'dask[distributed]'.") from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running":
            raise InputError("This Dask client has no scheduler any more. Connect a new one.")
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


def _remotely(
    client: Any,
    function: Callable[[Task], Result],
    tasks: Iterator[Task],
    at_a_time: int,
    is_late: Callable[[], bool] = lambda: False,
) -> Iterator[tuple[Task, Result | BaseException]]:
    """If the scheduler goes away, Dask's futures never end. Every unfinished task then fails."""

    def give_up() -> bool:
        return client.status != "running" or is_late()

    executor = client.get_executor(pure=False)
    try:
        for task, outcome in outcomes(executor, function, tasks, at_a_time, give_up):
            failed = isinstance(outcome, BaseException)
            lost = isinstance(outcome, BrokenExecutor) or (failed and give_up())
            yield task, SolverError(CLUSTER_LOST) if lost else outcome
    finally:
        if client.status == "running":
            executor.shutdown(wait=False)
    for task in tasks:
        yield task, SolverError(CLUSTER_LOST)


def on_cluster(
    client: Any, function: Callable[[Task], Result], tasks: Sequence[Task], workers: Workers
) -> Iterator[tuple[int, Result]]:
    """Yield each task's index and result as it finishes, until the deadline of `workers`.

    Dask repeats the tasks of a worker that dies. One that it gives up on is done here.
    """
    work = partial(_on_second, function)
    numbered = enumerate(tasks)
    for (index, task), outcome in _remotely(
        client, work, numbered, len(tasks), lambda: workers.late
    ):
        if not isinstance(outcome, BaseException):
            yield index, outcome
        elif not workers.late:
            yield index, function(task)


def _on_second(function: Callable[[Task], Result], numbered: tuple[int, Task]) -> Result:
    return function(numbered[1])


@contextmanager
def cluster_map(scheduler: Any) -> Iterator[Callable[..., Any]]:
    """`on_cluster` for the cluster at this address."""
    with cluster_client(scheduler) as client:
        yield partial(on_cluster, client)
