"""Running independent tasks on any `concurrent.futures` executor, and this machine's executors."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

POLL_SECONDS = 0.05
MOST_ON_WINDOWS = 60  # processes in a pool; it cannot wait for more
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def outcomes(
    executor: Executor,
    function: Callable[[Task], Result],
    tasks: Iterator[Task],
    at_a_time: int,
    give_up: Callable[[], bool] = lambda: False,
) -> Iterator[tuple[Task, Result | BaseException]]:
    """Yield each task with its result or its error, as they finish.

    If the executor breaks, or `give_up` says so, the tasks in flight end with `BrokenExecutor`, and
    the others stay in `tasks`.
    """
    running: dict[Future[Result], Task] = {}
    broken = False
    while not give_up():
        for task in () if broken else islice(tasks, at_a_time - len(running)):
            running[_submitted(executor, function, task)] = task
        if not running:
            return
        for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
            outcome = _outcome(future)
            broken = broken or isinstance(outcome, BrokenExecutor)
            yield running.pop(future), outcome
    for future, task in running.items():
        yield task, _outcome(future) if future.done() else BrokenExecutor()


def _submitted(
    executor: Executor, function: Callable[[Task], Result], task: Task
) -> Future[Result]:
    """If the executor refuses the task, its error is the outcome."""
    try:
        return executor.submit(partial(function, task))  # Dask would look inside an argument
    except Exception as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _outcome(future: Future[Result]) -> Result | BaseException:
    if future.cancelled():
        return BrokenExecutor()
    return future.exception() or future.result()


class InThisThread(Executor):
    """Does each task as it is submitted, so that Ctrl-C reaches the task."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        done: Future[Any] = Future()
        done.set_result(function(*arguments, **named))
        return done


@contextmanager
def thread_pool(jobs: int) -> Iterator[Executor]:
    """Threads, which begin no further task once the caller has left."""
    executor = ThreadPoolExecutor(jobs) if jobs > 1 else InThisThread()
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def process_pool(jobs: int, **environment: str) -> Iterator[Executor]:
    """Processes that end with their caller. A daemon, which may have none, gets threads.

    loky's workers, unlike multiprocessing's, need no `__main__` guard in the user's script.
    """
    if multiprocessing.current_process().daemon:
        with thread_pool(jobs) as threads:
            yield threads
        return
    from loky import ProcessPoolExecutor

    if sys.platform == "win32":
        jobs = min(jobs, MOST_ON_WINDOWS)
    environment |= dict.fromkeys(_THREAD_SETTINGS, "1")
    executor = ProcessPoolExecutor(
        jobs, initializer=_follow_caller, initargs=(os.getpid(),), env=environment
    )
    try:
        yield executor
    except BaseException:
        # loky's `kill_workers` would kill the solvers' supervisors too, before they could clean up.
        for worker in list((executor._processes or {}).values()):
            worker.terminate()
        raise
    finally:
        executor.shutdown()


def _follow_caller(caller: int) -> None:
    """In a worker: leave Ctrl-C to the caller, and end if the caller is killed."""

    def watch() -> None:
        if sys.platform == "win32":  # there, an orphan keeps the number of its parent
            import _winapi

            with suppress(OSError):
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, caller)
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == caller:
                time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
