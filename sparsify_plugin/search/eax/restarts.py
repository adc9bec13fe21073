"""Restarts of the genetic algorithm, and the rule that stops them.

A search goes in steps. A step evolves one or two populations, of new tours or of mutants of the
best tour, and crosses their best tours with the *elders*: the outcome of all earlier steps.

Two or four new populations come first. If three find the best length, the search ends. Otherwise
mutants follow, since they mend a near miss for half the price. The search ends when they gain
nothing: in one step if the populations agreed, and else in two. If they do gain, the populations
were too few for this instance, and more of them follow.

Mutants seldom mend a one-way tour. There, disagreement is met with more populations at once.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

from ..._runtime import Array, OutOfTimeError, progress_bar
from ...problem import MATRIX, Graph, ScoredEdges, is_split
from ..construction import rerouted
from ..parameters import PACING, RESTARTS
from ..quick import offer_quick_tour
from ..search import POPULATION_ENDED, Search, Start
from .generation import NOISE
from .genetic_algorithm import GeneticAlgorithm, population_size, threads_for
from .population import Listener, Population

# Evolves the population that has this number, with this genetic algorithm
Evolution = Callable[[GeneticAlgorithm, int, Listener], Population]


class Restarts:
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
        self._runs = search.runs or 1
        self._most = self._runs * RESTARTS.most_populations  # of new tours
        self._mutant_count = 0
        self._lengths: list[float] = []  # of the champions, as their populations measured them
        self._latest: Population  # of new tours
        self._elders: Population | None = None
        self.champions: list[Array] = []  # the best tour of each population of new tours
        self.elites: list[list[Array]] = []  # of every population, the mutants too
        self.records: list[Array] = []  # the best tour of all, after each step of new tours

    def rounds(self, one_by_one: bool = False) -> Iterator[bool]:
        """Take steps, and after those with new populations say whether the search has ended.

        They come `one_by_one` where something, such as a proof, may end the search after any.
        """
        search = self._search
        if search.on_target:
            return
        if search.target is not None:
            yield from self._chase()
        elif self._confirms:
            yield from self._confirm(one_by_one)
        else:
            yield from self._lone_populations()

    def _chase(self) -> Iterator[bool]:
        """Add populations until the target is met, or the runs or the time are used up."""
        search = self._search
        most: float = RESTARTS.most_chasing if search.seconds_left == math.inf else math.inf
        if search.runs is not None:
            most = search.runs * (RESTARTS.most_populations if self._confirms else 1)
        factor = RESTARTS.first_chase
        while not search.on_target:
            self.add_populations(self._size(factor))
            factor = 1.0
            if len(self.champions) >= most:
                self._mutate_while_it_pays()
                yield True
                return
            yield False

    def _confirm(self, one_by_one: bool) -> Iterator[bool]:
        """The rule at the head of this module."""
        together = 1 if one_by_one or self._search.lp_ranking else 2
        first, first_factor = self._first_populations(is_checked=one_by_one)
        later = self._runs * (RESTARTS.most_populations - 2)
        self._most = first + later
        wanted = first
        while not self._is_over:
            factor = first_factor if len(self.champions) < first else RESTARTS.doubt_factor
            self.add_populations(self._size(factor), together)
            has_majority = self._agreeing > first // 2
            if has_majority and self._agreeing >= RESTARTS.convincing and not self._needs_more:
                break
            if has_majority or len(self.champions) >= wanted:
                gained = self._mutate_while_it_pays()
                wanted = min(wanted + 2, self._most)
                if len(self.champions) >= wanted or not (gained or self._needs_more):
                    break
            if not self._is_over:
                yield False
        yield True

    def _first_populations(self, is_checked: bool) -> tuple[int, float]:
        """How many come before any mutants, and their factor on the usual size.

        Two populations can agree on a tour that is a little too long. Four do so somewhat less
        often than two larger ones, as long as each is large enough for the instance.
        """
        instance = self._search.instance
        if is_checked:
            return 2 * self._runs, 1.0
        if is_split(instance.space) or instance.n > RESTARTS.four_up_to:
            return 2 * self._runs, RESTARTS.unproved_factor
        return 4 * self._runs, 1.0

    @property
    def _needs_more(self) -> bool:
        """Whether there is no tour yet, or a one-way tour that too few populations have found."""
        is_confirmed = self._agreeing > self._runs or not self._genetic.one_way
        return self._search.best.tour is None or not is_confirmed

    def _lone_populations(self) -> Iterator[bool]:
        """One population per run, for a small or a large instance.

        A large one uses a time limit: for more tours, and then for mutants if any time is left.
        """
        search = self._search
        fills_time = search.instance.n >= RESTARTS.large_from and search.seconds_left < math.inf
        for run in range(1, self._runs + 1):
            self.add_populations(self._size(math.inf if fills_time else 1.0))
            if run == self._runs or self._is_over or self._agreeing > self._runs:
                break
            yield False
        if self._latest.was_hurried:
            self._mutate_while_it_pays()
        yield True

    @property
    def _confirms(self) -> bool:
        """Whether one population misses the optimum too often, and several are affordable."""
        instance = self._search.instance
        is_hard = instance.n >= RESTARTS.confirmed_from or is_split(instance.space)
        return is_hard and instance.n < RESTARTS.large_from

    @property
    def _is_over(self) -> bool:
        """Whether there is a result, and no need or no time for another step."""
        search = self._search
        if not self.champions:
            return False
        spent = time.monotonic() - self._began
        return search.on_target or search.seconds_left < PACING.useless_share * spent

    def _size(self, factor: float) -> int:
        if self._genetic.one_way:
            factor *= RESTARTS.one_way_factor
        return population_size(self._search.instance.n, factor)

    def add_populations(self, size: int, count: int = 1) -> None:
        """Take a step with new tours. Raises `OutOfTimeError` if the deadline cut it short."""
        search = self._search

        def evolved(genetic: GeneticAlgorithm, number: int, listener: Listener) -> Population:
            return genetic.evolved(size, number, listener)

        for population in self._step(evolved, len(self.champions), count):
            self._latest = population
            self.champions.append(self._genetic.tour_of(population))
            self._lengths.append(population.lengths.min())
        if search.best.tour is not None:
            self.records.append(search.best.tour)
        if not search.on_target:
            search.workers.check()

    def _mutate_while_it_pays(self) -> bool:
        """Take steps with mutants of the best tour. Return whether they improved it."""
        search = self._search
        first = search.best
        idle = 0
        tries_again = self._disagreed and not self._genetic.one_way
        while idle < (RESTARTS.mutant_patience if tries_again else 1) and not self._is_over:
            best = search.best
            if best.tour is None:
                break
            self._step(partial(_mutated, best.tour), self._mutant_count, 2)
            self._mutant_count += 2
            idle = idle + 1 if search.best is best else 0
        return search.best is not first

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
        side_by_side = threads >= len(numbers) and search.seconds_left == math.inf
        share = threads // len(numbers) if side_by_side else threads
        genetics = [self._genetic_for(number).with_threads(share) for number in numbers]

        def evolve(index: int) -> Population:
            own_listener = listener if index == 0 else self._has_enough
            population = evolution(genetics[index], numbers[index], own_listener)
            if side_by_side:  # the other one, if it is still evolving, takes over these threads
                genetics[index - 1].add_threads(share)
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
        if search.instance.n < RESTARTS.reporting_from and search.seconds_left == math.inf:
            return False
        may_close_gap = search.lower_bound > -math.inf
        return may_close_gap or population.generation % RESTARTS.reporting_every == 0

    def _has_enough(self, population: Population) -> bool:
        return self._search.on_target or population.lengths.min() <= self._search.lower_bound

    def _genetic_for(self, number: int) -> GeneticAlgorithm:
        """Populations with the same candidates can agree on the same wrong tour."""
        return self._genetic if number % 2 else self._by_lp

    @cached_property
    def _by_lp(self) -> GeneticAlgorithm:
        """On a matrix the LP's ranking, if there is one, is often the better."""
        search = self._search
        space = search.instance.space
        if search.lp_ranking and space.kind == MATRIX and not self._guided:
            return GeneticAlgorithm(space, search.seed, self._workers, search.lp_ranking)
        return self._genetic

    @property
    def _agreeing(self) -> int:
        """How many populations have found the very best length on their own."""
        elders = self._elders
        return sum(elders.excess(length) <= NOISE for length in self._lengths) if elders else 0

    @property
    def _disagreed(self) -> bool:
        return len(self._lengths) > 1 and self._agreeing < len(self._lengths)

    @property
    def unsure(self) -> bool:
        """Whether populations have disagreed, or are one-way, where agreement says less."""
        return self._disagreed or is_split(self._search.instance.space)

    @property
    def settled(self) -> bool:
        """Whether a solver's search is unlikely to find a better tour.

        That is so if two populations agree, or if mutants have confirmed the tour before the
        populations ran out. On a small instance, enough tours of a lone population must agree.
        """
        if len(self._lengths) == 1 and self._search.instance.n < RESTARTS.confirmed_from:
            return self._latest.agreement >= RESTARTS.settled
        ran_out = len(self.champions) >= self._most
        return self._agreeing > 1 or (self._mutant_count > 0 and not ran_out)

    @property
    def doubt(self) -> float:
        """By what share the populations' best tours, or a lone one's tours, exceed the best."""
        assert self._elders is not None
        lengths = self._lengths if len(self._lengths) > 1 else self._elders.lengths
        return self._elders.excess(lengths)

    def graph(self, edges_per_node: float) -> Graph:
        """The latest population's graph with the best tour, which is now in use."""
        search, instance = self._search, self._search.instance
        scored = self._genetic.edges_of(self._latest, edges_per_node, search.best.tour)
        scored = rerouted(instance, scored, search.seed, search.workers.unhurried(1))
        scored = replace(scored, details={"seed": search.seed, **scored.details})
        return search.use_graph(Graph.from_draft(instance, scored.tidied(), "evolved"), own=True)


def _mutated(tour: Array, genetic: GeneticAlgorithm, number: int, _: Listener) -> Population:
    return genetic.mutated(tour, number)


def evolved_starts(
    search: Search, guide: Graph | None = None, one_by_one: bool = False
) -> Iterator[Start]:
    """One start per round. The solver gets the last; in pursuit of a target or any tour, each.

    If the tours follow a `guide`, that remains the graph. See `rounds` for `one_by_one`.
    """
    restarts = Restarts(search, guide)
    for last in restarts.rounds(one_by_one):
        if not (last or search.target is not None or search.best.tour is None):
            yield POPULATION_ENDED
            continue
        number = len(restarts.champions)
        in_doubt = number > 1 and not restarts.settled
        edges_per_node = RESTARTS.edges_in_doubt if in_doubt else RESTARTS.edges_per_node
        graph = guide or restarts.graph(edges_per_node)
        elites = restarts.elites if last and restarts.unsure else ()
        yield Start(graph, restarts.doubt, restarts.settled, number, last, elites)
