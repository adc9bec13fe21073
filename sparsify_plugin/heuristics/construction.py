"""A good tour from ranked edges: greedy matching (Bentley, 1992), then local search."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, Workers, kernel, spans, stream_seed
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
from .local_search.array_tour import array_tour
from .local_search.candidate_lists import CandidateLists, candidate_lists
from .local_search.kicks import improve
from .parameters import CONSTRUCTION


@kernel
def _match(
    edges: Const[Matrix[np.int32]], links: Matrix[np.int64], far_end: Vector[np.int64]
) -> None:
    """Take each edge in turn that joins the ends of two different paths."""
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        if links[a, 1] < 0 and links[b, 1] < 0 and far_end[a] != b and a != b:
            links[a, np.int64(links[a, 0] >= 0)] = b
            links[b, np.int64(links[b, 0] >= 0)] = a
            c, d = far_end[a], far_end[b]
            far_end[c], far_end[d] = d, c


@kernel
def _chain(
    space: Space,
    links: Const[Matrix[np.int64]],
    far_end: Const[Vector[np.int64]],
    ends: Vector[np.int64],
    tour: Vector[np.int64],
) -> None:
    """Walk each path, then jump to the nearest end of another. `ends` has one end per path."""
    left, done, chosen, a = len(ends), 0, 0, ends[0]
    while left:
        left -= 1
        ends[chosen], before = ends[left], -1
        while a >= 0:
            tour[done] = a
            done += 1
            before, a = a, links[a, np.int64(links[a, 0] == before)]
        least = np.inf
        for i in range(left):
            for b in (ends[i], far_end[ends[i]]):
                length = distance(space, before, b)
                if length < least:
                    least, chosen, a = length, i, b


def greedy_tour(
    space: Space, edges: Array, between: Callable[[Array], Array] | None = None
) -> Array:
    """The tour that takes the fixed edges, then as many of `edges` as it can, in their order.

    Joining many paths takes quadratic time, so first `between(ends)` may offer further edges.
    """
    n = len(space.data)
    links, far_end = np.full((n, 2), -1), np.arange(n)
    edges = np.concatenate((fixed_pairs(space), edges)) if len(space.fixed) else edges
    _match(np.require(edges, np.int32, ["C", "W"]), links, far_end)
    left = 2 * n
    while (
        between
        and CONSTRUCTION.few_ends < len(loose := np.flatnonzero(links[:, 1] < 0)) < 0.95 * left
    ):
        _match(np.require(between(loose), np.int32, ["C", "W"]), links, far_end)
        left = len(loose)
    tour = np.empty(n, np.int64)
    ends = np.flatnonzero((links[:, 1] < 0) & (np.arange(n) <= far_end))
    _chain(space, links, far_end, ends, tour)
    return tour


def polished(lists: CandidateLists, tour: Array, kicks: int, seed: int, workers: Workers) -> Array:
    """`tour` after 3-opt and `kicks` kicks. It is never longer than before."""
    n = len(tour)
    if n < 4:
        return tour
    state, stream = array_tour(tour), np.array([stream_seed(seed, n, kicks, 1), 0])
    rounds = [(first, stop, 0) for first, stop in spans(n, 20_000)]
    rounds += [(0, 0, stop - first) for first, stop in spans(kicks, 5000)]
    for first, stop, count in rounds:
        if workers.late or (count and workers.hurried):
            break
        improve(lists, state, first, stop, count, stream)
    return state.city.astype(np.int64)


def rerouted(instance: Instance, scored: ScoredEdges, seed: int, workers: Workers) -> ScoredEdges:
    """Search on, with ever more kicks, while the tour uses a road that does not exist."""
    n, tour = instance.n, scored.tour
    assert tour is not None
    if instance.missing_length == np.inf or math.isfinite(instance.tour_length(tour)):
        return scored
    edges = all_roads(instance)
    edges = edges[city_ranks(n, edges, ascending(edge_lengths(instance.space, edges))) < 30]
    lists = candidate_lists(instance.space, np.zeros(n), edges)
    for kicks in sorted({min(rounds * n, CONSTRUCTION.most_kicks) for rounds in (1, 4, 16, 64)}):
        tour = polished(lists, tour, kicks, seed, workers)
        if math.isfinite(instance.tour_length(tour)):
            break
    return replace(scored, tour=tour)
