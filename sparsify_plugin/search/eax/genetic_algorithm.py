"""The genetic algorithm (Nagata and Kobayashi, 2013): populations of local optima, under EAX."""

import copy
import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._runtime import Array, Workers, stream_seed
from ...problem import (
    MATRIX,
    ScoredEdges,
    Space,
    ascending,
    city_ranks,
    distance_rows,
    every_edge,
    fixed_pairs,
    locate,
    tour_edges,
    union,
)
from ...problem.copies import Places
from ..candidates import ASCENT, node_penalties, places_in_tree_order, ranked_edges
from ..local_search.local_optima import NO_MODEL
from ..one_way import cities_along, head_offset, nodes_along
from ..parameters import EAX, ONE_WAY_EAX, PACING, POPULATION, WORK
from ..sizes import MEDIUM, SMALL
from .first_tours import FirstTours
from .parents import neighbours
from .population import Listener, Population


def threads_for(n: int, workers: Workers) -> Workers:
    """On a small instance, handing work to a thread takes longer than doing it."""
    return workers if n > SMALL else replace(workers, threads=1)


def _own_ranking(space: Space, workers: Workers, deadline: float) -> ScoredEdges:
    """By alpha-nearness. The penalties are cut short if they would take too much of the time."""
    share = PACING.ranking_share
    hurry_at = share * deadline + (1 - share) * time.monotonic()
    n = len(space.data)
    is_small_matrix = space.is_matrix and n <= MEDIUM
    has_time = deadline - time.monotonic() > PACING.brief_ascent_below * n
    schedule = ASCENT.first if is_small_matrix and has_time else ASCENT.short
    return ranked_edges(space, replace(workers, hurry_at=hurry_at), False, schedule)


def _written_out(space: Space, workers: Workers) -> Space:
    """While their matrix fits the cache, lengths are quicker to look up than to compute."""
    n = len(space.data)
    has_time = workers.deadline - time.monotonic() > PACING.matrix_from * n * n
    if space.is_matrix or n > POPULATION.matrix_up_to or not has_time:
        return space
    return Space(MATRIX, distance_rows(space, 0, n), space.fixed, missing=space.missing)


