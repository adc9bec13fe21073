"""A quick tour, then pass after pass over all cells."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sparsify_plugin.graphs import Draft, Graph
from sparsify_plugin.instances import MATRIX, NO_MATES, ROADS, ascending, edge_lengths, tour_edges
from sparsify_plugin.methods import FEWEST_TOURS, affordable_tours
from sparsify_plugin.runtime import Array, progress_bar, spans, stream_seed
from sparsify_plugin.steps import find_spots, nearest_only
from sparsify_plugin.tours import greedy_tour, new_terrain, polished

from ...processes.parallel import cluster_client, on_cluster
from ..search import Search
from .cutting import Cell, cell_edges, cut_out, improved_cell
from .mending import Change, change_of, with_changes

CELLS_FROM = 16_000  # cities; one population of more leaves the processor's cache
SHARED_FROM = 5000  # with a cluster, or with too little time for one population
PLAIN_PASSES = (16, 24, 32)  # tours per cell, where there is no time limit
MOST_CELL_TOURS, PASSES_IN_TIME = 96, 8
CELL_EDGES = 5000  # at most
ROOMY_EDGES = 9000  # where a time limit allows: such cells cost more per city, but stall later
WAVE = 128  # cells between two updates of the tour
NEAREST = 5
SECONDS_TO_FINISH = 1.5e-6  # per city: putting a wave back, and the final graph


def wants_cells(search: Search) -> bool:
    """Whether cells suit this instance, and this time, better than one population."""
    n, seconds = search.instance.n, search.seconds_left
    hurried = affordable_tours(n, seconds, search.workers.threads) < 2 * FEWEST_TOURS
    least = SHARED_FROM if hurried or search.scheduler is not None else CELLS_FROM
    return n >= least and search.instance.space.kind not in (MATRIX, ROADS)


class Passes:
    """The search of a large instance. It works on spots, and tells `search` of each better tour."""

    def __init__(self, search: Search) -> None:
        self._search, self._spots = search, find_spots(search.instance.space)
        self._space = self._spots.space
        self._random = np.random.default_rng(stream_seed(search.seed, 4))
        self._end = search.workers.deadline - SECONDS_TO_FINISH * search.instance.n
        self._near = nearest_only(self._space, NEAREST, search.workers)
        self._tour, self._length = np.arange(len(self._space.data)), math.inf

    def run(self) -> None:
        """Without a time limit the passes are fixed. With one they fill it, unless they stall."""
        search = self._search
        self._start()
        with ExitStack() as stack:
            client = search.scheduler and stack.enter_context(cluster_client(search.scheduler))
            step = stack.enter_context(progress_bar("cells", None))
            idle = 0
            for tours, edges in self._sizes():
                before = self._length
                for long_only in (True, False):
                    self._pass(tours, edges, long_only, client, step)
                idle = 0 if self._length < before else idle + 1
                if idle == 2 or self._over:
                    break
        self._publish_graph()

    @property
    def _over(self) -> bool:
        self._search.workers.check()
        return self._search.on_target or time.monotonic() >= self._end

    def _sizes(self) -> Iterator[tuple[int, int]]:
        """The tours and the edges per cell, pass by pass. A cluster wants many cells."""
        search = self._search
        if search.seconds_left == math.inf:
            for tours in PLAIN_PASSES * search.options.get("runs", 1):
                yield tours, CELL_EDGES
            return
        roomy = not search.scheduler and self._affordable(ROOMY_EDGES) >= PLAIN_PASSES[-1]
        edges = ROOMY_EDGES if roomy else CELL_EDGES
        tours = max(PLAIN_PASSES[0], self._affordable(edges))
        yield PLAIN_PASSES[0], edges
        while True:
            yield tours, edges

    def _affordable(self, edges: int) -> int:
        """The tours per cell of this size with which the passes would fill the time."""
        search = self._search
        share = search.seconds_left / PASSES_IN_TIME / search.instance.n * edges
        return int(min(MOST_CELL_TOURS, affordable_tours(edges, share, search.workers.threads)))

    def _start(self) -> None:
        """The user's tour, or a greedy one; then 3-opt."""
        space, workers, known = (
            self._space,
            self._search.workers.unhurried(self._search.workers.threads),
            self._search.best.tour,
        )

        def shortest_first(edges: Array) -> Array:
            return edges[ascending(edge_lengths(space, edges))]

        def between(ends: Array) -> Array:
            plain = space.take(ends)._replace(mates=NO_MATES)
            return shortest_first(ends[nearest_only(plain, NEAREST, workers)])

        if known is not None:
            self._accept(self._spots.spots_along(known))
        self._accept(greedy_tour(space, shortest_first(self._near), between))
        self._publish_graph()
        terrain = new_terrain(space, np.zeros(len(self._tour)), self._near)
        self._accept(polished(terrain, self._tour, 0, self._search.seed, workers))

    def _pass(
        self, tours: int, edges: int, long_only: bool, client: Any, step: Callable[[float], object]
    ) -> None:
        """Later waves find their edges again by city, since earlier ones rearrange the tour."""
        if self._over:
            return
        first = self._tour
        boxes = cell_edges(self._space, first, self._random, long_only, edges)
        for span in spans(len(boxes), len(boxes) or 1 if client else WAVE):
            if self._over:
                return
            place = np.argsort(self._tour)
            parts = [
                cut_out(self._space, self._tour, own)
                for box in boxes[slice(*span)]
                if len(own := _still_there(first, box, place)) > 3
            ]
            seconds = self._end - time.monotonic()
            cells = [
                Cell(space, own, tours, int(self._random.integers(2**62)), seconds)
                for _, space, own in parts
            ]
            found = self._improved(cells, client, partial(step, self._search.best.length))
            self._put_back(
                [
                    change_of(cities, old, new)
                    for (cities, _, old), new in zip(parts, found, strict=True)
                    if new is not None
                ]
            )

    def _improved(
        self, cells: list[Cell], client: Any, step: Callable[[], object]
    ) -> list[Array | None]:
        workers = self._search.workers
        if not client:
            threads = max(1, workers.threads // max(len(cells), 1))
            within = replace(
                workers, threads=threads, hurry_at=self._end, deadline=self._end, quiet=True
            )
            return workers.map(lambda cell: (improved_cell(cell, within), step())[0], cells)
        found: list[Array | None] = [None] * len(cells)
        for index, tour in on_cluster(
            client, improved_cell, cells, replace(workers, deadline=self._end)
        ):
            found[index] = tour
            step()
        return found

    def _put_back(self, changes: list[Change]) -> None:
        """If joining the subtours costs more than all cells gained, try half of them."""
        while changes and not self._accept(
            with_changes(self._space, self._tour, changes, self._near)
        ):
            changes = changes[: len(changes) // 2]

    def _accept(self, tour: Array) -> bool:
        length = float(np.sort(edge_lengths(self._space, tour_edges(tour))).sum())
        if better := length < self._length:
            self._tour, self._length = tour, length
            self._search.offer(self._spots.cities_along(tour))
        return better

    def _publish_graph(self) -> None:
        """Each cell had a graph of its own. What is left to show is the tour among near edges."""
        search, lengths = self._search, edge_lengths(self._space, self._near)
        draft = self._spots.spread(
            Draft(self._near, -lengths, self._tour, np.zeros(len(self._tour)))
        )
        draft = replace(draft, tour=search.best.tour, penalties=None, details={"seed": search.seed})
        search.use_graph(Graph.from_draft(search.instance, draft.tidied(), "cells"), own=True)


def _still_there(first: Array, box: Array, place: Array) -> Array:
    """The present places of those edges of the `first` tour that the tour still has."""
    n = len(first)
    a, b = place[first[box]], place[first[(box + 1) % n]]
    return np.sort(np.append(a[(a + 1) % n == b], b[(b + 1) % n == a]))
