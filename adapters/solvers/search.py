"""What a solver is given, and what it gives back."""

import math
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.graphs import Graph
from sparsify_plugin.instances import Instance, all_roads, checked_tour, feasible_length
from sparsify_plugin.methods import MethodOptions, build_graph
from sparsify_plugin.runtime import Array, Workers, stream_seed

MOST_RUNS = 10  # as many as elkai makes
SPARSIFIER = "sparsifier"


class Best(NamedTuple):
    """A tour with its length. It is replaced as a whole, so the two always belong together."""

    tour: Array | None = None
    length: float = math.inf
    found_by: str = SPARSIFIER  # the stage that first had this length


class Proof(NamedTuple):
    """No tour is shorter than `length` by more than `tolerance`. The default proves nothing."""

    length: float = -math.inf
    tolerance: float = 0.0
    graph: Graph | None = None  # it covers the tours of this graph only
    missing_edges: Array | None = None  # what a sparse graph lacked of a better tour


@dataclass
class Search:
    """A problem, the means to solve it, and a place to report to, so that a stop loses nothing."""

    instance: Instance  # closed and symmetric; its space may have fixed edges
    options: Mapping[str, Any]  # the solver's own
    seed: int
    workers: Workers
    verbose: bool = False
    most_runs: int = MOST_RUNS  # where the user gave no `runs`
    initial: Array | None = None  # the user's own tour
    wants_bound: bool = False
    scheduler: Any = None
    best: Best = field(default_factory=Best)
    trace: list[tuple[float, float]] = field(default_factory=list)  # when, and each better length
    lower_bound: float = -math.inf
    graph: Graph | None = None
    graph_ready_at: float | None = None
    solver_cpu: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def offer(self, tour: Array | None, by: str = SPARSIFIER) -> float:
        """Check and measure a tour, keep it if it is the best, and return its length."""
        if tour is None:
            return math.inf
        try:
            tour = checked_tour(tour, self.instance.n)
        except InputError as error:
            raise SolverError(
                f"The solver returned something that is not a tour. {error}"
            ) from None
        length = feasible_length(self.instance, tour)
        with self._lock:
            if length < self.best.length:
                self.best = Best(tour, length, by)
                self.trace.append((time.monotonic(), length))
        return length

    def sparsified(self, method: str) -> Graph:
        """The graph of a method, which is now in use."""
        return self.use_graph(
            build_graph(self.instance, MethodOptions(method, self.seed), self.workers), own=True
        )

    def use_graph(self, graph: Graph, own: bool = False) -> Graph:
        """Note the graph that the solver gets, its tour, and the time at which it was ready.

        If our `own` graph has no tour, roads are so scarce that none can be spared.
        """
        if own and graph.tour is None:
            graph = Graph.from_edges(self.instance, all_roads(self.instance))
        if own or graph.holds(graph.tour):
            self.offer(graph.tour)
        self.graph, self.graph_ready_at = graph, time.monotonic()
        return graph

    @property
    def on_target(self) -> bool:
        """Whether the best tour is as short as the user asked for, rounding aside."""
        target = self.options.get("target")
        return target is not None and self.best.length <= target + 1e-13 * abs(target)

    @property
    def seconds_left(self) -> float:
        """The wall time until the deadline; inf if there is none."""
        return self.workers.deadline - time.monotonic()

    def solver_seed(self, purpose: int = 0) -> int:
        """A seed for a solver. It is never 0, which LKH takes to mean the clock."""
        return stream_seed(self.seed, purpose) % 1_000_000_000 + 1

    def echo(self, line: str) -> None:
        """Show a line of a solver's output, if the user asked for that."""
        if self.verbose:
            print(line, flush=True)


class NoneFoundError(Exception):
    """A search ended without a tour. The caller explains that in the user's own terms."""

    def __init__(self, proved: bool) -> None:
        self.proved = proved  # that there is none
