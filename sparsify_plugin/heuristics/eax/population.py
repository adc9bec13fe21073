"""A population of tours that improves generation by generation."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers, spans
from ...problem import Space, adjacency, edge_lengths, open_among, tour_edges
from ..parameters import POPULATION, effort_for
from .edge_counts import OTHER, count_changes, count_tours, new_edge_counts
from .generation import NOISE, Offspring, eax_generation
from .offspring import JoinCandidates
from .workspace import Workspace, new_workspace


def candidates(space: Space, edges: Array, width: int) -> JoinCandidates:
    """Each city's first `width` of `edges`. Short lists are padded with the city itself."""
    n, edges = len(space.data), edges[open_among(space, edges)]
    lists = adjacency(n, edges)
    listed = (places := lists.places()) < width
    city = np.repeat(np.arange(n, dtype=np.uint32), width).reshape(n, width)
    length, slots = np.full((n, width), np.inf), (lists.owners()[listed], places[listed])
    city[slots], length[slots] = lists.city[listed], edge_lengths(space, edges)[lists.edge[listed]]
    order = np.arange(n)[:, None], np.argsort(length, axis=1, kind="stable")
    return JoinCandidates(city[order], length[order])


class Population:
    """Tours, given as the rows of `orders`, which is taken over."""

    def __init__(self, space: Space, near: JoinCandidates, orders: Array, seed: int) -> None:
        size, n = orders.shape
        self._space, self._near, self.seed = space, near, seed
        self.orders, self.lengths, self.generation = orders, np.empty(size), 0
        count_tours(space, orders, edge_counts := new_edge_counts(n), self.lengths)
        lengths = np.sort(edge_lengths(space, tour_edges(self.best)))
        real = lengths[: max(1, int(np.searchsorted(lengths, space.missing)))]
        self._effort = effort_for(space)
        shares = np.arange(size + 2) / size
        self._offspring = Offspring(
            orders,
            self.lengths,
            np.empty_like(orders),
            np.empty((size, n // 2 + 256, 3), np.int32),
            np.zeros(size, np.int64),
            edge_counts,
            -shares * np.log(np.maximum(shares, 1e-9)),
            float(real.mean() - min(real[0], 0)),
            self._effort.hopeless,
            self._effort.large_subtour,
        )
        self._workspaces: list[Workspace] = []

    @property
    def best(self) -> Array:
        """The shortest tour."""
        return self.orders[self.lengths.argmin()].astype(np.int64)

    @property
    def agreement(self) -> float:
        """The share of the tours that are as short as the best."""
        rounding = NOISE * self._offspring.unit * self.orders.shape[1]
        return np.count_nonzero(self.lengths <= self.lengths.min() + rounding) / len(self.lengths)

    @property
    def work(self) -> float:
        """What making and evolving the tours has cost, in the units of `Search.work`."""
        return 300.0 * self.orders.size * (self.generation + 10)

    def excess(self, lengths: Any) -> float:
        """By what share of the best tour these lengths exceed it, on average."""
        above = max(0.0, float(np.mean(lengths) - self.lengths.min()))
        return above / (self._offspring.unit * self.orders.shape[1] or 1.0)

    def history(self) -> tuple[Array, Array]:
        """Every edge that a tour has used, and its score.

        That is 1 plus its share of the tours; or, once it has died out, the part of the run that it
        lasted. The best-scored edges are thus the population's when it had shrunk to that many.
        """
        edge_counts = self._offspring.edge_counts
        a, slot = np.nonzero(edge_counts[:, :, OTHER] >= 0)
        b, tours, last_seen = edge_counts[a, slot].T
        scores = np.where(
            tours > 0, 1 + tours / len(self.orders), last_seen / (self.generation + 1)
        )
        return np.column_stack((a, b)), scores

    def evolve(self, workers: Workers, on_better: Callable[["Population"], bool]) -> None:
        """Evolve until the tours agree or stall, time is up, or `on_better` returns True."""
        random, idle, least = np.random.default_rng(self.seed), 0, math.inf
        with suppress(OutOfTimeError):
            while True:
                idle, least = (0, now) if (now := self.lengths.min()) < least else (idle + 1, least)
                stalled = idle == self._effort.patience or self.agreement == 1
                if (not idle and on_better(self)) or stalled:
                    return
                self._next_generation(tour_edges(random.permutation(len(self.orders))), workers)

    def _next_generation(self, pairs: Array, workers: Workers) -> None:
        """Replace the first tour of each pair by a better child, if it has one."""
        offspring, (size, n) = self._offspring, self.orders.shape

        def work(span: tuple[int, int]) -> None:
            try:
                workspace = self._workspaces.pop()
            except IndexError:
                workspace = new_workspace(n)
            seed = self.seed ^ (self.generation * 0x9E3779B97F4A7)
            eax_generation(self._space, self._near, offspring, pairs[slice(*span)], workspace, seed)
            self._workspaces.append(workspace)

        parts = min(workers.threads, -(-size * n // POPULATION.work_per_thread)) * -(
            -size * n // POPULATION.work_per_piece
        )
        lengths = self.lengths.copy()
        try:
            workers.map(work, spans(size, -(-size // parts)))
        except OutOfTimeError:
            self.lengths[:] = lengths
            raise
        self.generation += 1
        count_changes(offspring.changes, offspring.counts, offspring.edge_counts, self.generation)
        changed = offspring.counts > 0
        offspring.orders[changed] = offspring.children[changed]
