"""Restarts of the genetic algorithm, and the rule that stops them."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import count

from ..._runtime import Array, progress_bar
from ...problem import MATRIX, Graph, ScoredEdges, is_split
from ..construction import rerouted
from ..parameters import RESTARTS
from ..search import POPULATION_ENDED, Search, Start
from .generation import NOISE
from .genetic_algorithm import GeneticAlgorithm, population_size, threads_for
from .population import Population


class Restarts:
    """Independent populations, each crossed with the best of those before; then mutants."""

    def __init__(self, search: Search, graph: Graph | None = None) -> None:
        """The tours follow `graph`, if there is one."""
        instance, self._search = search.instance, search
        ranking = (
            None if graph is None else ScoredEdges(graph.edges, graph.scores, None, graph.penalties)
        )
        self._new_genetic = partial(
            GeneticAlgorithm, instance.space, search.seed, threads_for(instance.n, search.workers)
        )
        self._genetic, self._guided = self._new_genetic(ranking), graph is not None
        self._one_way = is_split(instance.space)
        self._chasing = search.target is not None
        self._eager = (
            self._chasing or instance.n >= RESTARTS.reporting_from or search.seconds_left < math.inf
        )
        self.champions: list[Array] = []  # the best tour that each population found on its own
        self.elites: list[list[Array]] = []  # of every population, the mutants too
        self.records: list[Array] = []  # the best tour of all, after each population
        self._lengths: list[float] = []
        self._populations: list[Population] = []  # the latest; then the elders, if those differ

    def rounds(self) -> Iterator[bool]:
        """Evolve one population per step, and say whether it is the last."""
        search, n = self._search, self._search.instance.n
        runs = search.runs or search.usual_runs
        confirming = (n >= RESTARTS.confirmed_from or self._one_way) and n < RESTARTS.large_from
        most: float = runs * (RESTARTS.most_rounds if confirming else 1)
        if unbounded := self._chasing and search.runs is None:
            most = math.inf if search.seconds_left < math.inf else RESTARTS.most_chasing
        while not search.on_target:
            began = time.monotonic()
            self.add_population(self._size())
            seconds = 1.5 * (time.monotonic() - began)  # for another, to be safe
            no_time = not self._chasing and search.seconds_left < seconds
            last = (
                len(self.champions) >= most or no_time or (not unbounded and self._agreeing > runs)
            )
            if last and confirming:
                self._mutate_best(seconds)
            yield last
            if last:
                return

    def _mutate_best(self, seconds: float) -> None:
        """Evolve mutants of the best tour until that stops paying, or fewer `seconds` are left."""
        search, numbers, idle = self._search, count(), 0
        while idle < (RESTARTS.mutant_patience if self.unsure else 1):
            best, number = search.best, next(numbers)
            if best.tour is None or search.on_target or search.seconds_left < seconds:
                return
            mutants = self._genetic_for(number).mutated(best.tour, number)
            search.work += mutants.work
            self.elites.append(self._genetic.elite_of(mutants))
            crossed = self._genetic.merged([mutants], best.tour)
            search.offer(self._genetic.tour_of(crossed))
            if search.best is best:
                idle += 1
            else:
                self._populations[1:], idle = [crossed], 0

    def _genetic_for(self, number: int) -> GeneticAlgorithm:
        """Populations with the same candidates can agree on the same wrong tour."""
        return self._genetic if number % 2 else self._by_lp

    @cached_property
    def _by_lp(self) -> GeneticAlgorithm:
        """On a matrix the LP's ranking, if there is one, is often the better."""
        ranking, on_matrix = self._search.lp_ranking, self._search.instance.space.kind == MATRIX
        return (
            self._new_genetic(ranking)
            if ranking and on_matrix and not self._guided
            else self._genetic
        )

    @property
    def _agreeing(self) -> int:
        """How many populations have found the very best length on their own."""
        return sum(self._elders.excess(length) <= NOISE for length in self._lengths)

    @property
    def _disagreed(self) -> bool:
        return len(self._lengths) > 1 and self._agreeing < len(self._lengths)

    @property
    def unsure(self) -> bool:
        """Whether populations have disagreed, or are one-way, where agreement says less."""
        return self._disagreed or self._one_way

    def _size(self) -> int:
        search, n = self._search, self._search.instance.n
        factor = RESTARTS.first_chase if self._chasing and not self.champions else 1.0
        factor *= RESTARTS.doubt_factor if self._disagreed and not self._chasing else 1
        if self._one_way and (self.champions or n < RESTARTS.one_way_up_to):
            factor *= RESTARTS.one_way_factor
        if n >= RESTARTS.large_from and search.seconds_left < math.inf and not self._chasing:
            factor = math.inf
        return population_size(
            n, factor, RESTARTS.time_share * search.seconds_left, search.workers.threads
        )

    def add_population(self, size: int) -> None:
        """Add one population. Raises `OutOfTimeError` if the deadline cut it short."""
        search, genetic, known = self._search, self._genetic, self._search.best.tour
        with progress_bar("EAX", None) as step:

            def listener(population: Population) -> bool:
                if self._eager and population.lengths.min() < search.best.length:
                    step(search.offer(genetic.tour_of(population)))
                return search.on_target or population.lengths.min() <= search.lower_bound

            number = len(self.champions)
            latest = self._genetic_for(number).evolved(size, number, listener)
            search.work += latest.work
            self.champions.append(genetic.tour_of(latest))
            self.elites.append(genetic.elite_of(latest))
            self._lengths.append(latest.lengths.min())
            search.offer(self.champions[-1])
            earlier, self._populations = self._populations[-1:], [latest]
            if (earlier or known is not None) and not search.on_target:
                self._populations.append(genetic.merged([*earlier, latest], known, listener))
                search.offer(genetic.tour_of(self._elders))
        self.records += [] if search.best.tour is None else [search.best.tour]
        if not search.on_target:
            search.workers.check()

    @property
    def _elders(self) -> Population:
        return self._populations[-1]

    @property
    def settled(self) -> bool:
        """Whether two populations agree; or, on a small instance, enough tours of a lone one."""
        if len(self._lengths) > 1 or self._search.instance.n >= RESTARTS.confirmed_from:
            return self._agreeing > 1
        return self._populations[0].agreement >= RESTARTS.settled

    @property
    def doubt(self) -> float:
        """By what share the populations' best tours, or a lone one's tours, exceed the best."""
        return self._elders.excess(
            self._lengths if len(self._lengths) > 1 else self._elders.lengths
        )

    def graph(self, edges_per_node: float) -> Graph:
        """The latest population's graph with the best tour, which is now in use."""
        search, instance = self._search, self._search.instance
        scored = self._genetic.edges_of(self._populations[0], edges_per_node, search.best.tour)
        scored = rerouted(instance, scored, search.seed, search.workers.unhurried(1))
        scored = replace(scored, details={"seed": search.seed, **scored.details})
        return search.use_graph(Graph.from_draft(instance, scored.tidied(), "evolved"), own=True)


def evolved_starts(search: Search, guide: Graph | None = None) -> Iterator[Start]:
    """One start per population. The solver gets the last; in pursuit of a target or any tour, each.

    If the tours follow a `guide`, that remains the graph.
    """
    restarts = Restarts(search, guide)
    for last in restarts.rounds():
        if last or search.target is not None or search.best.tour is None:
            in_doubt = len(restarts.champions) > 1 and not restarts.settled
            graph = guide or restarts.graph(
                RESTARTS.edges_in_doubt if in_doubt else RESTARTS.edges_per_node
            )
            elites = restarts.elites if last and restarts.unsure else ()
            number = len(restarts.champions)
            yield Start(graph, restarts.doubt, restarts.settled, number, last, elites)
        else:
            yield POPULATION_ENDED
