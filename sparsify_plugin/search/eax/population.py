"""A population of tours that improves generation by generation."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers, spans, stream_seed
from ...problem import edge_lengths, fixed_among, tour_edges
from ..parameters import POPULATION, WORK, EaxParams
from .edge_counts import FREE, count_tours, new_edge_counts
from .generation import (
    NOISE,
    Effort,
    Tours,
    Workspace,
    cross_tours,
    end_generation,
    new_offspring,
    new_workspace,
)
from .pacing import Affordable, Pace
from .parents import Neighbours, measure_tours
from .ring import form_ring, sketch_tours

Listener = Callable[["Population"], bool]  # hears of each better tour; True ends the evolution


class Population:
    """Tours, given as the rows of `orders`, which is taken over."""

    def __init__(self, near: Neighbours, orders: Array, seed: int, settings: EaxParams) -> None:
        size, n = orders.shape
        self.seed = seed
        self.generation = 0
        self.work = 0.0  # so far, in the units of `Search.work`
        self.was_hurried = False  # whether a time limit has cost it tours or generations
        self._near = near
        self._settings = settings
        self._workspaces: list[Workspace] = []
        self._counts = new_edge_counts(n, near.heads)
        count_tours(orders, near.heads, self._counts, 1, 0)
        savings, lengths = np.empty((size, n)), np.empty(size)
        measure_tours(near, orders, savings, lengths)
        self._hold(orders, savings, lengths)
        self._effort = Effort(
            unit=self._mean_edge(),
            share=settings.share,
            hopeless=settings.hopeless,
            small_subtour=settings.small_subtour,
            reads_per_city=settings.reads_per_city,
            reads_at_loss=settings.reads_at_loss,
        )

    def _hold(self, orders: Array, savings: Array, lengths: Array) -> None:
        """Make these tours, whose edges have been counted, the population."""
        size, n = orders.shape
        self.orders, self.lengths = orders, lengths
        entropy = [0.0] + [-k / size * math.log(k / size) for k in range(1, size + 2)]
        ring = np.arange(size)
        sketches = np.zeros((size, n if self._settings.choices > 1 else 0), np.uint8)
        if sketches.size:
            sketch_tours(orders, self._near.heads, sketches)
        self._tours = Tours(
            orders, savings, lengths, ring, sketches, self._counts, np.array(entropy)
        )
        self._offspring = new_offspring(size, n)

    def _mean_edge(self) -> float:
        """The scale of gains: the best tour's mean edge, without fixed ones or missing roads."""
        space = self._near.space
        edges = tour_edges(self.best) + np.array([0, self._near.heads])
        lengths = edge_lengths(space, edges)
        lengths = lengths[(lengths < space.missing) & ~fixed_among(space, edges)]
        if not len(lengths):
            return 1.0
        return float(lengths.mean() - min(lengths.min(), 0)) or 1.0

    @property
    def best(self) -> Array:
        """The shortest tour."""
        return self.orders[self.lengths.argmin()].astype(np.int64)

    @property
    def _tour_scale(self) -> float:
        return self._effort.unit * self.orders.shape[1]

    @property
    def agreement(self) -> float:
        """The share of the tours that are as short as the best."""
        as_short = self.lengths <= self.lengths.min() + NOISE * self._tour_scale
        return np.count_nonzero(as_short) / len(self.lengths)

    def excess(self, lengths: Any) -> float:
        """By what share of the best tour these lengths exceed it, on average."""
        return max(0.0, float(np.mean(lengths) - self.lengths.min())) / self._tour_scale

    def history(self) -> tuple[Array, Array]:
        """Every edge that a tour has used, between nodes, and its score.

        That is 1 plus its share of the tours; or, once it has died out, the part of the run that it
        lasted. The best-scored edges are thus the population's when it had shrunk to that many.
        """
        counts = self._counts
        used = counts.other != FREE
        tours = counts.tours[used]
        lasted = counts.last_seen[used] / (self.generation + 1)
        scores = np.where(tours > 0, 1 + tours / len(self.orders), lasted)
        return np.column_stack((np.nonzero(used)[0], counts.other[used])), scores

    def evolve(self, workers: Workers, until: float, listener: Listener | None = None) -> None:
        """Evolve until the tours agree or stall, or the `listener` has had enough.

        If that would take longer than `until`, the population shrinks so that it ends in time.
        """
        with workers.keeping_threads():
            self._evolve(workers, until, listener)

    def _evolve(self, workers: Workers, until: float, listener: Listener | None) -> None:
        """This always ends: only a measured record renews the patience, and no tour sets two."""
        pace = Pace(until, self._settings)
        least = math.inf
        idle = 0
        while True:
            if self.lengths.min() < least and (length := self._measured_best()) < least:
                least = length
                idle = 0
                if listener and listener(self):
                    return
            if idle == self._settings.patience or self.agreement == 1:
                return
            if pace.is_over or not self._next_generation(workers):
                self.was_hurried = True
                return
            idle += 1
            distance = int(self._offspring.distances.sum()) / len(self.orders)
            work = WORK.of_crossing(self.orders.shape[1], distance)
            self.work += work * len(self.orders)
            self._fit(pace.affordable(len(self.orders), work, distance))

    def _measured_best(self) -> float:
        """Measure the best tour afresh, since the gains that were taken off it are rounded."""
        best = int(self.lengths.argmin())
        row = slice(best, best + 1)
        measure_tours(self._near, self.orders[row], self._tours.savings[row], self.lengths[row])
        return float(self.lengths[best])

    def _next_generation(self, workers: Workers) -> bool:
        """Replace each tour by a better child, if it has one. Return whether all had their turn."""
        size, n = self.orders.shape
        self.generation += 1
        seed = stream_seed(self.seed, self.generation)
        form_ring(self._tours.sketches, self._settings.choices, seed, self._tours.ring)

        def cross(span: tuple[int, int]) -> None:
            try:
                work = self._workspaces.pop()
            except IndexError:
                work = new_workspace(n)
            cross_tours(self._near, self._tours, self._offspring, self._effort, work, *span, seed)
            self._workspaces.append(work)

        threads = min(workers.threads, math.ceil(size * n / POPULATION.cities_per_thread))
        fewest = POPULATION.pieces_per_thread if threads > 1 else 1
        pieces = threads * max(fewest, math.ceil(size * n / POPULATION.cities_per_piece))
        try:
            workers.map(cross, spans(size, math.ceil(size / pieces)))
            complete = True
        except OutOfTimeError:
            complete = False
        end_generation(self._tours, self._offspring, self.generation)
        return complete

    def _fit(self, affordable: Affordable) -> None:
        """Apply as many cycles, and drop as many of the longest tours, as the time demands."""
        self._effort = self._effort._replace(share=affordable.share)
        self.was_hurried |= affordable.share > self._settings.share
        size = max(math.ceil(affordable.tours), POPULATION.fewest_in_a_hurry)
        if size < len(self.orders):
            rows = np.argsort(self.lengths, kind="stable")
            kept, dropped = rows[:size], rows[size:]
            count_tours(self.orders[dropped], self._near.heads, self._counts, -1, self.generation)
            self._hold(self.orders[kept], self._tours.savings[kept], self.lengths[kept])
