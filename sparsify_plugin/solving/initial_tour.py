"""The user's own tour to start from. Cities that it leaves out are inserted where they cost least.

A path is handled as a closed tour through one more city, the hub, which is at length 0 from all
and has fixed edges to any given ends. Cities that fixed edges join form a chain, which moves whole.
"""

from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from .._runtime import Array
from ..errors import InputError
from ..problem import (
    Instance,
    checked_tour,
    fixed_paths,
    fixed_table,
    places_among,
    require_constraints_met,
)
from ..problem.naming import first_double, is_city_number
from .solution import Solution

MOST_PAIRS = 5_000_000  # of a new city and a place for it; beyond, only near places are tried
NEAR_CITIES = 4  # a new city may then go before or after any of so many
_NO_ROAD = 1e300  # finite, so that differences of lengths are numbers


def given_cities(given: Any, roads: Instance, stops: Array | None) -> Array:
    """The cities of `initial_tour` in the task's numbers, without the stops that are gone."""
    kind, values = _kind_and_values(given, roads)
    if len(values) > 1 and values[0] == values[-1]:
        values = values[:-1]
    cities = _by_label(values, roads) if kind == "labels" else _by_number(values, roads)
    counts = np.bincount(cities, minlength=1)
    if counts.max() > 1:
        city = roads.named(int(counts.argmax()))
        raise InputError(f"initial_tour lists city {city} twice. Drop one.")
    if stops is None:
        return cities
    return np.asarray(places_among(stops, cities[np.isin(cities, stops)]))


def _kind_and_values(given: Any, roads: Instance) -> tuple[str, list[Any]]:
    """Whether these are "labels" or "numbers". See `problem.naming` for the rule."""
    if isinstance(given, Solution):
        given = {"numbers": given.tour} if _numbers_hold(given, roads) else {"labels": given.labels}
    kind = None
    if isinstance(given, dict) and given.keys() in ({"labels"}, {"numbers"}):
        ((kind, given),) = given.items()
    if isinstance(given, str | dict) or not isinstance(given, Iterable):
        raise InputError("initial_tour must be an earlier solution, or a list of cities.")
    values = list(given.tolist() if hasattr(given, "tolist") else given)
    if kind is not None or roads.labels is None:
        return kind or "numbers", values
    if not all(is_city_number(roads, value) for value in values):
        return "labels", values

    # A solution has its tour both as numbers and as labels, so either may have been passed.
    is_whole_only_by_number = len(set(values)) == roads.n and set(values) != set(roads.labels)
    double = None if is_whole_only_by_number else first_double(roads, values)
    if double is None:
        return "numbers", values
    raise InputError(
        f"initial_tour could list labels or numbers: {double} is the label of one city and the "
        'number of another. Pass the earlier solution itself, or {"labels": ...} or '
        '{"numbers": ...}.'
    )


def _numbers_hold(earlier: Solution, roads: Instance) -> bool:
    """Whether its numbers still mean the same cities. They tell apart cities that share a label."""
    if earlier.labels is None or roads.labels is None:
        return True
    then = set(zip(earlier.tour.tolist(), earlier.labels, strict=True))
    return then <= set(enumerate(roads.labels))


def _by_label(values: list[Any], roads: Instance) -> Array:
    """A label that no city has is a stop that is gone."""
    labels = set(roads.labels or ())
    kept = [value for value in values if isinstance(value, Hashable) and value in labels]
    if values and not kept:
        raise InputError(
            f"initial_tour has no label of these cities; it begins with {values[0]!r}. They begin "
            f"{roads.named(*range(min(roads.n, 3)))}."
        )
    return np.array([roads.city(label) for label in kept], np.int64)


