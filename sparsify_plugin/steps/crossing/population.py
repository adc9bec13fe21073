"""A population of tours that improves generation by generation."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...instances import Space, adjacency, edge_lengths, open_among, tour_edges
from ...runtime import Array, OutOfTimeError, Workers, spans
from .census import OTHER, count_changes, count_tours, new_census
from .child import Candidates
from .generation import NOISE, Brood, cross
from .nursery import Nursery, new_nursery

PATIENCE = 6  # generations without a better tour
PIECE = 1_000_000  # cities times tours between two looks at the clock
THREADED_FROM = 12_000  # cities times tours


def candidates(space: Space, edges: Array, width: int) -> Candidates:
    """Each city's first `width` of `edges`. Short lists are padded with the city itself."""
    n, edges = len(space.data), edges[open_among(space, edges)]
    lists = adjacency(n, edges)
    listed = (places := lists.places()) < width
    city = np.repeat(np.arange(n, dtype=np.uint32), width).reshape(n, width)
    length, slots = np.full((n, width), np.inf), (lists.owners()[listed], places[listed])
    city[slots], length[slots] = lists.city[listed], edge_lengths(space, edges)[lists.edge[listed]]
    order = np.arange(n)[:, None], np.argsort(length, axis=1, kind="stable")
    return Candidates(city[order], length[order])


class Population:
    """Tours, given as the rows of `orders`, which is taken over."""

    def __init__(self, space: Space, near: Candidates, orders: Array, seed: int) -> None:
        size, n = orders.shape
        self._space, self._near, self.seed = space, near, seed
        self.orders, self.lengths, self.generation = orders, np.empty(size), 0
        count_tours(space, orders, census := new_census(n), self.lengths)
        lengths = np.sort(edge_lengths(space, tour_edges(self.best)))
        real = lengths[: max(1, int(np.searchsorted(lengths, space.missing)))]
        shares = np.arange(size + 2) / size
        self._brood = Brood(
            orders,
            self.lengths,
            np.empty_like(orders),
            np.empty((size, n // 2 + 256, 3), np.int32),
            np.zeros(size, np.int64),
            census,
            -shares * np.log(np.maximum(shares, 1e-9)),
            float(real.mean() - min(real[0], 0)),
        )
        self._nurseries: list[Nursery] = []

    @property
    def best(self) -> Array:
        """The shortest tour."""
        return self.orders[self.lengths.argmin()].astype(np.int64)

    @property
    def agreement(self) -> float:
        """The share of the tours that are as short as the best."""
        rounding = NOISE * self._brood.unit * self.orders.shape[1]
        return np.count_nonzero(self.lengths <= self.lengths.min() + rounding) / len(self.lengths)

    def excess(self, lengths: Any) -> float:
        """By what share of the best tour these lengths exceed it, on average."""
        above = float(np.mean(lengths) - self.lengths.min())
        return above / (self._brood.unit * self.orders.shape[1] or 1.0)

    def history(self) -> tuple[Array, Array]:
        """Every edge that a tour has used, and its score.

        That is 1 plus its share of the tours; or, once it has died out, the part of the run that it
        lasted. The best-scored edges are thus the population's when it had shrunk to that many.
        """
        census = self._brood.census
        a, slot = np.nonzero(census[:, :, OTHER] >= 0)
        b, tours, last_seen = census[a, slot].T
        scores = np.where(
            tours > 0, 1 + tours / len(self.orders), last_seen / (self.generation + 1)
        )
        return np.column_stack((a, b)), scores

    def evolve(self, workers: Workers, on_better: Callable[["Population"], bool]) -> None:
        """Breed until the tours agree or stall, time is up, or `on_better` returns True."""
        random, idle, least = np.random.default_rng(self.seed), 0, math.inf
        with suppress(OutOfTimeError):
            while True:
                idle, least = (0, now) if (now := self.lengths.min()) < least else (idle + 1, least)
                if (not idle and on_better(self)) or idle == PATIENCE or self.agreement == 1:
                    return
                self._breed(tour_edges(random.permutation(len(self.orders))), workers)

    def _breed(self, pairs: Array, workers: Workers) -> None:
        """Replace the first tour of each pair by a better child, if it has one."""
        brood, (size, n) = self._brood, self.orders.shape

        def work(span: tuple[int, int]) -> None:
            try:
                nursery = self._nurseries.pop()
            except IndexError:
                nursery = new_nursery(n)
            seed = self.seed ^ (self.generation * 0x9E3779B97F4A7)
            cross(self._space, self._near, brood, pairs[slice(*span)], nursery, seed)
            self._nurseries.append(nursery)

        parts = min(workers.threads, -(-size * n // THREADED_FROM)) * -(-size * n // PIECE)
        lengths = self.lengths.copy()
        try:
            workers.map(work, spans(size, -(-size // parts)))
        except OutOfTimeError:
            self.lengths[:] = lengths
            raise
        self.generation += 1
        count_changes(brood.changes, brood.counts, brood.census, self.generation)
        changed = brood.counts > 0
        brood.orders[changed] = brood.children[changed]
