"""A good tour from ranked edges: greedy matching (Bentley, 1992), then local search."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, Workers, below, kernel, stream_seed
from ..problem import (
    Instance,
    ScoredEdges,
    Space,
    all_roads,
    ascending,
    city_ranks,
    distance,
    edge_lengths,
    fixed_pairs,
)
from ..problem.distances import leg_lengths
from .local_search.array_tour import array_tour
from .local_search.candidate_lists import CandidateLists, candidate_lists
from .local_search.kicks import improve

SKIP_PERCENT = 7  # for first tours; with fewer they are too alike, with more too long
FEW_PATHS = 500  # up to here, joining paths in quadratic time is cheap
MOST_PAIRS = 25_000_000  # of paths that are compared in joining them, which takes under a second
ROADS_PER_CITY = 30  # the shortest, in the search for a tour over scarce roads
MOST_KICKS = 200_000  # in that search; a few seconds
UNLINKED = -1
NO_STREAM = np.empty(0, np.int64)


@kernel
def _match(
    edges: Const[Matrix[np.int32]],
    links: Matrix[np.int64],
    far_end: Vector[np.int64],
    skip_percent: int,
    stream: Vector[np.int64],
) -> int:
    """Take each edge in turn that joins the ends of two different paths; return how many did.

    A city's row of `links` fills from the left. At an end of a path, `far_end` is the other end.
    `skip_percent` of the edges that fit are passed over, at random.
    """
    taken = 0
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        if links[a, 1] != UNLINKED or links[b, 1] != UNLINKED or far_end[a] == b or a == b:
            continue
        if skip_percent and below(stream, 100) < skip_percent:
            continue
        links[a, 0 if links[a, 0] == UNLINKED else 1] = b
        links[b, 0 if links[b, 0] == UNLINKED else 1] = a
        c, d = far_end[a], far_end[b]
        far_end[c] = d
        far_end[d] = c
        taken += 1
    return taken


@kernel
def _chain(
    space: Space,
    links: Const[Matrix[np.int64]],
    far_end: Const[Vector[np.int64]],
    tour: Vector[np.int64],
) -> None:
    """Walk each path, then jump to the nearest end of another.

    If there are too many paths to compare all, only those with nearby numbers are tried.
    """
    ends = np.empty(len(tour), np.int64)  # one of each path
    paths = 0
    for a in range(len(tour)):
        if links[a, 1] == UNLINKED and a <= far_end[a]:
            ends[paths] = a
            paths += 1
    reach = 1 + MOST_PAIRS // paths
    done = 0
    chosen = 0  # the path to walk next, as a position in `ends`
    a = ends[0]
    for left in range(paths - 1, -1, -1):
        ends[chosen] = ends[left]
        before = UNLINKED
        while a != UNLINKED:
            tour[done] = a
            done += 1
            following = links[a, 1] if links[a, 0] == before else links[a, 0]
            before, a = a, following
        least = np.inf
        for i in range(max(chosen - reach, 0), min(chosen + reach, left)):
            for b in (ends[i], far_end[ends[i]]):
                length = distance(space, before, b)
                if length < least:
                    least = length
                    chosen = i
                    a = b


class _Paths:
    """Paths that grow until they are few enough to be chained. They begin as the fixed edges."""

    def __init__(self, space: Space) -> None:
        self.count = n = len(space.data)
        self._space = space
        self._links = np.full((n, 2), UNLINKED)
        self._far_end = np.arange(n)
        if len(space.fixed):
            self.join(fixed_pairs(space))

    def join(self, edges: Array, skip_percent: int = 0, stream: Array = NO_STREAM) -> None:
        edges = np.ascontiguousarray(edges, np.int32)
        self.count -= _match(edges, self._links, self._far_end, skip_percent, stream)

    def ends(self) -> Array:
        return np.flatnonzero(self._links[:, 1] == UNLINKED)

    def chained(self) -> Array:
        tour = np.empty(len(self._links), np.int64)
        _chain(self._space, self._links, self._far_end, tour)
        return tour


def greedy_tour(
    space: Space, edges: Array, between: Callable[[Array], Array] | None = None
) -> Array:
    """The tour that takes the fixed edges, then as many of `edges` as it can, in their order.

    Joining many paths takes quadratic time, so first `between(ends)` may offer further edges.
    """
    paths = _Paths(space)
    paths.join(edges)
    while between and paths.count > FEW_PATHS:
        before = paths.count
        paths.join(between(paths.ends()))
        if before - paths.count <= 0.05 * before:
            break
    return paths.chained()


def greedy_local_optimum(
    lists: CandidateLists, edges: Array, stream: Array, workers: Workers
) -> Array:
    """A greedy tour that puts off a few of its `edges` at random, improved by 3-opt."""
    paths = _Paths(lists.space)
    paths.join(edges, SKIP_PERCENT, stream)
    paths.join(edges)
    tour = array_tour(paths.chained())
    improve(lists, tour, 0, stream, workers)
    return tour.city


def polished(lists: CandidateLists, tour: Array, kicks: int, seed: int, workers: Workers) -> Array:
    """`tour` after 3-opt and `kicks` kicks. It is never longer than before."""
    n = len(tour)
    if n < 4:
        return tour
    state = array_tour(tour)
    stream = np.array([stream_seed(seed, n, kicks, 1), 0])
    improve(lists, state, kicks, stream, workers)
    return state.city.astype(np.int64)


def over_roads(lists: CandidateLists, tour: Array, stream: Array, workers: Workers) -> Array:
    """A tour of nodes like `tour` that uses no missing road, if one is found; or else `tour`."""
    if leg_lengths(lists.space, tour.astype(np.int64), closed=True).max() < lists.space.missing:
        return tour
    from .patching import patched_edges

    edges = patched_edges(lists, tour, stream, workers)
    return tour if edges is None else greedy_tour(lists.space, edges)


def rerouted(instance: Instance, scored: ScoredEdges, seed: int, workers: Workers) -> ScoredEdges:
    """Search on, with ever more kicks, while the tour uses a road that does not exist."""
    n, tour = instance.n, scored.tour
    assert tour is not None
    if instance.missing_length == np.inf or math.isfinite(instance.tour_length(tour)):
        return scored
    roads = all_roads(instance)
    ranks = city_ranks(n, roads, ascending(edge_lengths(instance.space, roads)))
    lists = candidate_lists(instance.space, np.zeros(n), roads[ranks < ROADS_PER_CITY])
    tour = over_roads(lists, tour, np.array([stream_seed(seed, n), 0]), workers)
    for kicks in sorted({min(rounds * n, MOST_KICKS) for rounds in (1, 4, 16, 64)}):
        tour = polished(lists, tour, kicks, seed, workers)
        if math.isfinite(instance.tour_length(tour)):
            break
    return replace(scored, tour=tour)
