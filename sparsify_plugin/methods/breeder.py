"""Populations of voting tours for one space, and the graph that a population leaves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..graphs import Draft
from ..instances import Space, ascending, city_ranks, locate, tour_edges, union
from ..runtime import Array, Workers, spans, stream_seed
from ..steps import Population, candidates, find_spots, node_penalties, separate_spots, voting_tours
from ..tours import new_ring, new_terrain
from .ranking import REFINEMENT, Steps, ranked_edges
from .shared import trivial_draft

SEARCH_WIDTH = 20  # the first tours search among the edges that are this good at either end
JOIN_WIDTH = 6  # candidates per city for joining subtours
BATCH = 8  # tours that share a seed
FEWEST_TOURS, MOST_TOURS = 16, 400
# cities, and tours
SIZES = ((20, 24), (50, 40), (100, 72), (200, 80), (500, 104), (3000, 104), (6000, 160))
ELITE = 32  # tours that a population passes on when it is merged
SECONDS_PER_CITY_AND_TOUR = 4e-6  # on one core, until the population has settled
REFINED_FROM = 150  # cities
UNSEEN = 0.001  # the weight of the ranking in a score: less than one generation

Listener = Callable[[Population], bool]  # hears of each better tour; True ends the breeding


def population_size(n: int, factor: float = 1, seconds: float = math.inf, threads: int = 1) -> int:
    """The tours that find the optimum most of the time; fewer if they would not settle in time."""
    cities, tours = zip(*SIZES, strict=True)
    wanted = min(MOST_TOURS, factor * float(np.interp(n, cities, tours)))
    return int(max(FEWEST_TOURS, min(wanted, affordable_tours(n, seconds, threads))))


def affordable_tours(n: int, seconds: float, threads: int) -> float:
    """The size of a population that settles in about this time."""
    return seconds * threads**0.85 / (SECONDS_PER_CITY_AND_TOUR * n * max(1, n / 5000) ** 0.35)


class Breeder:
    """Tours that go in or out are in the cities of `space`; populations are on its spots."""

    def __init__(
        self,
        space: Space,
        seed: int,
        workers: Workers,
        ranking: Draft | None = None,
        steps: Steps | None = None,
    ) -> None:
        """`ranking` replaces the method's own ranking of the edges."""
        self._seed, self._workers = seed, workers
        self._spots = find_spots(space) if ranking is None else separate_spots(space)
        self._space = space = self._spots.space
        if len(space.data) < 4:
            ranking = trivial_draft(len(space.data))
        self._ranking = ranking or ranked_edges(space, steps or Steps(frequency=False), workers)
        n, edges, best_first = (
            len(space.data),
            self._ranking.edges,
            ascending(-self._ranking.scores),
        )
        penalties = np.zeros(n) if self._ranking.penalties is None else self._ranking.penalties
        searched = edges[city_ranks(n, edges, best_first) < SEARCH_WIDTH]
        self._terrain = new_terrain(space, penalties, searched)
        self._near = candidates(space, edges[best_first], JOIN_WIDTH)

    def evolved(self, size: int, number: int = 0, listener: Listener | None = None) -> Population:
        """A population of `size` new tours, bred until it settles. Each `number` gives another."""
        n, workers, seed = len(self._space.data), self._workers, stream_seed(self._seed, number, 2)
        orders, made = np.tile(np.arange(n, dtype=np.int32), (size, 1)), np.zeros(size, bool)

        def vote(span: tuple[int, int]) -> None:
            if n >= 4 and (number or not span[0] or not workers.hurried):
                stream = np.array([seed, span[0] << 40])
                voting_tours(self._terrain, new_ring(np.arange(n)), stream, orders[slice(*span)])
                made[slice(*span)] = True

        workers.map(vote, spans(size, max(1, min(BATCH, 100_000 // n))), "voting")
        return self._bred(orders[made] if made.any() else orders, seed, listener)

    def merged(
        self,
        populations: Sequence[Population],
        known: Array | None,
        listener: Listener | None = None,
    ) -> Population:
        """Breed the best tours of each population together, and with a `known` tour."""
        parts = [
            each.orders[np.argsort(each.lengths, kind="stable")[:ELITE]] for each in populations
        ]
        if known is not None:
            parts.append(
                np.tile(self._spots.spots_along(known).astype(np.int32), (FEWEST_TOURS // 4, 1))
            )
        seed = stream_seed(self._seed, populations[-1].seed, 3)
        return self._bred(np.concatenate(parts), seed, listener)

    def _bred(self, orders: Array, seed: int, listener: Listener | None) -> Population:
        population = Population(self._space, self._near, orders, seed)
        population.evolve(self._workers, listener or (lambda _: False))
        return population

    def tour_of(self, population: Population) -> Array:
        """The best tour, in cities."""
        return self._spots.cities_along(population.best)

    def draft_of(
        self, population: Population, edges_per_node: float, tour: Array | None = None
    ) -> Draft:
        """The population's edges when they had shrunk to this many; the ranking fills any gap.

        The penalties are fitted to those edges. `tour` stands in for the population's best.
        """
        ranking, (edges, scores) = self._ranking, population.history()
        count, rows = int(edges_per_node * len(self._space.data)), locate(ranking.edges, edges)
        details = {"tours": len(population.orders), "generations": population.generation}
        ranks = np.empty(len(ranking.edges))
        ranks[ascending(ranking.scores)] = UNSEEN * np.arange(len(ranks)) / max(len(ranks), 1)
        ranks[rows[rows >= 0]] += UNSEEN + scores[rows >= 0]
        edges = np.concatenate((ranking.edges, edges[rows < 0]))
        scores = np.append(ranks, scores[rows < 0])
        kept, penalties = ascending(-scores)[:count], self._terrain.penalty
        if len(penalties) >= REFINED_FROM:
            own = union(edges[kept], tour_edges(population.best))
            penalties = node_penalties(self._space, own, self._workers, REFINEMENT, penalties)
        draft = Draft(
            edges[kept], scores[kept], population.best, penalties, ranking.cycles, details
        )
        draft = self._spots.spread(draft)
        return draft if tour is None else replace(draft, tour=tour)
