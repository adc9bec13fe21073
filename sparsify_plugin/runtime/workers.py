"""Running kernels on threads, with a deadline and a progress bar."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")


class OutOfTimeError(Exception):
    """The deadline passed before the work had any result."""


def default_threads() -> int:
    """All usable cores, unless `NUMBA_NUM_THREADS` says otherwise (joblib sets it)."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


@contextmanager
def progress_bar(label: str | None, total: int | None) -> Iterator[Callable[[], object]]:
    """Yield a function that counts one step. The bar shows on a terminal, after a second."""
    if label is None or sys.stderr is None or not sys.stderr.isatty():
        yield lambda: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, delay=1, leave=False) as bar:
        yield bar.update


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """Cut `range(count)` into (start, stop) pieces of at most `size`."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@dataclass
class Workers:
    """The threads and the time that one call may use. Times are `time.monotonic` values."""

    threads: int = field(default_factory=default_threads)
    hurry_at: float = math.inf
    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)  # copies share it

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
        """Run `task` on every item; results keep their order.

        Ctrl-C and the deadline act between items, so each should take a fraction of a second.
        """

        def checked(item: Item) -> Result:
            self.check()
            return task(item)

        threaded = self.threads > 1 and len(items) > 1
        pool = ThreadPoolExecutor(self.threads)
        results = []
        try:
            with progress_bar(label, len(items)) as step:
                for result in pool.map(checked, items) if threaded else map(checked, items):
                    results.append(result)
                    step()
        except KeyboardInterrupt:
            self.cancelled.set()  # long items, such as those of `both`, then end early too
            raise
        finally:
            pool.shutdown(cancel_futures=True)
        return results

    def both(self, first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
        """Run two different tasks side by side."""
        results: list[Any] = self.map(lambda task: task(), [first, second])
        return results[0], results[1]
