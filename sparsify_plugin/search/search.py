"""The state that the stages of a solve share, and what the heuristics hand to a solver."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import problem
from .._runtime import Array, Workers
from ..errors import InputError, SolverError
from ..problem import Graph, Instance, ScoredEdges, checked_tour, feasible_length

SPARSIFIER = "sparsifier"


class Best(NamedTuple):
    """A tour with its length. It is replaced as a whole, so the two always belong together."""

    tour: Array | None = None
    length: float = math.inf
    found_by: str = SPARSIFIER  # the stage that first had this length
    value: float = math.inf  # the length in the user's terms


class Start(NamedTuple):
    """Where a solver begins. The tour to beat is the search's best."""

    graph: Graph | None  # None is the complete one
    doubt: float | None = None  # by what share that tour may be too long; None if nobody searched
    settled: bool = False  # whether further search is unlikely to improve it
    number: int = 0  # tells the starts of one call apart, for the solver's seed
    last: bool = True
    elites: Sequence[Sequence[Array]] = ()  # of each population, if in doubt; the best first
    for_solver: bool = True  # if not, this only says that a population has ended


POPULATION_ENDED = Start(None, last=False, for_solver=False)


class NoneFoundError(Exception):
    """A search ended without a tour. The caller explains that in the user's own terms."""

    def __init__(self, proved: bool) -> None:
        self.proved = proved  # that there is none


@dataclass
class Search:
    """A problem, the means to solve it, and a place to report to, so that a stop loses nothing."""

    instance: Instance  # closed and symmetric; its space may have fixed edges
    seed: int
    workers: Workers
    target: float | None = None  # a length at which to stop, in the user's terms
    runs: int | None = None  # independent searches, if the user asked for any number
    measure: Callable[[Array, float], float] = lambda _, length: length  # gives `Best.value`
    best: Best = field(default_factory=Best)
    trace: list[tuple[float, float]] = field(default_factory=list)  # when, and each better value
    lower_bound: float = -math.inf
    graph: Graph | None = None
    lp_ranking: ScoredEdges | None = None  # by the reduced costs at the root of an elimination
    graph_ready_at: float | None = None
    nodes: int = 0  # of the proof's tree so far, for those who watch
    work: float = 0.0  # that the heuristics have counted, in the units of the elimination's budgets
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
        value = self.measure(tour, length) if length < math.inf else length
        with self._lock:
            if (value, length) < (self.best.value, self.best.length):
                self.best = Best(tour, length, by, value)
                self.trace.append((time.monotonic(), value))
        return length

    def use_graph(self, graph: Graph, own: bool = False) -> Graph:
        """Note the graph that the solver gets, its tour, and the time at which it was ready.

        If our `own` graph has no tour, roads are so scarce that none can be spared.
        """
        if own and graph.tour is None:
            graph = Graph.from_edges(self.instance, problem.all_roads(self.instance))
        if graph.tour is not self.best.tour and (own or graph.holds(graph.tour)):
            self.offer(graph.tour)
        self.graph, self.graph_ready_at = graph, time.monotonic()
        return graph

    @property
    def on_target(self) -> bool:
        """Whether the best tour is as short as the user asked for, rounding aside."""
        target = self.target
        return target is not None and self.best.value <= target + 1e-13 * abs(target)

    @property
    def seconds_left(self) -> float:
        """The wall time until the deadline; inf if there is none."""
        return self.workers.deadline - time.monotonic()
