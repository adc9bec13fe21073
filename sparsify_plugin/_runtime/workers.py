"""Running kernels on threads, with a deadline and a progress bar."""

import math
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 1024


class OutOfTimeError(Exception):
    """The deadline passed before the work had any result."""


def default_threads() -> int:
    """All usable cores, unless `NUMBA_NUM_THREADS` says otherwise (joblib sets it)."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


@contextmanager
def progress_bar(label: str | None, total: int | None) -> Iterator[Callable[..., object]]:
    """Yield a function that counts one step, and may be given the current length to show.

    The bar shows on a terminal, after a second.
    """
    if label is None or not getattr(sys.stderr, "isatty", bool)():
        yield lambda *_: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, delay=1, leave=False) as bar:

        def step(length: float | None = None) -> None:
            if length is not None:
                bar.set_postfix_str(f"length {length:.10g}", refresh=False)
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


@dataclass
class Workers:
    """The threads and the time that one call may use. Times are `time.monotonic` values."""

    threads: int = field(default_factory=default_threads)
    hurry_at: float = math.inf
    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)  # copies share it
    quiet: bool = False  # show no progress bars
    # Its threads start when needed, and end with the last copy.
    pool: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(MOST_THREADS))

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

    def map(
        self, task: Callable[[Item], Result], items: Sequence[Item], label: str | None = None
    ) -> list[Result]:
        """Run `task` on every item, on this thread and on helpers; results keep their order.

        Ctrl-C and the deadline act between items, so each should take a fraction of a second.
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
                    self.cancelled.set()  # long items, such as those of `both`, end early too
                raise

        with progress_bar(None if self.quiet else label, len(items)) as step:
            helpers = [
                self.pool.submit(work, step) for _ in range(1, min(self.threads, len(items)))
            ]
            try:
                work(step)
            finally:
                started = [helper for helper in helpers if not helper.cancel()]
                self._wait_for(started)
        for helper in started:
            helper.result()
        return results

    def _wait_for(self, helpers: list[Future[None]]) -> None:
        try:
            for helper in helpers:
                helper.exception()
        except KeyboardInterrupt:
            self.cancelled.set()
            raise

    def both(self, first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
        """Run two different tasks side by side."""
        results: list[Any] = self.map(lambda task: task(), [first, second])
        return results[0], results[1]
