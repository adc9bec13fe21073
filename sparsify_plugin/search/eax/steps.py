"""The steps of a search, whose number `restarts` decides.

A step evolves a few populations, of new tours or of mutants of the best tour. It then crosses
their best tours with the *elders*: the outcome of all earlier steps.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from ..._runtime import Array, OutOfTimeError, progress_bar
from ...problem import Graph, ScoredEdges
from ..parameters import PACING, RESTARTS
from ..polishing import rerouted
from ..quick_tour import offer_quick_tour
from ..search import Search
from ..sizes import SMALL
from .generation import NOISE
from .genetic_algorithm import GeneticAlgorithm, threads_for
from .population import Listener, Population

# Evolves the population that has this number, with this genetic algorithm
Evolution = Callable[[GeneticAlgorithm, int, Listener], Population]


class Steps:
    """The populations of one search, which hears of each better tour."""

    def __init__(self, search: Search, graph: Graph | None = None) -> None:
        """The tours follow `graph`, if there is one."""
        self._search = search
        self._began = time.monotonic()
        self._workers = threads_for(search.instance.n, search.workers)
        self._guided = graph is not None
        new = partial(GeneticAlgorithm, search.instance.space, search.seed, self._workers)
        if graph is None:
            try:
                self._genetic = new(None)
            except OutOfTimeError:
                offer_quick_tour(search)
                raise
        else:
            self._genetic = new(ScoredEdges(graph.edges, graph.scores, None, graph.penalties))
        self.mutants = 0  # populations of them
        self._lengths: list[float] = []  # of the champions, as their populations measured them
        self.latest: Population  # of new tours
        self._elders: Population | None = None
        self.champions: list[Array] = []  # the best tour of each population of new tours
        self.elites: list[list[Array]] = []  # of every population, the mutants too
        self.records: list[Array] = []  # the best tour of all, after each step of new tours

    @property
    def one_way(self) -> bool:
        """Whether the tours are searched as arcs."""
        return self._genetic.one_way

    @property
    def is_over(self) -> bool:
        """Whether there is a result, and no need or no time for another step."""
        search = self._search
        if not self.champions:
            return False
        spent = time.monotonic() - self._began
        return search.on_target or search.seconds_left < PACING.useless_share * spent

    def add_populations(self, size: int, count: int = 1) -> None:
        """Take a step with new tours. Raises `OutOfTimeError` if the deadline cut it short."""
        search = self._search

        def evolved(genetic: GeneticAlgorithm, number: int, listener: Listener) -> Population:
            return genetic.evolved(size, number, listener)

        for population in self._step(evolved, len(self.champions), count):
            self.latest = population
            self.champions.append(self._genetic.tour_of(population))
            self._lengths.append(population.lengths.min())
        if search.best.tour is not None:
            self.records.append(search.best.tour)
        if not search.on_target:
            search.workers.check()

    def add_mutants(self, size: int) -> None:
        """Take a step with two populations of mutants of the best tour."""
        tour = self._search.best.tour
        assert tour is not None

        def mutated(genetic: GeneticAlgorithm, number: int, _: Listener) -> Population:
            return genetic.mutated(tour, size, number)

        self._step(mutated, self.mutants, 2)
        self.mutants += 2

    def _step(self, evolution: Evolution, first: int, count: int) -> list[Population]:
        """Evolve `count` populations, numbered from `first`, and cross them with the elders."""
        search, genetic = self._search, self._genetic
        known = search.best.tour
        with progress_bar("EAX", None) as show:
            listener = partial(self._report, show)
            populations = self._evolve(evolution, range(first, first + count), listener)
            for population in populations:
                search.work += population.work
                search.offer(genetic.tour_of(population))
                self.elites.append(genetic.elite_of(population))
            parents = populations if self._elders is None else [self._elders, *populations]
            if search.on_target or (len(parents) == 1 and known is None):
                self._elders = min(parents, key=lambda each: each.lengths.min())
            else:
                self._elders = genetic.crossed(parents, known, listener)
                search.work += self._elders.work
                search.offer(genetic.tour_of(self._elders))
        return populations

    def _evolve(self, evolution: Evolution, numbers: range, listener: Listener) -> list[Population]:
        """Side by side, where threads need not wait for each other after every generation.

        Only the first population reports as it goes, so that their timing cannot change a result.
        Under a time limit they take turns, and the first gets all the time that it needs.
        """
        search, threads = self._search, self._workers.threads
        side_by_side = threads > 1 and search.seconds_left == math.inf
        share = max(1, threads // len(numbers)) if side_by_side else threads
        genetics = [self._genetic_for(number).with_threads(share) for number in numbers]
        unfinished = list(genetics)

        def evolve(index: int) -> Population:
            own_listener = listener if index == 0 else self._has_enough
            population = evolution(genetics[index], numbers[index], own_listener)
            unfinished.remove(genetics[index])
            if side_by_side:  # the last ones take over the threads of those that have ended
                others = unfinished.copy()
                for genetic in others:
                    genetic.use_threads(max(1, threads // len(others)))
            return population

        if side_by_side:
            populations = self._workers.map(evolve, range(len(numbers)))
            return populations[:1] if search.on_target else populations
        populations = [evolve(0)]
        for index in range(1, len(numbers)):
            if not (search.on_target or populations[-1].was_hurried or search.workers.late):
                populations.append(evolve(index))
        return populations

    def _report(self, show: Callable[[float], object], population: Population) -> bool:
        """Offer a population's better tour, unless nobody waits for it. See `Listener`."""
        search = self._search
        if self._is_awaited(population) and population.lengths.min() < search.best.length:
            search.offer(self._genetic.tour_of(population))
            show(search.best.value)
        return self._has_enough(population)

    def _is_awaited(self, population: Population) -> bool:
        """Measuring a tour takes a good part of a generation's time, so most are passed over."""
        search = self._search
        if search.target is not None:
            return True
        if search.instance.n <= SMALL and search.seconds_left == math.inf:
            return False
        may_close_gap = search.lower_bound > -math.inf
        return may_close_gap or population.generation % RESTARTS.reporting_every == 0

    def _has_enough(self, population: Population) -> bool:
        return self._search.on_target or population.lengths.min() <= self._search.lower_bound

    def _genetic_for(self, number: int) -> GeneticAlgorithm:
        """Populations with the same candidates can agree on the same wrong tour."""
        search = self._search
        has_second = search.lp_ranking and search.instance.space.is_matrix and not self._guided
        return self._by_lp if has_second and number % 2 == 0 else self._genetic

    @cached_property
    def _by_lp(self) -> GeneticAlgorithm:
        """On a matrix the LP's ranking is often the better."""
        search = self._search
        return GeneticAlgorithm(
            search.instance.space, search.seed, self._workers, search.lp_ranking
        )

    @property
    def agreeing(self) -> int:
        """How many populations have found the very best length on their own."""
        elders = self._elders
        return sum(elders.excess(length) <= NOISE for length in self._lengths) if elders else 0

    @property
    def disagreed(self) -> bool:
        """Whether any population has ended with a longer tour than the best."""
        return len(self._lengths) > 1 and self.agreeing < len(self._lengths)

    @property
    def doubt(self) -> float:
        """By what share the populations' best tours, or a lone one's tours, exceed the best."""
        assert self._elders is not None
        lengths = self._lengths if len(self._lengths) > 1 else self._elders.lengths
        return self._elders.excess(lengths)

    def graph(self, edges_per_node: float) -> Graph:
        """The latest population's graph with the best tour, which is now in use."""
        search, instance = self._search, self._search.instance
        scored = self._genetic.edges_of(self.latest, edges_per_node, search.best.tour)
        scored = rerouted(instance, scored, search.seed, search.workers.unhurried(1))
        scored = replace(scored, details={"seed": search.seed, **scored.details})
        return search.use_graph(Graph.from_draft(instance, scored.tidied(), "evolved"), own=True)
