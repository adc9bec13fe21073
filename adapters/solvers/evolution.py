"""The search that all solvers begin with: populations of tours, one after the other."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from sparsify_plugin.graphs import Draft, Graph
from sparsify_plugin.instances import is_all_mated
from sparsify_plugin.methods import Breeder, population_size, rerouted, threads_for, trivial_draft
from sparsify_plugin.runtime import Array, progress_bar
from sparsify_plugin.steps import Population
from sparsify_plugin.tours import exact_tour

from .search import MOST_RUNS, NoneFoundError, Proof, Search

FIRST_CHASE = 0.6  # of the usual size: a small population often meets a target
CONFIRMED_FROM, MOST_ROUNDS = 150, 5  # from this many cities, up to this many populations per run
ONE_WAY_FACTOR, ONE_WAY_UP_TO = 2, 300  # larger populations, up to this many nodes
SAME_LENGTH, SCATTERED = 4e-5, 5e-4  # relative to the best tour
SHAPES_FROM = 1500  # cities
SETTLED = 0.2  # of the tours; LKH seldom improves on a length that so many share
GRAPH_EDGES_PER_NODE = 2.2
REPORTING_FROM = 250  # cities; below, measuring each better tour would outlast finding it
LARGE_FROM = 5000  # cities; from here a time limit is there to be used
TIME_SHARE = 0.8  # of the time left, for one population


def settled_exactly(search: Search) -> Proof:
    """Solve a dozen cities by dynamic programming."""
    instance = search.instance
    draft = replace(trivial_draft(instance.n), tour=exact_tour(instance.space))
    search.use_graph(Graph.from_draft(instance, draft, "evolved"), own=True)
    if search.best.tour is None:
        raise NoneFoundError(proved=True)
    return Proof(search.best.length)


class Evolution:
    """Independent populations, each of which is then crossed with the best of those before."""

    def __init__(self, search: Search, graph: Graph | None = None) -> None:
        """The tours follow `graph`, if there is one."""
        instance, self._search = search.instance, search
        ranking = None if graph is None else Draft(graph.edges, graph.scores, None, graph.penalties)
        self._breeder = Breeder(
            instance.space, search.seed, threads_for(instance.n, search.workers), ranking
        )
        self._one_way = is_all_mated(instance.space)
        self._chasing = "target" in search.options
        self._eager = (
            self._chasing or instance.n >= REPORTING_FROM or search.seconds_left < math.inf
        )
        self.champions: list[Array] = []  # the best tour that each population found on its own
        self.records: list[Array] = []  # the best tour of all, after each population
        self._lengths: list[float] = []
        self._populations: list[Population] = []  # the latest; then the elders, if those differ

    def rounds(self) -> Iterator[bool]:
        """Breed one population per step, and say whether it is the last."""
        search, n = self._search, self._search.instance.n
        runs = search.options.get("runs", -(-search.most_runs // MOST_RUNS))
        confirming = (n >= CONFIRMED_FROM or self._one_way) and n < LARGE_FROM
        most = runs * (MOST_ROUNDS if confirming else 1)
        if unbounded := self._chasing and "runs" not in search.options:
            most = math.inf if search.seconds_left < math.inf else MOST_RUNS
        while not search.on_target:
            began = time.monotonic()
            self.breed(self._size())
            no_time = not self._chasing and search.seconds_left < 1.5 * (time.monotonic() - began)
            last = (
                len(self.champions) >= most or no_time or (not unbounded and self._confirmed(runs))
            )
            yield last
            if last:
                return

    def _confirmed(self, runs: int) -> bool:
        """Whether more populations than `runs` have found the best length on their own.

        Where many tours tie, a population ends scattered, and two may share a poor shape by chance.
        """
        latest = self._populations[0]
        scattered = (
            self._search.instance.n > SHAPES_FROM and latest.excess(latest.lengths) > SCATTERED
        )
        agreeing = sum(self._elders.excess(length) <= SAME_LENGTH for length in self._lengths)
        return agreeing > runs + scattered

    def _size(self) -> int:
        search, n = self._search, self._search.instance.n
        factor = FIRST_CHASE if self._chasing and not self.champions else 1.0
        factor *= ONE_WAY_FACTOR if self._one_way and n < ONE_WAY_UP_TO else 1
        if n >= LARGE_FROM and search.seconds_left < math.inf and not self._chasing:
            factor = math.inf
        return population_size(n, factor, TIME_SHARE * search.seconds_left, search.workers.threads)

    def breed(self, size: int) -> None:
        """Add one population. Raises `OutOfTimeError` if the deadline cut it short."""
        search, breeder, known = self._search, self._breeder, self._search.best.tour
        with progress_bar("crossing", None) as step:

            def listener(population: Population) -> bool:
                if self._eager and population.lengths.min() < search.best.length:
                    step(search.offer(breeder.tour_of(population)))
                return search.on_target

            latest = breeder.evolved(size, len(self.champions), listener)
            self.champions.append(breeder.tour_of(latest))
            self._lengths.append(latest.lengths.min())
            search.offer(self.champions[-1])
            earlier, self._populations = self._populations[-1:], [latest]
            if (earlier or known is not None) and not search.on_target:
                self._populations.append(breeder.merged([*earlier, latest], known, listener))
                search.offer(breeder.tour_of(self._elders))
        self.records += [] if search.best.tour is None else [search.best.tour]
        if not search.on_target:
            search.workers.check()

    @property
    def _elders(self) -> Population:
        return self._populations[-1]

    @property
    def settled(self) -> bool:
        """Whether enough tours of the latest population have come to the best length."""
        return self._populations[0].agreement >= SETTLED

    @property
    def doubt(self) -> float:
        """By what share the populations' best tours, or a lone one's tours, exceed the best."""
        return self._elders.excess(
            self._lengths if len(self._lengths) > 1 else self._elders.lengths
        )

    def graph(self, edges_per_node: float = GRAPH_EDGES_PER_NODE) -> Graph:
        """The latest population's graph with the best tour, which is now in use."""
        search, instance = self._search, self._search.instance
        draft = self._breeder.draft_of(self._populations[0], edges_per_node, search.best.tour)
        draft = rerouted(instance, draft, search.seed, search.workers.unhurried(1))
        draft = replace(draft, details={"seed": search.seed, **draft.details})
        return search.use_graph(Graph.from_draft(instance, draft.tidied(), "evolved"), own=True)
