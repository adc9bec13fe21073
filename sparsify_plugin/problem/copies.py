"""Merging the copies of a city, such as several orders for one address.

Copies are 0 apart, and equally far from every other city. They make a great many tours tie, which
a proof would have to rule out one by one. Under the triangle inequality nothing is lost by visiting
them together, so one of them, their *place*, can stand for all.

Rounded lengths and real driving times break that inequality: a spare copy of v can make the way
from a to b shorter than the direct road. The merged task therefore gets the shortest ways through
places that have copies. No tour of the original is shorter than the best tour of the merged task,
and that tour is one of the original if each place has a spare copy for every way through it. In the
rare case that one has too few, `Copies.are_too_few_for` says so.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, kernel
from .distances import EUCLIDEAN, GEO, GEOM, MATRIX, ROADS, Space
from .edges import tour_edges
from .graphs.scored_edges import ScoredEdges
from .instance import Instance
from .matrices import matrix_space
from .rounding import ONE_OPERATION, of_each_length

MERGED_FROM = 14  # cities; fewer are solved by dynamic programming, which ties do not slow
FEWEST_PLACES = 5  # the solvers need that many, so some copies may have to stay apart
MOST_PLACES = 2000  # for which points become a matrix
WORK, PROVING_WORK = 5e7, 2e9  # triangles checked: for a good tour, and for a proof
WORTH_A_MATRIX = 0.05  # the share of copies from which points give up their map for shorter ways
LEAST_GAIN = 2.0**-48  # of its length; a way that gains less owes that to floating point
DIRECT = -1


@dataclass(frozen=True)
class Copies:
    """A task on its places alone, which count in the order of their first cities."""

    merged: Instance
    place: Array  # of each city
    first: Array  # the city that stands for each place
    via: Array | None = None  # a place on the shortest way between two, or DIRECT

    def tour_in(self, tour: Array) -> Array:
        """The places, in the order in which a tour passes their first cities."""
        places = self.place[tour]
        return np.asarray(places[self.first[places] == tour])

    def tour_out(self, tour: Array) -> Array:
        """All cities along a tour of the places. Copies that no way needs follow their first."""
        position = np.empty(len(tour))
        position[tour] = np.arange(len(tour))
        position = position[self.place]
        for city, after in self._detours(tour)[0].items():
            position[city] = after
        return np.argsort(position, kind="stable")

    def are_too_few_for(self, tour: Array) -> bool:
        """Whether some way of this tour of the places finds no spare copy to pass through."""
        return self._detours(tour)[1]

    def edges_in(self, scored: ScoredEdges) -> ScoredEdges:
        """The edges between first cities, as edges between their places."""
        places = self.place[scored.edges]
        between_firsts = (self.first[places] == scored.edges).all(axis=1)
        return replace(scored, edges=places).rows(between_firsts)

    def _detours(self, tour: Array) -> tuple[dict[int, float], bool]:
        """Where along the tour spare copies are passed; and whether more would be needed."""
        positions: dict[int, float] = {}
        too_few = False
        if self.via is None:
            return positions, too_few
        legs = tour_edges(tour, self.merged.closed)
        for leg in np.flatnonzero(self.via[legs[:, 0], legs[:, 1]] != DIRECT).tolist():
            way = _places_between(self.via, *legs[leg])
            extended = dict(positions)
            for step, place in enumerate(way, 1):
                copies = np.flatnonzero(self.place == place)[1:].tolist()
                spare = [city for city in copies if city not in extended]
                if not spare:
                    too_few = True
                    break
                extended[spare[0]] = leg + step / (len(way) + 1)
            else:
                positions = extended
        return positions, too_few


def _places_between(via: Array, a: int, b: int) -> list[int]:
    """Those on the shortest way from `a` to `b`."""
    way, ahead = [a], [b]
    while ahead:
        between = int(via[way[-1], ahead[-1]])
        if between == DIRECT:
            way.append(ahead.pop())
        else:
            ahead.append(between)
    return way[1:-1]


def copies_in(task: Instance, proving: bool = False) -> Copies | None:
    """The copies of a task; None if it has none, or merging them is not safe or would not pay.

    More time is spent on it when `proving`.
    """
    if task.n < MERGED_FROM or task.residuals is not None:
        return None
    head = _heads(task)
    if head is None:
        return None
    first = np.flatnonzero(head == np.arange(task.n))
    place = np.searchsorted(first, head)
    copies = Copies(_task_on(task, first, place), place, first.astype(np.int32))
    if task.space.kind == EUCLIDEAN:  # the inequality holds, but for the rounding of each root
        rounding = task.rounding.plus(of_each_length(8 * ONE_OPERATION, task.n, 0.0))
        return replace(copies, merged=replace(copies.merged, rounding=rounding))
    return _with_shortest_ways(copies, PROVING_WORK if proving else WORK)


def _heads(task: Instance) -> Array | None:
    """For each city, the first of its copies; None if no city has any."""
    if not _may_have_copies(task.space):
        return None
    free = np.ones(task.n, bool)  # a city with a fixed edge, or an end of the path, stays apart
    free[[city for city in (task.start, task.end) if city is not None]] = False
    if task.fixed_edges is not None:
        free[task.fixed_edges] = False
    find = _heads_in_matrix if task.space.kind == MATRIX else _heads_among_points
    head = find(task.space.data, np.flatnonzero(free))
    spare = np.flatnonzero(head != np.arange(task.n))
    lacking = max(FEWEST_PLACES - (task.n - len(spare)), 0)
    head[spare[:lacking]] = spare[:lacking]
    return head if len(spare) else None


def _may_have_copies(space: Space) -> bool:
    """A quick test, which nearly every instance without copies fails."""
    n = len(space.data)
    if space.kind in (ROADS, GEO, GEOM):  # under the last two, even copies are 1 apart
        return False
    if space.kind == MATRIX:
        return bool(np.count_nonzero(space.data) < n * (n - 1))
    x, y, z = space.data.T
    keys = np.sort(x + math.pi * y + math.e * z)
    return bool(np.count_nonzero(keys[1:] == keys[:-1]))


def _heads_in_matrix(matrix: Array, cities: Array) -> Array:
    """Of the `cities`, copies have the same row and the same column."""
    head = np.arange(len(matrix))
    has_zero = np.count_nonzero(matrix, axis=1) < len(matrix) - 1
    seen: dict[bytes, int] = {}
    for city in cities[has_zero[cities]].tolist():
        lengths = np.concatenate((matrix[city], matrix[:, city])) + 0.0  # which turns -0.0 into 0.0
        head[city] = seen.setdefault(lengths.tobytes(), city)
    return head


def _heads_among_points(points: Array, cities: Array) -> Array:
    head = np.arange(len(points))
    order = cities[np.lexsort(points[cities].T)]  # copies are now together, the first one first
    is_first = np.ones(len(order), bool)
    is_first[1:] = (points[order[1:]] != points[order[:-1]]).any(axis=1)
    head[order] = order[is_first][np.cumsum(is_first) - 1]
    return head


def _task_on(task: Instance, first: Array, place: Array) -> Instance:
    return replace(
        task,
        space=task.space.take(first),
        coordinates=None if task.coordinates is None else task.coordinates[first],
        labels=None,
        fixed_edges=None if task.fixed_edges is None else place[task.fixed_edges].astype(np.int32),
        start=None if task.start is None else int(place[task.start]),
        end=None if task.end is None else int(place[task.end]),
        routes=None,
        known_tour=None,
    )


def _with_shortest_ways(copies: Copies, work: float) -> Copies | None:
    task, m = copies.merged, len(copies.first)
    with_copies = np.flatnonzero(np.bincount(copies.place) > 1)
    if m > MOST_PLACES or len(with_copies) * m * m > work:
        return None
    direct = task.matrix()
    if direct.min() < 0:
        return None
    ways, via = direct.copy(), np.full((m, m), DIRECT, np.int32)
    _shorten(ways, via, with_copies)
    if task.fixed_edges is not None:  # a tour takes their own roads
        a, b = task.fixed_edges.T
        for pairs in [(a, b)] if task.directed else [(a, b), (b, a)]:
            ways[pairs] = direct[pairs]
            via[pairs] = DIRECT

    # Each round of `_shorten` may pass over one tiny gain; among short whole numbers there is none.
    rounding = of_each_length(2 * (len(with_copies) + 1) * LEAST_GAIN, m, 0.0)
    if task.integral:
        rounding = rounding._replace(exact_below=0.25 / LEAST_GAIN)
    task = replace(task, rounding=task.rounding.plus(rounding))
    shorter = via != DIRECT
    if not shorter.any():
        return replace(copies, merged=task)
    if np.isinf(direct[shorter]).any():  # without its spare copy, such a way is no tour at all
        return None
    if task.coordinates is not None and m > (1 - WORTH_A_MATRIX) * len(copies.place):
        return None
    space = matrix_space(ways)
    task = replace(
        task, metric="EXPLICIT", space=space, coordinates=None, missing_length=space.missing
    )
    return replace(copies, merged=task, via=via)


@kernel
def _shorten(
    ways: Matrix[np.float64], via: Matrix[np.int32], through: Const[Vector[np.int64]]
) -> None:
    """Floyd and Warshall's shortest ways, which may pass the places `through` only."""
    for v in through:
        for a in range(len(ways)):
            to_v = ways[a, v]
            for b in range(len(ways)):
                length = to_v + ways[v, b]
                if length < ways[a, b] * (1 - LEAST_GAIN):
                    ways[a, b] = length
                    via[a, b] = v
