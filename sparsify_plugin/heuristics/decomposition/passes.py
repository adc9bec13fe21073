"""A quick tour, then pass after pass over all cells."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._runtime import Array, Workers, progress_bar, spans, stream_seed
from ...candidates import merge_duplicates, nearest_only
from ...problem import (
    MATRIX,
    NO_FIXED,
    ROADS,
    Graph,
    ScoredEdges,
    ascending,
    edge_lengths,
    tour_edges,
)
from ..construction import greedy_tour, polished
from ..eax.genetic_algorithm import affordable_tours
from ..local_search.candidate_lists import candidate_lists
from ..parameters import DECOMPOSITION, POPULATION
from ..search import Search
from .merging import Change, change_of, with_changes
from .subproblems import Subproblem, cell_edges, cut_out, improved_tour

# Runs a function on each task elsewhere, and yields (index, result) until the workers' deadline
RemoteMap = Callable[[Callable[[Any], Any], Sequence[Any], Workers], Iterator[tuple[int, Any]]]


def wants_decomposition(search: Search, shared: bool) -> bool:
    """Whether cells suit this instance, and this time, better than one population."""
    n, seconds = search.instance.n, search.seconds_left
    hurried = affordable_tours(n, seconds, search.workers.threads) < 2 * POPULATION.fewest
    least = DECOMPOSITION.shared_from if hurried or shared else DECOMPOSITION.cities
    return n >= least and search.instance.space.kind not in (MATRIX, ROADS)


class Decomposition:
    """The search of a large instance. It tells `search` of each better tour."""

    def __init__(self, search: Search, remote: RemoteMap | None = None) -> None:
        self._remote = remote
        self._search, self._duplicates = search, merge_duplicates(search.instance.space)
        self._space = self._duplicates.space
        self._random = np.random.default_rng(stream_seed(search.seed, 4))
        self._end = search.workers.deadline - DECOMPOSITION.seconds_to_finish * search.instance.n
        self._near = nearest_only(self._space, DECOMPOSITION.nearest, search.workers)
        self._tour, self._length = np.arange(len(self._space.data)), math.inf

    def run(self) -> None:
        """Without a time limit the passes are fixed. With one they fill it, unless they stall."""
        self.start()
        with progress_bar("cells", None) as step:
            idle = 0
            for tours, edges in self._sizes():
                before = self._length
                for long_only in (True, False):
                    self._pass(tours, edges, long_only, step)
                idle = 0 if self._length < before else idle + 1
                if idle == 2 or self._over:
                    break
        self._publish_graph()

    def improve(self, tours: int) -> None:
        """One pass over the long edges and one over all, with this many tours per cell."""
        for long_only in (True, False):
            self._pass(tours, DECOMPOSITION.edges, long_only, lambda _: None)

    @property
    def _over(self) -> bool:
        self._search.workers.check()
        return self._search.on_target or time.monotonic() >= self._end

    def _sizes(self) -> Iterator[tuple[int, int]]:
        """The tours and the edges per cell, pass by pass. A cluster wants many cells."""
        search = self._search
        if search.seconds_left == math.inf:
            for tours in DECOMPOSITION.passes * (search.runs or 1):
                yield tours, DECOMPOSITION.edges
            return
        roomy = (
            not self._remote
            and self._affordable(DECOMPOSITION.roomy_edges) >= DECOMPOSITION.passes[-1]
        )
        edges = DECOMPOSITION.roomy_edges if roomy else DECOMPOSITION.edges
        tours = max(DECOMPOSITION.passes[0], self._affordable(edges))
        yield DECOMPOSITION.passes[0], edges
        while True:
            yield tours, edges

    def _affordable(self, edges: int) -> int:
        """The tours per cell of this size with which the passes would fill the time."""
        search = self._search
        share = search.seconds_left / DECOMPOSITION.passes_in_time / search.instance.n * edges
        return int(
            min(DECOMPOSITION.most_tours, affordable_tours(edges, share, search.workers.threads))
        )

    def start(self) -> None:
        """The user's tour, or a greedy one; then 3-opt."""
        space, workers, known = (
            self._space,
            self._search.workers.unhurried(self._search.workers.threads),
            self._search.best.tour,
        )

        def shortest_first(edges: Array) -> Array:
            return edges[ascending(edge_lengths(space, edges))]

        def between(ends: Array) -> Array:
            plain = space.take(ends)._replace(fixed=NO_FIXED)
            return shortest_first(ends[nearest_only(plain, DECOMPOSITION.nearest, workers)])

        if known is not None:
            self._accept(self._duplicates.points_along(known))
        self._accept(greedy_tour(space, shortest_first(self._near), between))
        self._publish_graph()
        lists = candidate_lists(space, np.zeros(len(self._tour)), self._near)
        self._accept(polished(lists, self._tour, 0, self._search.seed, workers))

    def _pass(
        self, tours: int, edges: int, long_only: bool, step: Callable[[float], object]
    ) -> None:
        """Later waves find their edges again by city, since earlier ones rearrange the tour."""
        if self._over:
            return
        first = self._tour
        groups = cell_edges(self._space, first, self._random, long_only, edges)
        for span in spans(len(groups), len(groups) or 1 if self._remote else DECOMPOSITION.wave):
            if self._over:
                return
            place = np.argsort(self._tour)
            parts = [
                cut_out(self._space, self._tour, own)
                for box in groups[slice(*span)]
                if len(own := _still_there(first, box, place)) > 3
            ]
            seconds = self._end - time.monotonic()
            cells = [
                Subproblem(space, own, tours, int(self._random.integers(2**62)), seconds)
                for _, space, own in parts
            ]
            found = self._improved(cells, partial(step, self._search.best.value))
            self._put_back(
                [
                    change_of(cities, old, new)
                    for (cities, _, old), new in zip(parts, found, strict=True)
                    if new is not None
                ]
            )

    def _improved(self, cells: list[Subproblem], step: Callable[[], object]) -> list[Array | None]:
        workers = self._search.workers
        if not self._remote:
            threads = max(1, workers.threads // max(len(cells), 1))
            within = replace(
                workers, threads=threads, hurry_at=self._end, deadline=self._end, quiet=True
            )
            return workers.map(lambda cell: (improved_tour(cell, within), step())[0], cells)
        found: list[Array | None] = [None] * len(cells)
        for index, tour in self._remote(improved_tour, cells, replace(workers, deadline=self._end)):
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
            self._search.offer(self._duplicates.cities_along(tour))
        return better

    def _publish_graph(self) -> None:
        """Each cell had a graph of its own. What is left to show is the tour among near edges."""
        search, lengths = self._search, edge_lengths(self._space, self._near)
        scored = self._duplicates.spread(
            ScoredEdges(self._near, -lengths, self._tour, np.zeros(len(self._tour)))
        )
        scored = replace(
            scored, tour=search.best.tour, penalties=None, details={"seed": search.seed}
        )
        search.use_graph(Graph.from_draft(search.instance, scored.tidied(), "cells"), own=True)


def _still_there(first: Array, box: Array, place: Array) -> Array:
    """The present places of those edges of the `first` tour that the tour still has."""
    n = len(first)
    a, b = place[first[box]], place[first[(box + 1) % n]]
    return np.sort(np.append(a[(a + 1) % n == b], b[(b + 1) % n == a]))
