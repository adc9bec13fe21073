"""Running kernels on threads, with a deadline and a progress bar."""

import math
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from .processors import default_threads

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 1024


class OutOfTimeError(Exception):
    """The deadline passed before the work had any result."""


@contextmanager
def progress_bar(label: str | None, total: int | None) -> Iterator[Callable[..., object]]:
    """Yield a function that counts one step, and may be given a length, a gap and nodes.

    The bar shows on a terminal, after a second.
    """
    if label is None or not getattr(sys.stderr, "isatty", bool)():
        yield lambda *_, **__: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, delay=1, leave=False) as bar:

        def step(length: float | None = None, gap: float | None = None, nodes: int = 0) -> None:
            shown = [] if length is None else [f"length {length:.10g}"]
            if gap is not None:
                shown.append(f"gap {gap:.3%}")
            if nodes:
                shown.append(f"{nodes:,} nodes")
            if shown:
                bar.set_postfix_str(", ".join(shown), refresh=False)
            bar.update()

        yield step


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """Cut `range(count)` into (start, stop) pieces of at most `size`."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def _taken(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


class _Pool:
    """Threads that start when they are first needed, and are joined when the last `with` ends."""

    def __init__(self) -> None:
        self._executor: ThreadPoolExecutor | None = None
        self._users = 0
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users or self._executor is None:
                return
            executor, self._executor = self._executor, None
        executor.shutdown()

    def submit(self, task: Callable[..., Result], *arguments: Any) -> "Future[Result]":
        with self._lock:
            if self._executor is None:
                from concurrent.futures import ThreadPoolExecutor

                self._executor = ThreadPoolExecutor(MOST_THREADS)
            return self._executor.submit(task, *arguments)


@dataclass
class Workers:
    """The threads and the time that one call may use. Times are `time.monotonic` values."""

    threads: int = field(default_factory=default_threads)
    hurry_at: float = math.inf
    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)  # copies share it
    quiet: bool = False  # show no progress bars
    _pool: _Pool = field(default_factory=_Pool)  # copies share it too

    def unhurried(self, threads: int) -> "Workers":
        """A copy for work that goes on until the deadline."""
        return replace(self, threads=threads, hurry_at=self.deadline)

    @property
    def hurried(self) -> bool:
        """Whether work that only improves a result should be skipped from now on."""
        return time.monotonic() >= self.hurry_at or self.cancelled.is_set()

    @property
    def late(self) -> bool:
        """Whether the deadline has passed, or the call was cancelled."""
        return time.monotonic() >= self.deadline or self.cancelled.is_set()

    def check(self) -> None:
        """Raise `OutOfTimeError` once the deadline has passed."""
        if self.late:
            raise OutOfTimeError

    def keeping_threads(self) -> AbstractContextManager[None]:
        """A block whose calls of `map` share their helper threads, which end with the block."""
        return self._pool

    def map(
        self, task: Callable[[Item], Result], items: Sequence[Item], label: str | None = None
    ) -> list[Result]:
        """Run `task` on every item, on this thread and on helpers; results keep their order.

        Ctrl-C and the deadline act between items, so each should take a fraction of a second.
        The helpers have ended when this returns or raises; but see `keeping_threads`.
        """
        results: list[Any] = [None] * len(items)
        waiting = deque(enumerate(items))

        def work(step: Callable[[], object]) -> None:
            try:
                while (entry := _taken(waiting)) is not None:
                    self.check()
                    results[entry[0]] = task(entry[1])
                    step()
            except BaseException as error:
                waiting.clear()
                if isinstance(error, KeyboardInterrupt):
                    self.cancelled.set()
                raise

        helpers: list[Future[None]] = []
        with self._pool, progress_bar(None if self.quiet else label, len(items)) as step:
            try:
                for _ in range(1, min(self.threads, len(items))):
                    helpers.append(self._pool.submit(work, step))
                work(step)
            except KeyboardInterrupt:
                self.cancelled.set()  # long items, such as those of `both`, end early too
                raise
            finally:
                started = [helper for helper in helpers if not helper.cancel()]
                self._wait_for(started)
        for helper in started:
            helper.result()
        return results

    def _wait_for(self, helpers: "list[Future[None]]") -> None:
        if not helpers:
            return
        from concurrent.futures import wait

        try:
            while wait(helpers, 0.1).not_done:  # on Windows, Ctrl-C acts only between waits
                pass
        except KeyboardInterrupt:
            self.cancelled.set()
            self._wait_for(helpers)  # now each ends with its present piece of work
            raise

    def both(self, first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
        """Run two different tasks side by side."""
        results: list[Any] = self.map(lambda task: task(), [first, second])
        return results[0], results[1]