def _by_number(values: list[Any], roads: Instance) -> Array:
    try:
        numbers = np.asarray(values, float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if numbers.ndim != 1 or not np.isfinite(numbers).all() or (numbers % 1).any():
        raise InputError("initial_tour must list cities by whole numbers, such as [3, 0, 2].")
    unknown = numbers[(numbers < 0) | (numbers >= roads.n)]
    if len(unknown):
        raise InputError(
            f"initial_tour has city {unknown[0]:.0f}, but the cities are numbered 0.."
            f"{roads.n - 1}. Numbers shift when stops are gone: to plan again, use labels."
        )
    return numbers.astype(np.int64)


def whole_initial_tour(cities: Any, task: Instance) -> Array:
    """A tour of all cities of the task, in which the given `cities` keep their order."""
    if len(cities) < task.n:
        cities = _Insertion(task, np.asarray(cities, np.int64)).completed()
    tour = checked_tour(cities, task.n)
    require_constraints_met(task, tour, "initial_tour")
    return tour


class _Insertion:
    """A closed tour that grows until it has every city."""

    def __init__(self, task: Instance, given: Array) -> None:
        self._task = task
        self._hub = task.n
        self._size = task.n + (not task.closed)
        self._arcs = self._directed_fixed_edges()
        self._chains = self._fixed_chains()
        self._chain_of = np.arange(self._size) + len(self._chains)  # a lone city has its own number
        for number, chain in enumerate(self._chains):
            self._chain_of[chain] = number
        if not task.closed:
            given = np.append(given, self._hub)
        self._tour = self._with_whole_chains(given if len(given) else np.zeros(1, np.int64))

    def completed(self) -> Array:
        """The tour or path of all cities."""
        absent = np.ones(self._size, bool)
        absent[self._tour] = False
        for chain in self._chains:
            if absent[chain[0]]:
                absent[chain] = False
                self._insert(chain)
        lone = np.flatnonzero(absent)
        if len(lone) * self._size <= MOST_PAIRS or self._task.space.is_matrix:
            for city in lone.tolist():
                self._insert([city])
        else:
            self._insert_many(lone)
        if self._task.closed:
            return self._tour
        return np.roll(self._tour, -int(self._tour.argmax()))[1:]

    def _directed_fixed_edges(self) -> set[tuple[int, int]]:
        task = self._task
        arcs = set()
        if task.directed and task.fixed_edges is not None:
            arcs = {(a, b) for a, b in task.fixed_edges.tolist()}
        if task.start is not None:
            arcs.add((self._hub, task.start))
        if task.end is not None:
            arcs.add((task.end, self._hub))
        return arcs

    def _fixed_chains(self) -> list[list[int]]:
        """Each in its direction of travel, if it has one."""
        task = self._task
        edges = sorted(self._arcs)
        if not task.directed and task.fixed_edges is not None:
            edges += task.fixed_edges.tolist()
        if not edges:
            return []
        chains = []
        for path in fixed_paths(fixed_table(self._size, np.array(edges, np.int32))):
            backwards = any((b, a) in self._arcs for a, b in pairwise(path))
            chains.append(list(dict.fromkeys(path[::-1] if backwards else path)))
        return chains

    def _with_whole_chains(self, given: Array) -> Array:
        """The given cities, each with the rest of its chain."""
        if not self._chains:
            return given
        begins = np.flatnonzero(self._chain_of[given] != np.roll(self._chain_of[given], 1))
        stretches = [given]
        if len(begins):
            stretches = np.split(np.roll(given, -begins[0]), begins[1:] - begins[0])
        tour: list[int] = []
        seen = set()
        for stretch in stretches:
            number = int(self._chain_of[stretch[0]])
            chain = self._oriented_like(number, stretch.tolist(), alone=len(stretches) == 1)
            if chain is None or number in seen:
                culprit = next(c for c in self._chains[number] if c != self._hub and c in given)
                raise InputError(
                    f"initial_tour has city {self._task.named(culprit)} where its "
                    "fixed edges, or the ends of the path, do not allow it. Move or drop that city."
                )
            seen.add(number)
            tour += chain
        return np.array(tour)

    def _oriented_like(self, number: int, cities: list[int], alone: bool) -> list[int] | None:
        """The chain of these cities, passing them in this order; None if it cannot.

        If they are `alone` in the tour, it may begin at any of them.
        """
        if number >= len(self._chains):
            return cities
        chain, members = self._chains[number], set(cities)
        for way in self._ways_through(chain):
            order = [city for city in way if city in members]
            first = cities.index(order[0]) if alone else 0
            if order == cities[first:] + cities[:first]:
                return way
        return None

    def _ways_through(self, chain: list[int]) -> list[list[int]]:
        if len(chain) == 1 or any(arc in self._arcs for arc in pairwise(chain)):
            return [chain]
        return [chain, chain[::-1]]

    def _lengths(self, tails: Any, heads: Any) -> Array:
        """Of the edges between these cities, which broadcast."""
        edges = np.stack(np.broadcast_arrays(tails, heads), axis=-1)
        real = (edges != self._hub).all(axis=-1) & (edges[..., 0] != edges[..., 1])
        lengths = np.zeros(real.shape)
        lengths[real] = np.minimum(self._task.lengths(edges[real]), _NO_ROAD)
        return lengths

    def _detours(self, places: Array, first: Any, last: Any) -> Array:
        """What a chain with these ends adds after each of these places of the tour."""
        before = self._tour[places]
        after = self._tour[(places + 1) % len(self._tour)]
        added = self._lengths(before, first) + self._lengths(last, after)
        added -= self._lengths(before, after)
        is_fixed = (self._chain_of[before] == self._chain_of[after]) & (
            places < len(self._tour) - 1
        )
        return np.where(is_fixed, np.inf, added)

    def _insert(self, chain: list[int]) -> None:
        """At the cheapest of all places."""
        places, ways = np.arange(len(self._tour)), self._ways_through(chain)
        detours = np.array([self._detours(places, way[0], way[-1]) for way in ways])
        way, place = np.unravel_index(detours.argmin(), detours.shape)
        self._tour = np.insert(self._tour, place + 1, ways[way])

    def _insert_many(self, cities: Array) -> None:
        """In batches that are small against the tour, so that few cities want the same place."""
        from scipy.spatial import KDTree

        points = np.nan_to_num(self._task.space.data)
        cities = np.random.default_rng(0).permutation(cities)
        while len(cities):
            if len(self._tour) <= NEAR_CITIES:
                self._insert([int(cities[0])])
                cities = cities[1:]
                continue
            batch, cities = np.split(cities, [len(self._tour) // 4])
            count = len(self._tour)
            real = np.flatnonzero(self._tour != self._hub)
            near = real[KDTree(points[self._tour[real]]).query(points[batch], NEAR_CITIES)[1]]
            always_free = np.full((len(batch), 1), count - 1)
            places = np.hstack((near, (near - 1) % count, always_free))
            detours = self._detours(places, batch[:, None], batch[:, None])
            chosen = places[np.arange(len(batch)), detours.argmin(axis=1)]
            order = np.argsort(self._lengths(self._tour[chosen], batch), kind="stable")
            self._tour = np.insert(self._tour, chosen[order] + 1, batch[order])
