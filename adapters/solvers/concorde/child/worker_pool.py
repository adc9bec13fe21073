"""Forked copies of this process, each of which does one task at a time. They talk over pipes."""

import os
import pickle
import select
import signal
from collections.abc import Callable
from typing import Any

from ...._process.exchange import die_with_parent
from .files import say


class WorkerPool:
    """`size` copies that answer each task with `work(task)`. With one, no copy is needed."""

    def __init__(self, size: int, work: Callable[[Any], Any]) -> None:
        self._size, self._work = size, work
        self._members: list[int] = []
        self._idle: list[tuple[Any, Any]] = []  # the pipes to and from a copy
        self._busy: dict[Any, tuple[Any, Any]] = {}  # by the pipe from it: that to it, and its task
        self._here: list[Any] = []  # without copies: the task that `collect` will do

    @property
    def tasks(self) -> list[Any]:
        """Those that have not been collected."""
        return [task for _, task in self._busy.values()] + self._here

    @property
    def has_room(self) -> bool:
        """Whether another task can start."""
        return len(self.tasks) < self._size

    def start(self, task: Any) -> None:
        """Hand out a task."""
        if self._size == 1:
            self._here.append(task)
            return
        orders, answers = self._idle.pop() if self._idle else self._fork()
        pickle.dump(task, orders)
        orders.flush()
        self._busy[answers] = orders, task

    def collect(self) -> Any:
        """Wait for the answer to any task. `EOFError` if a copy has died."""
        if self._here:
            return self._work(self._here.pop())
        answers = select.select(list(self._busy), [], [])[0][0]
        orders, _ = self._busy.pop(answers)
        self._idle.append((orders, answers))
        return pickle.load(answers)

    def close(self) -> None:
        """End the copies, and wait for them, so that their CPU time counts as ours."""
        for member in self._members:
            os.kill(member, signal.SIGKILL)
            os.waitpid(member, 0)

    def _fork(self) -> tuple[Any, Any]:
        (orders_out, orders_in), (answers_out, answers_in) = os.pipe(), os.pipe()
        parent, member = os.getpid(), os.fork()
        if member == 0:
            try:
                die_with_parent()
                os.close(orders_in)
                with open(orders_out, "rb") as orders, open(answers_in, "wb") as answers:
                    while os.getppid() == parent:
                        pickle.dump(self._work(pickle.load(orders)), answers)
                        answers.flush()
            except Exception as error:
                say(f"{type(error).__name__}: {error}")
            finally:
                os._exit(1)
        self._members.append(member)
        os.close(orders_out)
        os.close(answers_in)
        return os.fdopen(orders_in, "wb"), os.fdopen(answers_out, "rb")
