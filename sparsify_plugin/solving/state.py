"""What a solver is given, and what it gives back."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from .._basics import show
from .._runtime import Array, OutOfTimeError, stream_seed
from ..errors import InputError, SolverError
from ..problem import Graph, Reduction, ScoredEdges
from ..search import Best, Search


class Proof(NamedTuple):
    """No tour is shorter than `length` by more than `tolerance`. The default proves nothing."""

    length: float = -math.inf
    tolerance: float = 0.0
    graph: Graph | None = None  # it covers the tours of this graph only
    missing_edges: Array | None = None  # what a sparse graph lacked of a better tour
    exact: bool = False  # whether it was made on the user's own lengths, and not the reduced ones
    by: str = "concorde"
    certificate: Callable[[Reduction], dict[str, Any]] | None = None  # writes it out

    @property
    def exists(self) -> bool:
        """Whether anything is proved, if only about the tours of a sparse graph."""
        return self.length > -math.inf

    @property
    def is_complete(self) -> bool:
        """Whether it covers the tours of the complete graph."""
        return self.exists and self.graph is None


class Ending(NamedTuple):
    """How the stages ended."""

    best: Best
    proof: Proof | None  # None if time ran out, or the user stopped the call
    bound: float  # -inf if none is known
    stopped: bool = False  # by the user
    improvised: bool = False  # whether the tour was only made afterwards


@dataclass
class SolverSearch(Search):
    """A `Search`, with what only `solve` needs."""

    options: Mapping[str, Any] = field(default_factory=dict)  # the solver's own
    verbose: bool = False
    initial: Array | None = None  # the user's own tour
    within_gap: Callable[[], bool] = lambda: False  # whether the tour is proved good enough
    proof_edges: tuple[ScoredEdges, str] | None = None  # that a proof has left, and their method
    announce: Callable[[str], None] | None = None  # a stage, if anyone watches
    solver_cpu: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def meets_target(self) -> bool:
        """Whether the best tour is as short as the user's `target`."""
        return self.target is not None and super().on_target

    @property
    def on_target(self) -> bool:
        """Whether the best tour is good enough. Every stage ends once it is."""
        return self.meets_target or self.within_gap()

    def begin(self, stage: str) -> None:
        """Tell those who watch that a stage begins. If they end the call, it does not."""
        if self.announce is not None:
            self.announce(stage)
            if self.workers.cancelled.is_set():
                raise OutOfTimeError

    @contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        """Within the block, time runs out at this `time.monotonic` value, if not before."""
        workers = self.workers
        if deadline < workers.deadline:
            hurry_at = min(workers.hurry_at, deadline)
            self.workers = replace(workers, hurry_at=hurry_at, deadline=deadline)
        try:
            yield
        finally:
            self.workers = workers

    @contextmanager
    def warning_on_failure(self) -> Iterator[None]:
        """If an exact solver fails, a tour that is known is worth more than the error."""
        try:
            yield
        except (SolverError, InputError) as error:
            if self.best.tour is None:
                raise
            warning = f"No proof; this is the best tour known. {error}"
            if warning not in self.warnings:
                self.warnings.append(warning)

    def solver_seed(self, purpose: int = 0) -> int:
        """A seed for a solver. It is never 0, which LKH takes to mean the clock."""
        return stream_seed(self.seed, purpose) % 1_000_000_000 + 1

    def echo(self, line: str) -> None:
        """Show a line of a solver's output, if the user asked for that."""
        if self.verbose:
            show(line, sys.stdout)
