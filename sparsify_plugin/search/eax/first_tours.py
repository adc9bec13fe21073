"""The tours that a population begins with: as many local optima as the time allows.

Greedy tours that put off a few edges at random are the shorter and the quicker to make, so a small
population does best with those. But they all make much the same mistakes. A large population
therefore gets nearest-neighbour walks for the rest.

One-way walks share a bias as well, which decides how a population will pass through each region.
Walks against the direction of travel have another bias, so half of them go that way.
"""

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers, spans
from ...problem import Space, ascending, locate, tour_edges, union
from ...problem.distances import SPLIT
from ..candidates import penalised_lengths
from ..local_search.candidate_lists import candidate_lists
from ..local_search.local_optima import NO_MODEL, fill_local_optima
from ..parameters import POPULATION, EaxParams
from ..polishing import greedy_local_optimum
from .pacing import making_share


class FirstTours:
    """Makes local optima among `edges`, as rows of cities. See `one_way` for `heads`."""

    def __init__(
        self, space: Space, penalties: Array, edges: Array, heads: int, settings: EaxParams
    ) -> None:
        self._settings = settings
        self._cities = heads or len(space.data)
        self._lists = candidate_lists(space, penalties, edges, heads)
        self._backward_lists = None
        if heads and space.kind != SPLIT:  # there they would read a large matrix by its columns
            self._backward_lists = candidate_lists(space, penalties, edges, heads, backwards=True)
        # One-way tours need all the variety that they can get.
        has_greedy = self._cities >= POPULATION.greedy_from and not heads
        self._greedy = POPULATION.greedy if has_greedy else 0
        if has_greedy:
            costs = penalised_lengths(space, penalties, edges)
            self._cheapest_first = edges.take(ascending(costs), axis=0)

    def made(
        self,
        size: int,
        seed: int,
        workers: Workers,
        until: float,
        model: Array = NO_MODEL,
        inherited: int = 0,
    ) -> Array:
        """`size` tours; or as many as can be made in their share of the time `until` the end.

        The first few tours tell how long evolving will take, compared with making them. That ratio
        holds on any machine, so this sizes the population to the time. For `inherited`, see
        `fill_local_optima`. The `model` has each city's next city, and the one before it.
        """
        n, lists = self._cities, self._lists
        if n < 4:
            return np.tile(np.arange(n, dtype=np.uint32), (size, 1))
        orders = np.empty((size, n), np.uint32)
        made = np.zeros(size, bool)
        began = time.monotonic()

        def fill(enough_at: float, span: tuple[int, int]) -> None:
            rows = slice(*span)
            if time.monotonic() >= enough_at:
                return
            stream = np.array([seed, rows.start << 40])
            with suppress(OutOfTimeError):
                if rows.start < self._greedy and not inherited:
                    for order in orders[rows]:
                        order[:] = greedy_local_optimum(
                            lists, self._cheapest_first, stream, workers
                        )
                else:
                    is_odd = rows.start // batch % 2 == 1
                    self._walk(orders[rows], stream, workers, model, inherited, is_odd)
                made[rows] = True

        batch = max(1, min(POPULATION.batch, POPULATION.cities_per_batch // n))
        batches = spans(size, batch)
        enough_at = math.inf
        unlimited = replace(workers, deadline=math.inf)  # a deadline must not lose finished tours
        if until < math.inf:
            first = max(workers.threads, math.ceil(POPULATION.fewest_in_a_hurry / batch))
            unlimited.map(partial(fill, enough_at), batches[:first])
            batches = batches[first:]
            if not made[:2].all():
                raise OutOfTimeError
            distance = _distance(orders[0], orders[1], lists.heads > 0)
            enough_at = began + making_share(n, distance, self._settings) * (until - began)
        unlimited.map(partial(fill, enough_at), batches, "local optima")
        if made.all():
            return orders
        unlimited.check()  # the call may have been cancelled before it had any tour
        return orders[made]

    def _walk(
        self,
        orders: Array,
        stream: Array,
        workers: Workers,
        model: Array,
        inherited: int,
        is_odd: bool,
    ) -> None:
        """Fill a batch of `orders`. With one-way roads, each odd one walks backwards."""
        if not self._lists.heads:
            fill_local_optima(self._lists, orders, stream, workers, model, inherited)
        elif is_odd and self._backward_lists is not None:
            before = model[:, 1:].copy()
            fill_local_optima(self._backward_lists, orders, stream, workers, before, inherited)
            orders[:] = orders[:, ::-1]
        else:
            after = model[:, :1].copy()
            fill_local_optima(self._lists, orders, stream, workers, after, inherited)


def _distance(one: Array, other: Array, one_way: bool) -> int:
    """The number of edges of one tour that the other lacks."""
    others = union(tour_edges(other), directed=one_way)
    return int(np.count_nonzero(locate(others, tour_edges(one), one_way) < 0))
