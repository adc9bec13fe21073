"""Work on another thread, which the caller can stop waiting for."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from .._runtime import OutOfTimeError

Result = TypeVar("Result")


_NAME = "tsp stage"


class Background(Generic[Result]):
    """Starts `task` at once. The thread is a daemon, so it never holds up the program's exit."""

    def __init__(self, task: Callable[[], Result]) -> None:
        self._value: Result | None = None
        self._error: BaseException | None = None
        self._done = threading.Event()
        threading.Thread(target=self._run, args=(task,), name=_NAME, daemon=True).start()

    def _run(self, task: Callable[[], Result]) -> None:
        try:
            self._value = task()
        except OutOfTimeError:
            pass
        except BaseException as error:
            self._error = error
        self._done.set()

    @property
    def done(self) -> bool:
        """Whether the task has ended, in any way."""
        return self._done.is_set()

    def wait(self, until: float) -> None:
        """Wait for the task, but not beyond the `time.monotonic` value `until`."""
        while not self._done.wait(min(max(until - time.monotonic(), 0), 60)):
            if time.monotonic() >= until:
                return

    def result(self, until: float) -> Result | None:
        """The task's result, or None if time ran out. Its errors are raised here."""
        self.wait(until)
        if self._error is not None:
            raise self._error
        return self._value


def wait_for_overrun() -> None:
    """Wait for stages that an earlier call has left behind, such as one that is still compiling."""
    for thread in threading.enumerate():
        if thread.name == _NAME:
            thread.join()
