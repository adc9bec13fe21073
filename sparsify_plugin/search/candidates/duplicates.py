"""Duplicate cities are sparsified as one point, then strung out as a chain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...problem import MATRIX, ROADS, Instance, ScoredEdges, Space
from .kd_tree import kd_tree


class Duplicates(NamedTuple):
    """Point s of `space` holds the cities `city[first[s]:first[s] + size[s]]`."""

    space: Space
    city: Array
    first: Array
    size: Array

    def spread(self, scored: ScoredEdges) -> ScoredEdges:
        """Turn edges between points into edges between cities.

        An edge joins the heads of two chains and their tails, so a tour can run through the
        chains forwards and backwards in turn. At point 0 it also joins head to tail, which lets
        a tour of an odd number of chains close.
        """
        assert scored.tour is not None and scored.penalties is not None
        if len(self.first) == len(self.city):
            return self._renamed(scored)
        head, tail = self.city[self.first], self.city[self.first + self.size - 1]
        u, v = scored.edges.T
        double = (self.size[u] > 1) | (self.size[v] > 1)
        crossed = double & ((u == 0) | (v == 0))
        linked = np.ones(len(self.city), bool)
        linked[self.first] = False
        chain, top = np.flatnonzero(linked), scored.scores.max(initial=1.0)
        parts = [
            (head[u], head[v], scored.scores),
            (tail[u[double]], tail[v[double]], scored.scores[double]),
            (head[u[crossed]], tail[v[crossed]], scored.scores[crossed]),
            (tail[u[crossed]], head[v[crossed]], scored.scores[crossed]),
            (self.city[chain - 1], self.city[chain], np.full(len(chain), top)),
        ]
        one, other, scores = (np.concatenate(column) for column in zip(*parts, strict=True))
        tour = self.cities_along(scored.tour)
        penalties = self.per_city(scored.penalties)
        edges = np.column_stack((one, other))
        return replace(scored, edges=edges, scores=scores, tour=tour, penalties=penalties)

    def _renamed(self, scored: ScoredEdges) -> ScoredEdges:
        assert scored.tour is not None and scored.penalties is not None
        city, tour = self.city[self.first], self.cities_along(scored.tour)
        penalties = self.per_city(scored.penalties)
        return replace(scored, edges=city[scored.edges], tour=tour, penalties=penalties)

    def per_city(self, values: Array) -> Array:
        """Give each city the value of its point."""
        order, spread = np.argsort(self.first), np.empty(len(self.city))
        spread[self.city] = np.repeat(values[order], self.size[order])
        return spread

    def points_along(self, tour: Array) -> Array:
        """The points in the order in which a tour of the cities passes their first city."""
        point = np.full(len(self.city), -1)
        point[self.city[self.first]] = np.arange(len(self.first))
        return point[tour][point[tour] >= 0]

    def cities_along(self, tour: Array) -> Array:
        """The cities along a tour of points, from point 0."""
        tour = np.roll(tour, -int(tour.argmin()))
        if len(self.first) == len(self.city):
            return self.city[self.first[tour]]
        counts = self.size[tour]
        visit = np.repeat(np.arange(len(tour)), counts)
        along = np.arange(len(visit)) - (np.cumsum(counts) - counts)[visit]
        along = np.where(visit % 2, counts[visit] - 1 - along, along)
        return self.city[self.first[tour[visit]] + along]


def keep_duplicates(space: Space) -> Duplicates:
    """Each city on its own, with its own number."""
    n = len(space.data)
    return Duplicates(space, np.arange(n), np.arange(n), np.ones(n, np.int64))


def merge_duplicates(space: Space) -> Duplicates:
    """The distinct points, in the order of a k-d tree, so that near ones are near in memory too.

    A city with a fixed edge, and a hub, stand alone. In a matrix or a network, length 0 need not
    mean the same place.
    """
    n = len(space.data)
    if space.kind == MATRIX:
        return keep_duplicates(space)
    alone = space.fixed[:, 0] >= 0 if len(space.fixed) else np.zeros(n, bool)
    alone |= space.kind == ROADS
    city = np.arange(n)
    city[: n - space.hub] = np.lexsort((alone[: n - space.hub], *space.data[: n - space.hub].T))
    points, alone = space.data[city], alone[city]
    first = np.flatnonzero(np.append(True, (points[1:] != points[:-1]).any(axis=1) | alone[1:]))
    count, order = np.diff(first, append=n), np.arange(len(first))
    order[: len(first) - space.hub] = kd_tree(points[first[: len(first) - space.hub]]).city
    return Duplicates(space.take(city[first[order]]), city, first[order], count[order])


def chain_heads(instance: Instance) -> Array | None:
    """For each city, the first one at its point. None unless a plain instance has duplicates."""
    space = instance.space
    if instance.coordinates is None or len(space.fixed) or space.hub:
        return None
    duplicates = merge_duplicates(space)
    usable = 10 <= len(duplicates.first) < instance.n  # a solver needs some cities
    return (
        duplicates.per_city(duplicates.city[duplicates.first]).astype(np.int64) if usable else None
    )
