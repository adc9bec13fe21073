"""The state of one call of `solve`: its clock, and the best that is known so far."""

import math
import threading
import time
from dataclasses import dataclass, field

from sparsify_plugin.arrays import Array
from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.graph import Graph
from sparsify_plugin.instances.instance import Instance, checked_tour
from sparsify_plugin.randomness import stream_seed
from sparsify_plugin.workers import Workers

from .options import Options
from .solution import TIME_LIMIT


@dataclass
class Search:
    """Steps record their results here at once, so that running out of time loses none."""

    instance: Instance
    options: Options
    workers: Workers
    tour: Array | None = None
    length: float = math.inf
    status: str = TIME_LIMIT  # until a step says otherwise
    graph: Graph | None = None
    graph_ready_at: float | None = None
    tolerance: float = 0.0
    missing_edges: Array | None = None
    improvised: bool = False
    solver_cpu: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def offer(self, tour: Array | None) -> float:
        """Check and measure a tour, keep it if it is the best, and return its length."""
        if tour is None:
            return math.inf
        try:
            tour = checked_tour(tour, self.instance.n)
        except InputError as error:
            raise SolverError(
                f"The solver returned something that is not a tour. {error}"
            ) from None
        length = self.instance.tour_length(tour)
        with self._lock:
            if length < self.length:
                self.tour, self.length = tour, length
        return length

    def use_graph(self, graph: Graph) -> None:
        """Note the graph that the solver gets, and the time at which it was ready."""
        self.graph, self.graph_ready_at = graph, time.monotonic()

    @property
    def on_target(self) -> bool:
        """Whether the best tour is as short as the user asked for, rounding aside."""
        target = self.options.target
        return target is not None and self.length <= target + 1e-13 * abs(target)

    @property
    def seconds_left(self) -> float:
        """The wall time until the deadline; inf if there is none."""
        return self.workers.deadline - time.monotonic()

    def solver_seed(self, purpose: int = 0) -> int:
        """A seed for a solver. It is never 0, which LKH takes to mean the clock."""
        return stream_seed(int(self.options.seed), purpose) % 1_000_000_000 + 1

    def echo(self, line: str) -> None:
        """Show a line of a solver's output, if the user asked for that."""
        if self.options.verbose:
            print(line, flush=True)
