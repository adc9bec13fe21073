"""What a solver is given, and what it gives back."""

import math
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sparsify_plugin.errors import InputError, SolverError
from sparsify_plugin.graphs import Graph, require_possible_tour, roads
from sparsify_plugin.instances import Instance, checked_tour
from sparsify_plugin.methods import MethodOptions, build_graph
from sparsify_plugin.runtime import Array, Workers, stream_seed

MOST_RUNS = 10  # as many as elkai makes


class Best(NamedTuple):
    """A tour with its length. It is replaced as a whole, so the two always belong together."""

    tour: Array | None = None
    length: float = math.inf


class Proof(NamedTuple):
    """No tour is shorter than `length` by more than `tolerance`. The default proves nothing."""

    length: float = -math.inf
    tolerance: float = 0.0
    graph: Graph | None = None  # it covers the tours of this graph only
    missing_edges: Array | None = None  # what a sparse graph lacked of a better tour


@dataclass
class Search:
    """A problem, the means to solve it, and a place to report to, so that a stop loses nothing."""

    instance: Instance
    options: Mapping[str, Any]  # the solver's own
    seed: int
    workers: Workers
    verbose: bool = False
    most_runs: int = MOST_RUNS  # where the user gave no `runs`
    initial: Array | None = None  # the user's own tour
    best: Best = field(default_factory=Best)
    graph: Graph | None = None
    graph_ready_at: float | None = None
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
            if length < self.best.length:
                self.best = Best(tour, length)
        return length

    def sparsified(self, method: str) -> Graph:
        """The graph of a method, which is now in use."""
        graph = build_graph(self.instance, MethodOptions(method, self.seed), self.workers)
        if graph.tour is None:  # roads are so scarce that none can be spared
            graph = Graph.from_edges(self.instance, roads(self.instance))
        return self.use_graph(graph)

    def use_graph(self, graph: Graph) -> Graph:
        """Note the graph that the solver gets, its tour, and the time at which it was ready."""
        if graph.holds(graph.tour):
            self.offer(graph.tour)
        else:
            require_possible_tour(graph.n, graph.edges, "The graph")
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
