"""The copies of a city, such as several orders for one address.

Copies are 0 apart, and equally far from every other city. They make a great many tours tie, which
fills the candidate lists of a search, and which a proof would have to rule out one by one. So the
first of them, their *place*, stands for all. Points that differ only by rounding, as on two laps of
a circle, do the same harm, and count as copies too.

A search may always merge copies (`Places`). A proof needs a merged task whose tours are no longer
than the original's (`Copies`). The triangle inequality ensures that; where it fails, see `detours`.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._runtime import Array, Const, Matrix, Vector, Workers, kernel
from .distances import EUCLIDEAN, GEO, GEOM, MATRIX, ROADS, SPLIT, TABLE, Space
from .graphs.scored_edges import ScoredEdges
from .instance import Instance
from .rounding import ONE_OPERATION, of_each_length

FEWEST_PLACES = 5  # the solvers need that many, so some copies may have to stay apart
MOST_PLACES = 2000  # among which detours are sought, in matrices of 32 MB
LAST_DIGITS = 2.0**-44  # of a point's largest coordinate: what some hundred operations can change
NEGLIGIBLE = 2.0**-36  # of the extent of all points, which may be small beside their coordinates


def first_copies(space: Space, free: Array, exact: bool = False) -> Array | None:
    """For each city, the first of its copies; or None if a quick test rules out all copies.

    Only the cities in the mask `free` are merged; if `exact`, only where all digits agree.
    """
    if space.kind in (ROADS, TABLE, SPLIT):  # a matrix with copies is not borrowed
        return None
    if space.kind == MATRIX:
        return _firsts_in_matrix(space.data, free)
    return _firsts_among_points(space.data, free, 0.0 if exact else LAST_DIGITS)


def _firsts_in_matrix(matrix: Array, free: Array) -> Array | None:
    """Copies have the same row and the same column."""
    n = len(matrix)
    is_zero = matrix == 0
    if np.count_nonzero(is_zero) == n:
        return None
    first = np.arange(n)
    has_zero = np.count_nonzero(is_zero, axis=1) > 1
    seen: dict[bytes, int] = {}
    for city in np.flatnonzero(free & has_zero).tolist():
        lengths = np.concatenate((matrix[city], matrix[:, city])) + 0.0  # which turns -0.0 into 0.0
        first[city] = seen.setdefault(lengths.tobytes(), city)
    return first


def _firsts_among_points(all_points: Array, free: Array, share: float) -> Array | None:
    """Copies agree along each axis, but for this `share` of their largest coordinate."""
    keys = np.empty(len(all_points))
    count, largest = _fill_keys(all_points, free, keys)
    keys = keys[:count]
    keys.sort()
    if _least_step(keys) > 8 * share * largest:
        return None
    points = all_points[free]
    extent = np.ptp(points, axis=0).max()
    noise = np.minimum(share * np.abs(points).max(axis=1), NEGLIGIBLE * extent)
    levels = np.array([_levels(values, noise) for values in points.T])
    order = np.lexsort(levels)  # copies are now together, the first one first
    is_first = np.append(True, np.diff(levels[:, order]).any(axis=0))
    cities = np.flatnonzero(free)[order]
    first = np.arange(len(all_points))
    first[cities] = cities[is_first][np.cumsum(is_first) - 1]
    return first


@kernel
def _fill_keys(
    points: Const[Matrix[np.float64]], free: Const[Vector[np.bool_]], keys: Vector[np.float64]
) -> tuple[int, float]:
    """Give each free point a number that only its copies are likely to come near.

    Return how many there are, and their largest coordinate.
    """
    count = 0
    largest = 0.0
    for a in range(len(points)):
        if free[a]:
            x, y, z = points[a, 0], points[a, 1], points[a, 2]
            keys[count] = x + math.pi * y + math.e * z
            largest = max(largest, abs(x), abs(y), abs(z))
            count += 1
    return count, largest


@kernel
def _least_step(keys: Const[Vector[np.float64]]) -> float:
    least = np.inf
    for i in range(1, len(keys)):
        least = min(least, keys[i] - keys[i - 1])
    return least


def _levels(values: Array, noise: Array) -> Array:
    """The rank of each value, where one that is within its `noise` of the next shares its rank.

    Rounding to a grid would not do, since a line of the grid can pass between two copies.
    """
    order = np.argsort(values, kind="stable")
    noise = noise[order]
    is_step = np.diff(values[order]) > np.minimum(noise[1:], noise[:-1])
    levels = np.zeros(len(values), np.int64)
    levels[order[1:]] = np.cumsum(is_step)
    return levels


@dataclass(frozen=True)
class Places:
    """Which cities share a place. The copies of a place form a *chain*, in the order of numbers."""

    place: Array  # of each city
    first: Array  # the city that stands for each place

    def tour_in(self, tour: Array) -> Array:
        """The places, in the order in which a tour passes their first cities."""
        places = self.place[tour]
        return np.asarray(places[self.first[places] == tour])

    def edges_in(self, scored: ScoredEdges) -> ScoredEdges:
        """The edges between first cities, as edges between their places."""
        places = self.place[scored.edges]
        between_firsts = (self.first[places] == scored.edges).all(axis=1)
        return replace(scored, edges=places).rows(between_firsts)

    @cached_property
    def _chains(self) -> tuple[Array, Array]:
        """All cities, chain after chain; and the bounds of each chain in that list."""
        cities = np.argsort(self.place, kind="stable")
        return cities, np.append(0, np.cumsum(np.bincount(self.place)))

    def cities_along(self, tour: Array) -> Array:
        """Follow a closed tour from place 0, through the chains forwards and backwards in turn."""
        tour = np.roll(tour, -int(tour.argmin()))
        if len(self.first) == len(self.place):
            return self.first[tour]
        cities, bounds = self._chains
        sizes = np.diff(bounds)[tour]
        visit = np.repeat(np.arange(len(tour)), sizes)
        along = np.arange(len(visit)) - (np.cumsum(sizes) - sizes)[visit]
        along = np.where(visit % 2, sizes[visit] - 1 - along, along)
        return cities[bounds[tour[visit]] + along]

    def spread(self, scored: ScoredEdges) -> ScoredEdges:
        """Turn a graph of the places into one of the cities, which holds `cities_along` its tours.

        An edge joins the heads of two chains, and their tails. At place 0 it also joins head to
        tail, which lets a tour of an odd number of chains close.
        """
        assert scored.tour is not None and scored.penalties is not None
        tour, penalties = self.cities_along(scored.tour), scored.penalties[self.place]
        scored = replace(scored, tour=tour, penalties=penalties)
        if len(self.first) == len(self.place):
            return replace(scored, edges=self.first[scored.edges])
        cities, bounds = self._chains
        head, tail = self.first, cities[bounds[1:] - 1]
        u, v = scored.edges.T
        double = (head[u] != tail[u]) | (head[v] != tail[v])
        crossed = double & ((u == 0) | (v == 0))
        links = np.flatnonzero(np.diff(self.place[cities]) == 0)
        top = scored.scores.max(initial=1.0)
        parts = [
            (head[u], head[v], scored.scores),
            (tail[u[double]], tail[v[double]], scored.scores[double]),
            (head[u[crossed]], tail[v[crossed]], scored.scores[crossed]),
            (tail[u[crossed]], head[v[crossed]], scored.scores[crossed]),
            (cities[links], cities[links + 1], np.full(len(links), top)),
        ]
        one, other, scores = (np.concatenate(column) for column in zip(*parts, strict=True))
        return replace(scored, edges=np.column_stack((one, other)), scores=scores)


@dataclass(frozen=True)
class Copies(Places):
    """A task on its places alone, which count in the order of their first cities."""

    merged: Instance
    via: Array | None = None  # if the lengths of `merged` are those of `detours`

    def tour_out(self, tour: Array) -> Array:
        """All cities along a tour of the places. Copies that no detour needs follow their first."""
        position = np.empty(len(tour))
        position[tour] = np.arange(len(tour))
        position = position[self.place]
        for city, after in self._detours(tour)[0].items():
            position[city] = after
        return np.argsort(position, kind="stable")

    def are_too_few_for(self, tour: Array) -> bool:
        """Whether some detour of this tour of the places finds no spare copy to pass through."""
        return self._detours(tour)[1]

    def _detours(self, tour: Array) -> tuple[dict[int, float], bool]:
        if self.via is None:
            return {}, False
        from .detours import copies_passed

        return copies_passed(tour, self.merged.closed, self.via, self.place)


def merged_copies(task: Instance, exact: bool = True, most: float = math.inf) -> Copies | None:
    """The task on its places, with the lengths between their first cities.

    None if it has no copies, or more than `most` places.
    """
    free = np.ones(task.n, bool)  # a city with a fixed edge, or an end of the path, stays apart
    for city in (task.start, task.end):
        if city is not None:
            free[city] = False
    if task.fixed_edges is not None:
        free[task.fixed_edges] = False
    head = first_copies(task.space, free, exact)
    if head is None:
        return None
    spare = np.flatnonzero(head != np.arange(task.n))
    lacking = max(FEWEST_PLACES - (task.n - len(spare)), 0)
    if len(spare) <= lacking or task.n - len(spare) > most:
        return None
    head[spare[:lacking]] = spare[:lacking]
    first = np.flatnonzero(head == np.arange(task.n))
    place = np.searchsorted(first, head)
    merged = replace(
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
    return Copies(place, first.astype(np.int32), merged)


def copies_in(
    task: Instance, proving: bool = False, workers: Workers | None = None
) -> Copies | None:
    """The copies of a task; None if it has none, or merging them is not safe or would not pay.

    No tour of the task is shorter than the best of the merged one. When `proving`, more time is
    spent, until the `workers` are hurried; and copies must be exact, since others make a tour grow
    in its last digits when they are put back.
    """
    kind = task.space.kind
    if task.residuals is not None or kind in (GEO, GEOM):  # under these, even copies are 1 apart
        return None
    if kind == EUCLIDEAN:
        copies = merged_copies(task, exact=proving)
    else:
        copies = merged_copies(task, most=MOST_PLACES)
    if copies is None:
        return None
    if kind == EUCLIDEAN:  # the inequality holds, but for the rounding of each root
        rounding = task.rounding.plus(of_each_length(8 * ONE_OPERATION, task.n, 0.0))
        return replace(copies, merged=replace(copies.merged, rounding=rounding))
    from .detours import with_detours

    found = with_detours(copies.merged, copies.place, proving, workers or Workers(1))
    return None if found is None else Copies(copies.place, copies.first, *found)
