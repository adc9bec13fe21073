"""A tour from ranked edges, by greedy matching (Bentley, 1992)."""

from collections.abc import Callable

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, below, kernel
from ..problem import Space, distance, fixed_pairs

FEW_PATHS = 500  # up to here, joining paths in quadratic time is cheap
MOST_PAIRS = 25_000_000  # of paths that are compared in joining them, which takes under a second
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


class Paths:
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
    paths = Paths(space)
    paths.join(edges)
    while between and paths.count > FEW_PATHS:
        before = paths.count
        paths.join(between(paths.ends()))
        if before - paths.count <= 0.05 * before:
            break
    return paths.chained()
