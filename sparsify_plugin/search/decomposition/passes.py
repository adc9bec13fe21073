"""A quick tour, then pass after pass over all cells.

Without a time limit the passes are fixed. With one, the first pass is a cheap one, and its time
tells how many tours per cell the later passes can afford.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._runtime import Array, Workers, progress_bar, spans, stream_seed
from ...problem import ROADS, Graph, ScoredEdges, edge_lengths
from ..candidates import nearest_only, places_in_tree_order
from ..local_search.candidate_lists import candidate_lists
from ..parameters import DECOMPOSITION, QUICK_TOUR
from ..polishing import polished
from ..quick_tour import greedy_on
from ..search import Search
from ..sizes import HUGE, LARGE
from .changes import Change, change_of, with_changes
from .subproblems import Outcome, Subproblem, cell_edges, cut_out, improved_tour, tour_length

# Runs a function on each task elsewhere, and yields (index, result) until the workers' deadline
RemoteMap = Callable[[Callable[[Any], Any], Sequence[Any], Workers], Iterator[tuple[int, Any]]]


def wants_decomposition(search: Search, shared: bool) -> bool:
    """Whether cells suit this instance better than one population. A cluster may be `shared`."""
    space = search.instance.space
    most = LARGE if shared else HUGE
    return search.instance.n > most and not space.is_matrix and space.kind != ROADS


class Decomposition:
    """The search of a large instance. It tells `search` of each better tour."""

    def __init__(self, search: Search, remote: RemoteMap | None = None) -> None:
        self._began = time.monotonic()
        self._search = search
        self._remote = remote
        self._space, self._places = places_in_tree_order(search.instance.space)
        search.workers.check()
        self._random = np.random.default_rng(stream_seed(search.seed, 4))
        self._near = nearest_only(self._space, QUICK_TOUR.nearest, search.workers)
        self._tour = np.arange(len(self._space.data))
        self._length = math.inf
        self._end = search.workers.deadline  # of the work in cells

    def run(self) -> None:
        """Search until the passes or the time are used up, or two passes in a row gain nothing."""
        self.start()
        try:
            self.polish()
            self._all_passes()
        finally:
            self.publish_graph()

    def _all_passes(self) -> None:
        idle = 0
        with progress_bar("cells", None) as show:
            for tours, edges in self._sizes():
                before = self._length
                self.improve(tours, edges, show)
                idle = 0 if self._length < before else idle + 1
                if idle == 2 or self._is_over:
                    break

    def start(self) -> None:
        """Take the user's tour, or a greedy one."""
        search, space = self._search, self._space
        workers = search.workers.unhurried(search.workers.threads)
        if search.best.tour is not None:
            self._accept(self._places.tour_in(search.best.tour))
        self._accept(greedy_on(space, self._near, workers))
        search.workers.check()
        # Putting the last cells back, and the final graph, take a part of the time so far.
        self._end -= DECOMPOSITION.finishing_share * (time.monotonic() - self._began)

    def polish(self) -> None:
        """3-opt on the whole tour. At a million cities, even preparing it takes a second."""
        if self._is_over:
            return
        search = self._search
        lists = candidate_lists(self._space, np.zeros(len(self._tour)), self._near)
        workers = replace(search.workers, deadline=self._end)
        self._accept(polished(lists, self._tour, 0, search.seed, workers))

    def improve(
        self, tours: int, edges: int | None = None, show: Callable[[float], object] = float
    ) -> None:
        """One pass over the long edges, and one over all, in cells of this many tours and edges."""
        self._pass(tours, DECOMPOSITION.long_edges, True, show)
        self._pass(tours, edges or DECOMPOSITION.edges, False, show)

    @property
    def _is_over(self) -> bool:
        self._search.workers.check()
        return self._search.on_target or time.monotonic() >= self._end

    def _sizes(self) -> Iterator[tuple[int, int]]:
        """The tours and the edges per cell, pass by pass."""
        if self._end == math.inf:
            cities, factors = zip(*DECOMPOSITION.factors, strict=True)
            factor = float(np.interp(len(self._tour), cities, factors))
            for tours in DECOMPOSITION.passes * (self._search.runs or 1):
                yield round(factor * tours), DECOMPOSITION.edges
            return
        tours, edges = DECOMPOSITION.first_in_time, DECOMPOSITION.edges
        passes_left = DECOMPOSITION.passes_in_time
        while True:
            began = time.monotonic()
            yield tours, edges
            now = time.monotonic()
            affordable = tours * (self._end - now) / max(now - began, 1e-9)  # in all later passes
            passes = max(1, min(passes_left, int(affordable / DECOMPOSITION.passes[0])))
            tours = int(
                np.clip(affordable / passes, DECOMPOSITION.first_in_time, DECOMPOSITION.most_tours)
            )
            passes_left = passes - 1
            if tours >= DECOMPOSITION.passes[-1] and not self._remote:  # a cluster wants many cells
                edges = DECOMPOSITION.roomy_edges

    def _pass(
        self, tours: int, edges: int, long_only: bool, show: Callable[[float], object]
    ) -> None:
        """Later waves find their edges again by city, since earlier ones rearrange the tour."""
        if self._is_over:
            return
        first = self._tour
        boxes = cell_edges(self._space, first, self._random, long_only, edges)
        wave = max(len(boxes), 1) if self._remote else DECOMPOSITION.wave
        for begin, stop in spans(len(boxes), wave):
            if self._is_over:
                return
            place = np.empty_like(self._tour)
            place[self._tour] = np.arange(len(place))
            present = [_still_there(first, box, place) for box in boxes[begin:stop]]
            self._wave([places for places in present if len(places) > 3], tours, show)

    def _wave(self, boxes: list[Array], tours: int, show: Callable[[float], object]) -> None:
        """Improve the cells whose edges begin at these places, and put them back."""
        parts = [cut_out(self._space, self._tour, places) for places in boxes]
        seconds = self._end - time.monotonic()
        cells = [
            Subproblem(space, own, tours, int(self._random.integers(2**62)), seconds)
            for _, space, own in parts
        ]
        outcomes = self._improved(cells, lambda: show(self._search.best.value))
        changes = []
        for (cities, _, old), outcome in zip(parts, outcomes, strict=True):
            self._search.work += outcome.work
            if outcome.tour is not None:
                changes.append(change_of(cities, old, outcome.tour))
        self._put_back(changes)

    def _improved(self, cells: list[Subproblem], step: Callable[[], object]) -> list[Outcome]:
        workers = self._search.workers
        if self._remote:
            outcomes = [Outcome()] * len(cells)
            until_end = replace(workers, deadline=self._end)
            for index, outcome in self._remote(improved_tour, cells, until_end):
                outcomes[index] = outcome
                step()
            return outcomes
        threads = max(1, workers.threads // max(len(cells), 1))
        within = replace(
            workers, threads=threads, hurry_at=self._end, deadline=self._end, quiet=True
        )

        def improve(cell: Subproblem) -> Outcome:
            outcome = improved_tour(cell, within)
            step()
            return outcome

        # Past the deadline each cell ends at once, and those that are done must not be lost.
        return replace(workers, deadline=math.inf).map(improve, cells)

    def _put_back(self, changes: list[Change]) -> None:
        """If joining the subtours costs more than all cells gained, try half of them."""
        while changes:
            if self._accept(with_changes(self._space, self._tour, changes, self._near)):
                return
            changes = changes[: len(changes) // 2]

    def _accept(self, tour: Array) -> bool:
        """Keep a tour if it is the shortest so far, and return whether it is."""
        length = tour_length(self._space, tour)
        if length >= self._length:
            return False
        self._tour, self._length = tour, length
        self._search.offer(self._places.cities_along(tour))
        return True

    def publish_graph(self) -> None:
        """Each cell had a graph of its own. What is left to show is the tour among near edges."""
        search = self._search
        scores = -edge_lengths(self._space, self._near)
        scored = self._places.spread(
            ScoredEdges(self._near, scores, self._tour, np.zeros(len(self._tour)))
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
