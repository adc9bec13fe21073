"""A good tour from ranked edges: greedy matching, then local search."""

from collections.abc import Callable

import numpy as np

from ..instances import Space, distance, fixed_pairs
from ..runtime import Array, Workers, kernel, spans, stream_seed
from .ring import new_ring
from .search import improve
from .terrain import Terrain

FEW_ENDS = 2000


@kernel
def _match(edges: Array, links: Array, far_end: Array) -> None:
    """Take each edge in turn that joins the ends of two different paths."""
    for e in range(len(edges)):
        a, b = edges[e, 0], edges[e, 1]
        if links[a, 1] < 0 and links[b, 1] < 0 and far_end[a] != b and a != b:
            links[a, np.int64(links[a, 0] >= 0)] = b
            links[b, np.int64(links[b, 0] >= 0)] = a
            c, d = far_end[a], far_end[b]
            far_end[c], far_end[d] = d, c


@kernel
def _chain(space: Space, links: Array, far_end: Array, ends: Array, tour: Array) -> None:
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
    edges = np.concatenate((fixed_pairs(space), edges)) if len(space.mates) else edges
    _match(np.require(edges, np.int32, ["C", "W"]), links, far_end)
    left = 2 * n
    while between and FEW_ENDS < len(loose := np.flatnonzero(links[:, 1] < 0)) < 0.95 * left:
        _match(np.require(between(loose), np.int32, ["C", "W"]), links, far_end)
        left = len(loose)
    tour = np.empty(n, np.int64)
    ends = np.flatnonzero((links[:, 1] < 0) & (np.arange(n) <= far_end))
    _chain(space, links, far_end, ends, tour)
    return tour


def polished(terrain: Terrain, tour: Array, kicks: int, seed: int, workers: Workers) -> Array:
    """`tour` after 3-opt and `kicks` kicks. It is never longer than before."""
    n = len(tour)
    if n < 4:
        return tour
    ring, stream = new_ring(tour), np.array([stream_seed(seed, n, kicks, 1), 0])
    rounds = [(first, stop, 0) for first, stop in spans(n, 20_000)]
    rounds += [(0, 0, stop - first) for first, stop in spans(kicks, 5000)]
    for first, stop, count in rounds:
        if workers.late or (count and workers.hurried):
            break
        improve(terrain, ring, first, stop, count, stream)
    return ring.city.astype(np.int64)
