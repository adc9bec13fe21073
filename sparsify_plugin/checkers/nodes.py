"""The task as a closed tour of undirected edges between nodes, some of which are fixed.

An open path adds a city, the hub, at length 0 from all others. It has a fixed edge to each given
end. With m cities so far, one-way roads add m more nodes: the road from a to b is the edge
(a, b + m), and each (a, a + m) is a fixed edge of length 0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._runtime import Array
from ..problem import Instance, edge_lengths
from .exact import Fractions
from .reading import require, wholes


class Task(NamedTuple):
    """All that the checkers know of an `Instance`."""

    n: int
    lengths: Callable[[Array, Array], Array]  # from cities to cities; inf where there is no road
    residuals: Array | None  # a matrix of what those floats lack of the exact lengths
    directed: bool
    closed: bool
    start: int | None
    end: int | None
    fixed: list[list[int]]


def task_of(instance: Instance) -> Task:
    """The lengths are measured when they are needed, so that no matrix is held."""

    def lengths(a: Array, b: Array) -> Array:
        pairs = np.empty((*np.broadcast_shapes(a.shape, b.shape), 2), np.int32)
        pairs[..., 0] = a
        pairs[..., 1] = b
        found = edge_lengths(instance.space, pairs.reshape(-1, 2))
        found[found >= instance.missing_length] = np.inf
        return found.reshape(pairs.shape[:-1])

    return Task(
        instance.n,
        lengths,
        instance.residuals,
        instance.directed,
        instance.closed,
        instance.start,
        instance.end,
        [] if instance.fixed_edges is None else instance.fixed_edges.tolist(),
    )


def nodes_along(task: Task, tour: Array) -> Array:
    """All nodes, as a tour of the cities passes them."""
    cities = tour if task.closed else np.append(tour, task.n)
    return np.column_stack((cities + len(cities), cities)).ravel() if task.directed else cities


class Nodes:
    """A node's *place* is its index in `order`. An edge is a pair of places, the lower first."""

    def __init__(self, task: Task, order: Any) -> None:
        self._task = task
        self._cities = task.n + (not task.closed)
        self.count = self._cities * (2 if task.directed else 1)
        self._node = wholes(order, 0, self.count)
        is_complete = np.array_equal(np.sort(self._node), np.arange(self.count))
        require(is_complete, "it does not list each node once")
        self.fixed = self._fixed_edges()  # their lower ends, and their higher ends

    def _fixed_edges(self) -> tuple[Array, Array]:
        task, hub = self._task, self._task.n
        pairs = list(task.fixed)
        if not task.closed and task.start is not None:
            pairs.append([hub, task.start])
        if not task.closed and task.end is not None:
            pairs.append([task.end, hub])
        if task.directed:
            pairs += [[city, city] for city in range(self._cities)]
            pairs = [[a, b + self._cities] for a, b in pairs]
        place = np.argsort(self._node).tolist()
        edges = {tuple(sorted((place[a], place[b]))) for a, b in pairs}
        a, b = np.array(sorted(edges), np.int64).reshape(-1, 2).T
        return a, b

    @property
    def have_one_tour(self) -> bool:
        """Whether no choice is left."""
        return self.count <= 3 or len(self.fixed[0]) >= self.count

    def lengths(self, a: Array, b: Array) -> Array:
        """The nearest floats, between places that broadcast; inf where there is no edge."""
        origin, target, is_road = self._roads(a, b)
        lengths = np.where(is_road, self._task.lengths(origin, target), 0.0)
        if self._task.directed:
            lengths[(self._node[a] < self._cities) == (self._node[b] < self._cities)] = np.inf
        return lengths

    def exact_lengths(self, a: Array, b: Array) -> Fractions:
        """The lengths of edges, with the digits that a float may lack."""
        lengths = self.lengths(a, b)
        require(np.isfinite(lengths).all(), "it uses a road that does not exist")
        exact = Fractions.of_floats(lengths)
        if self._task.residuals is not None:
            origin, target, is_road = self._roads(a, b)
            exact += Fractions.of_floats(is_road * self._task.residuals[origin, target])
        return exact

    def _roads(self, a: Array, b: Array) -> tuple[Array, Array, Array]:
        """The cities that edges lead from and to, and whether they are two, and not the hub."""
        one, other, n = self._node[a], self._node[b], self._task.n
        origin, target = one, other
        if self._task.directed:  # a road leaves the lower of its nodes
            origin = np.where(one < other, one % self._cities, other % self._cities)
            target = np.where(one < other, other % self._cities, one % self._cities)
        is_road = (origin != target) & (origin < n) & (target < n)
        return np.minimum(origin, n - 1), np.minimum(target, n - 1), is_road


def tour_legs(task: Task, tour: Any) -> tuple[Nodes, Fractions]:
    """The nodes in the order of a tour, which must be an answer to the task; and its lengths."""
    cities = wholes(tour, 0, task.n)
    require(np.array_equal(np.sort(cities), np.arange(task.n)), "it does not list each city once")
    require(task.start in (None, cities[0]), "it has other ends")
    require(task.end in (None, cities[-1]), "it has other ends")
    nodes = Nodes(task, nodes_along(task, cities).tolist())
    a, b = nodes.fixed
    require(np.all((b - a == 1) | (b - a == nodes.count - 1)), "it lacks a fixed edge")
    places = np.arange(nodes.count)
    return nodes, nodes.exact_lengths(places, np.roll(places, -1))