class GeneticAlgorithm:
    """Makes and evolves populations for one instance. Each ends by the workers' deadline.

    Tours that go in or out list all nodes of `space`. Inside a population, cities on one spot are
    one, and so are the two nodes of a one-way city.
    """

    def __init__(
        self, space: Space, seed: int, workers: Workers, ranking: ScoredEdges | None = None
    ) -> None:
        """`ranking` replaces the method's own ranking of the edges."""
        began = time.monotonic()
        self._seed = seed
        self._workers = workers
        cities = np.arange(len(space.data))
        self._places = Places(cities, cities)
        if ranking is None and not head_offset(space):
            space, self._places = places_in_tree_order(space)
        self._space = space
        self._heads = head_offset(space)
        self._settings = ONE_WAY_EAX if self._heads else EAX
        nodes = len(space.data)
        self._cities = self._heads or nodes
        if nodes < 4:
            ranking = every_edge(nodes)
        if space.is_matrix:  # any other tour would have to read all its rows again
            workers = replace(workers, deadline=math.inf)
        self._ranking = ranking or _own_ranking(space, workers, self._workers.deadline)
        edges, penalties = self._ranking.edges, self._ranking.penalties
        if penalties is None:
            penalties = np.zeros(nodes)
        self._penalties = penalties
        self._best_first = best_first = ascending(-self._ranking.scores)
        is_searched = city_ranks(nodes, edges, best_first) < self._settings.search_width
        searched = edges.compress(is_searched, axis=0)
        table = _written_out(space, self._workers)
        self._first_tours, self._near = workers.both(
            lambda: FirstTours(table, penalties, searched, self._heads, self._settings),
            lambda: neighbours(table, edges.take(best_first, axis=0), self._settings, self._heads),
        )
        self._until = self._workers.deadline - PACING.finishing_share * (time.monotonic() - began)

    @property
    def one_way(self) -> bool:
        """Whether the tours are searched as arcs."""
        return self._heads > 0

    def with_threads(self, threads: int) -> "GeneticAlgorithm":
        """A copy whose populations use this many threads."""
        other = copy.copy(self)
        other._workers = replace(self._workers, threads=threads)
        return other

    def use_threads(self, threads: int) -> None:
        """Let a copy from `with_threads` use so many, from its next generation on."""
        self._workers.threads = threads

    def evolved(self, size: int, number: int = 0, listener: Listener | None = None) -> Population:
        """A population of `size` new tours, evolved until it settles; another for each `number`."""
        return self._from_local_optima(size, stream_seed(self._seed, number, 2), listener)

    def mutated(self, tour: Array, size: int, number: int) -> Population:
        """Evolve mutants of `tour`: local optima from walks that follow it much of the way.

        A population often ends a few edges from the optimum, having lost one of them early. The
        mutants have such edges again, and are so alike that their AB-cycles are short.
        """
        order = self._order_of(tour)
        model = np.empty((self._cities, 2), np.uint32)
        model[order, 0] = np.roll(order, -1)
        model[order, 1] = np.roll(order, 1)
        seed = stream_seed(self._seed, number, 4)
        percents = POPULATION.inherited_percent
        inherited = percents[number % len(percents)]
        return self._from_local_optima(size, seed, None, model, inherited)

    def crossed(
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
            parts.append(np.tile(self._order_of(known), (POPULATION.copies_of_known, 1)))
        seed = stream_seed(self._seed, populations[-1].seed, 3)
        population = Population(self._near, np.concatenate(parts), seed, self._settings)
        population.evolve(self._workers, self._until, listener)
        return population

    def _from_local_optima(
        self,
        size: int,
        seed: int,
        listener: Listener | None,
        model: Array = NO_MODEL,
        inherited: int = 0,
    ) -> Population:
        orders = self._first_tours.made(size, seed, self._workers, self._until, model, inherited)
        population = Population(self._near, orders, seed, self._settings)
        population.work = WORK.per_city_of_local_optimum * orders.size
        population.was_hurried = len(orders) < size
        population.evolve(self._workers, self._until, listener)
        return population

    def _order_of(self, tour: Array) -> Array:
        """A tour as a population holds it."""
        return cities_along(self._places.tour_in(tour), self._heads).astype(np.uint32)

    def _tour_along(self, order: Array) -> Array:
        return self._places.cities_along(nodes_along(order.astype(np.int64), self._heads))

    def tour_of(self, population: Population) -> Array:
        """The best tour."""
        return self._tour_along(population.best)

    def elite_of(self, population: Population) -> list[Array]:
        """A tour of each of the shortest few lengths; the best first."""
        rows = np.unique(population.lengths, return_index=True)[1]
        return [self._tour_along(population.orders[row]) for row in rows[: POPULATION.for_merging]]

    def edges_of(
        self, population: Population, edges_per_node: float, tour: Array | None = None
    ) -> ScoredEdges:
        """The population's edges when they had shrunk to this many; the ranking fills any gap.

        The penalties are fitted to those edges. `tour` stands in for the population's best.
        """
        edges, scores = self._scored_edges(population, int(edges_per_node * len(self._space.data)))
        best = nodes_along(population.best, self._heads)
        penalties = self._penalties
        # A small graph seldom reaches LKH, for which the penalties are refined.
        if len(penalties) > SMALL and not self._workers.hurried:
            own = union(edges, tour_edges(best))
            penalties = node_penalties(
                self._space, own, self._workers, ASCENT.refinement, penalties
            )
        details = {"tours": len(population.orders), "generations": population.generation}
        scored = self._places.spread(
            ScoredEdges(edges, scores, best, penalties, self._ranking.cycles, details)
        )
        return scored if tour is None else replace(scored, tour=tour)

    def _scored_edges(self, population: Population, count: int) -> tuple[Array, Array]:
        """The best `count` of the population's edges and the ranked ones. Rank only breaks ties."""
        used, history = population.history()
        if self.one_way:  # every tour has the edge between the two nodes of a city
            inner = fixed_pairs(self._space)
            inner = inner[inner[:, 1] - inner[:, 0] == self._heads]
            used = np.concatenate((used, inner))
            history = np.append(history, np.full(len(inner), 2.0))
        ranked = self._ranking.edges
        by_rank = np.empty(len(ranked))
        by_rank[self._best_first] = np.linspace(POPULATION.rank_weight, 0, len(ranked) + 1)[1:]
        rows = locate(ranked, used)
        known = rows >= 0
        history[known] += POPULATION.rank_weight + by_rank[rows[known]]
        is_unused = np.ones(len(ranked), bool)
        is_unused[rows[known]] = False
        unused = self._best_first[is_unused[self._best_first]][:count]
        edges = np.concatenate((used, ranked.take(unused, axis=0)))
        scores = np.append(history, by_rank[unused])
        kept = ascending(-scores)[:count]
        return edges.take(kept, axis=0), scores[kept]
