"""The genetic algorithm (Nagata and Kobayashi, 2013): populations of local optima, under EAX."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._runtime import Array, Workers, spans, stream_seed
from ...candidates import ASCENT, keep_duplicates, merge_duplicates, node_penalties, ranked_edges
from ...problem import (
    ScoredEdges,
    Space,
    ascending,
    city_ranks,
    every_edge,
    locate,
    tour_edges,
    union,
)
from ..construction import greedy_tour, polished
from ..local_optima import fill_local_optima
from ..local_search.array_tour import array_tour
from ..local_search.candidate_lists import candidate_lists
from ..parameters import POPULATION, effort_for
from .population import Population, candidates

Listener = Callable[[Population], bool]  # hears of each better tour; True ends the run


def population_size(n: int, factor: float = 1, seconds: float = math.inf, threads: int = 1) -> int:
    """The tours that find the optimum most of the time; fewer if they would not settle in time."""
    cities, tours = zip(*POPULATION.sizes, strict=True)
    wanted = min(POPULATION.most, factor * float(np.interp(n, cities, tours)))
    return int(max(POPULATION.fewest, min(wanted, affordable_tours(n, seconds, threads))))


def affordable_tours(n: int, seconds: float, threads: int) -> float:
    """The size of a population that settles in about this time."""
    return (
        seconds
        * threads**0.85
        / (POPULATION.seconds_per_city_and_tour * n * max(1, n / 5000) ** 0.35)
    )


class GeneticAlgorithm:
    """Tours that go in or out have all cities of `space`; populations have duplicates merged."""

    def __init__(
        self, space: Space, seed: int, workers: Workers, ranking: ScoredEdges | None = None
    ) -> None:
        """`ranking` replaces the method's own ranking of the edges."""
        self._seed, self._workers = seed, workers
        self._duplicates = merge_duplicates(space) if ranking is None else keep_duplicates(space)
        self._space = space = self._duplicates.space
        if len(space.data) < 4:
            ranking = every_edge(len(space.data))
        self._ranking = ranking or ranked_edges(space, workers, frequency=False)
        n, edges, best_first = (
            len(space.data),
            self._ranking.edges,
            ascending(-self._ranking.scores),
        )
        penalties = np.zeros(n) if self._ranking.penalties is None else self._ranking.penalties
        self._ranks = city_ranks(n, edges, best_first)
        self._lists = candidate_lists(
            space, penalties, edges[self._ranks < POPULATION.search_width]
        )
        self._near = candidates(space, edges[best_first], effort_for(space).join_width)

    def evolved(self, size: int, number: int = 0, listener: Listener | None = None) -> Population:
        """A population of `size` new tours, evolved until it settles; another for each `number`."""
        n, workers, seed = len(self._space.data), self._workers, stream_seed(self._seed, number, 2)
        orders, made = np.tile(np.arange(n, dtype=np.int32), (size, 1)), np.zeros(size, bool)

        def fill(span: tuple[int, int]) -> None:
            if n >= 4 and (number or not span[0] or not workers.hurried):
                stream = np.array([seed, span[0] << 40])
                fill_local_optima(
                    self._lists, array_tour(np.arange(n)), stream, orders[slice(*span)]
                )
                made[slice(*span)] = True

        workers.map(fill, spans(size, max(1, min(POPULATION.batch, 100_000 // n))), "local optima")
        return self._converged(orders[made] if made.any() else orders, seed, listener)

    def mutated(self, tour: Array, number: int) -> Population:
        """Evolve mutants of `tour`, made by ruin and recreate (Schrimpf et al., 2000).

        A population often ends a few edges from the optimum, having lost one of them early. The
        mutants have such edges again, and are so alike that their AB-cycles are short.
        """
        own = tour_edges(self._duplicates.points_along(tour))
        near = self._ranks < POPULATION.mutant_width
        edges, ranks = self._ranking.edges[near], np.log1p(self._ranks[near])
        seed = stream_seed(self._seed, number, 4)

        def mutant(index: int) -> Array:
            random = np.random.default_rng([seed, index])
            kept = own[random.random(len(own)) < POPULATION.inherited]
            others = edges[ascending(ranks + random.random(len(ranks)))]
            rebuilt = greedy_tour(self._space, np.concatenate((kept, others)))
            return polished(self._lists, rebuilt, 0, seed, self._workers)

        orders = self._workers.map(mutant, range(POPULATION.mutants))
        return self._converged(np.array(orders, np.int32), seed, None)

    def merged(
        self,
        populations: Sequence[Population],
        known: Array | None,
        listener: Listener | None = None,
    ) -> Population:
        """Evolve the best tours of each population together, and with a `known` tour."""
        parts = [
            each.orders[np.argsort(each.lengths, kind="stable")[: POPULATION.elite]]
            for each in populations
        ]
        if known is not None:
            parts.append(
                np.tile(
                    self._duplicates.points_along(known).astype(np.int32),
                    (POPULATION.fewest // 4, 1),
                )
            )
        seed = stream_seed(self._seed, populations[-1].seed, 3)
        return self._converged(np.concatenate(parts), seed, listener)

    def _converged(self, orders: Array, seed: int, listener: Listener | None) -> Population:
        population = Population(self._space, self._near, orders, seed)
        population.evolve(self._workers, listener or (lambda _: False))
        return population

    def tour_of(self, population: Population) -> Array:
        """The best tour, in cities."""
        return self._duplicates.cities_along(population.best)

    def elite_of(self, population: Population) -> list[Array]:
        """A tour of each of the shortest few lengths, in cities; the best first."""
        rows = np.unique(population.lengths, return_index=True)[1][: POPULATION.for_merging]
        orders = population.orders[rows].astype(np.int64)
        return [self._duplicates.cities_along(order) for order in orders]

    def edges_of(
        self, population: Population, edges_per_node: float, tour: Array | None = None
    ) -> ScoredEdges:
        """The population's edges when they had shrunk to this many; the ranking fills any gap.

        The penalties are fitted to those edges. `tour` stands in for the population's best.
        """
        ranking, (edges, scores) = self._ranking, population.history()
        count, rows = int(edges_per_node * len(self._space.data)), locate(ranking.edges, edges)
        details = {"tours": len(population.orders), "generations": population.generation}
        ranks = np.empty(len(ranking.edges))
        ranks[ascending(ranking.scores)] = (
            POPULATION.rank_weight * np.arange(len(ranks)) / max(len(ranks), 1)
        )
        ranks[rows[rows >= 0]] += POPULATION.rank_weight + scores[rows >= 0]
        edges = np.concatenate((ranking.edges, edges[rows < 0]))
        scores = np.append(ranks, scores[rows < 0])
        kept, penalties = ascending(-scores)[:count], self._lists.penalty
        if len(penalties) >= POPULATION.refined_from:
            own = union(edges[kept], tour_edges(population.best))
            penalties = node_penalties(
                self._space, own, self._workers, ASCENT.refinement, penalties
            )
        scored = ScoredEdges(
            edges[kept], scores[kept], population.best, penalties, ranking.cycles, details
        )
        scored = self._duplicates.spread(scored)
        return scored if tour is None else replace(scored, tour=tour)


def threads_for(n: int, workers: Workers) -> Workers:
    """On a small instance, handing work to a thread takes longer than doing it."""
    return workers if n >= POPULATION.threaded_from else replace(workers, threads=1)
