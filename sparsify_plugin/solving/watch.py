"""Watching and stopping a call: `callback`, `cancel`, the log, `verbose` and the proof's bar.

Every stage asks `Workers.late` between its pieces of work, and that asks whether the call's event
is set. A `Watch` is such an event. Whenever it is asked, it looks at the user's `cancel`, and tells
those who watch what has changed. So no stage has to report anything but its name.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from .._basics import show
from .._runtime import Array, progress_bar
from ..problem import Reduction
from .options import SolveOptions
from .solution import Solution, relative_gap
from .state import SolverSearch

if TYPE_CHECKING:
    from logging import Logger

HEARTBEAT_SECONDS = 0.1  # between calls of the callback while nothing changes
NODES_SECONDS = 5.0  # between lines that say only how the tree has grown


class Progress(NamedTuple):
    """What a callback is given, in the user's cities and units. What is unknown is None."""

    seconds: float
    stage: str
    length: float | None = None
    tour: Array | None = None
    lower_bound: float | None = None
    nodes: int = 0  # of our own proof's tree

    @property
    def gap(self) -> float | None:
        """The tour is proved to be at most this fraction above optimal."""
        if self.length is None or self.lower_bound is None:
            return None
        return relative_gap(self.length, self.lower_bound)


class Watch(threading.Event):
    """The event that ends a call. Any thread may ask it, but only the caller's own reports."""

    def __init__(self, options: SolveOptions, logger: "Logger | None", began: float) -> None:
        super().__init__()
        self.error: Exception | None = None  # that the callback has raised
        self._options = options
        self._logger = logger
        self._began = began
        self._thread: int | None = threading.get_ident()  # that reports
        self._stage = "reduction"
        self._search: SolverSearch | None = None
        self._bar: Callable[..., object] | None = None
        self._told = Progress(0.0, "")
        self._told_state: tuple[object, ...] = ()
        self._last_line_at = 0.0

    def follow(
        self, search: SolverSearch, reduction: Reduction, tour_out: Callable[[Array], Array]
    ) -> None:
        """Report on this search from now on. `tour_out` gives a tour in the user's cities."""
        self._search = search
        self._bound_out = reduction.bound_out
        self._tour_out = tour_out

    def is_set(self) -> bool:
        """Whether the call is to end."""
        cancel = self._options.cancel
        if cancel is not None and cancel.is_set():
            self.set()
        if not super().is_set() and threading.get_ident() == self._thread:
            self._look()
        return super().is_set()

    def begin(self, stage: str) -> None:
        """Report what the last stage has achieved, and then that this one begins."""
        self.is_set()
        self._stage = stage
        self.is_set()

    def end(self, solution: Solution) -> None:
        """The last report, however the call has ended."""
        self._thread = None
        seconds, nodes = time.monotonic() - self._began, self._told.nodes
        now = Progress(seconds, "done", solution.length, solution.tour, solution.lower_bound, nodes)
        self._tell(now)

    @contextmanager
    def with_bar(self) -> Iterator[None]:
        """Within the block, a terminal shows the gap and the nodes."""
        with progress_bar("proof", None) as self._bar:
            try:
                yield
            finally:
                self._bar = None

    def _look(self) -> None:
        """Report if anything has changed, or if the last report is a while ago."""
        seconds, search = time.monotonic() - self._began, self._search
        state: tuple[object, ...] = (self._stage,)
        if search is not None:
            state += (search.best.value, search.lower_bound)
        if state != self._told_state or seconds >= self._told.seconds + HEARTBEAT_SECONDS:
            self._told_state = state
            self._tell(self._progress(seconds))

    def _progress(self, seconds: float) -> Progress:
        search = self._search
        if search is None:
            return Progress(seconds, self._stage)
        best, length, tour = search.best, self._told.length, self._told.tour
        if best.tour is not None and best.value != length:
            length, tour = best.value, self._tour_out(best.tour)
        bound = min(self._bound_out(search.lower_bound), best.value)
        known_bound = bound if math.isfinite(bound) else None
        return Progress(seconds, self._stage, length, tour, known_bound, search.nodes)

    def _tell(self, now: Progress) -> None:
        for line in self._news(now):
            self._last_line_at = now.seconds
            if self._logger is not None:
                self._logger.info("%.2f s: %s", now.seconds, line)
            if self._options.verbose:
                show(f"{now.seconds:.2f} s: {line}", sys.stdout)
        self._told = now
        if self._bar is not None:
            self._bar(now.length, gap=now.gap, nodes=now.nodes)
        callback = self._options.callback
        if callback is None or self.error is not None:
            return
        try:
            if callback(now):
                self.set()
        except Exception as error:  # the stages would take it for one of their own
            self.error = error
            self.set()

    def _news(self, now: Progress) -> list[str]:
        """A line for a better tour, a better bound, and a new stage."""
        before, lines = self._told, []
        if now.length != before.length:
            lines.append(f"tour {now.length:.12g}")
        tree_has_grown = now.nodes > before.nodes
        is_due = tree_has_grown and now.seconds >= self._last_line_at + NODES_SECONDS
        if now.lower_bound is not None and (now.lower_bound != before.lower_bound or is_due):
            gap = "" if now.gap is None else f", gap {now.gap:.3%}"
            nodes = f", {now.nodes:,} nodes" if now.nodes else ""
            lines.append(f"bound {now.lower_bound:.12g}{gap}{nodes}")
        if now.stage != before.stage:
            lines.append(f"stage {now.stage}")
        return lines
