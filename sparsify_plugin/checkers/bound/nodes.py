"""The task as a closed tour of undirected edges, between nodes in the certificate's order."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..._basics.certificates import require, whole
from ..._runtime import Array
from ...problem import Instance, distance_rows


def node_count(task: Instance) -> int:
    """An open path adds a city, and one-way roads make two nodes of each."""
    return (task.n + (not task.closed)) * (2 if task.directed else 1)


class Nodes:
    """A node's *place* is its index in `order`. All arguments and results are places.

    Each edge is a pair (a, b) that belongs to its end A: the node that a one-way road leaves, and
    else the one with the lower place.
    """

    def __init__(self, task: Instance, order: Any) -> None:
        self.count, self._task = node_count(task), task
        self._cities = task.n + (not task.closed)
        self._node = np.array([whole(node, 0, self.count) for node in order], np.int64)
        require(sorted(order) == list(range(self.count)), "it does not list each node once")
        self._place = np.argsort(self._node, kind="stable")
        self._city = self._node % self._cities
        self._arrives = self._node >= self._cities
        self.fixed = self._fixed_edges()
        fixed_ends = np.array(list(self.fixed), np.int64).ravel()
        self._full = np.bincount(fixed_ends, minlength=self.count) >= 2

    def _fixed_edges(self) -> set[tuple[int, int]]:
        task, m = self._task, self._cities
        pairs = [] if task.fixed_edges is None else task.fixed_edges.tolist()
        if not task.closed:
            pairs += [
                pair for pair in ((task.n, task.start), (task.end, task.n)) if None not in pair
            ]
        place = self._place.tolist()
        if task.directed:
            pairs += [(city, city) for city in range(m)]
            return {(place[a], place[b + m]) for a, b in pairs}
        return {(min(place[a], place[b]), max(place[a], place[b])) for a, b in pairs}

    def lengths_from(self, a: int) -> tuple[int, Array]:
        """A first place, and the lengths of A's edges from there on; inf where a tour has none."""
        task, city = self._task, int(self._city[a])
        if self._arrives[a] or self._full[a]:
            return 0, np.empty(0)
        row = np.zeros(self._cities)  # the city that a path adds is at length 0 from all
        if city < task.n:
            row[: task.n] = distance_rows(task.space, city, city + 1)[0]
            row[: task.n][row[: task.n] >= task.missing_length] = np.inf
        first = 0 if task.directed else a + 1
        lengths = row[self._city[first:]]
        lengths[self._full[first:]] = np.inf
        if task.directed:
            lengths[~self._arrives] = np.inf
        return first, lengths

    def exact_lengths(self, one: Array, other: Array) -> list[Fraction]:
        """The lengths of these edges, with the digits that a float may lack."""
        task = self._task
        pairs = np.column_stack((self._city[one], self._city[other]))
        real = (pairs.max(axis=1, initial=0) < task.n) & (pairs[:, 0] != pairs[:, 1])
        lengths, residuals = np.zeros(len(pairs)), np.zeros(len(pairs), object)
        lengths[real] = task.lengths(pairs[real])
        require(np.isfinite(lengths).all(), "a fixed edge is a road that does not exist")
        if task.residuals is not None:
            residuals[real] = task.residuals[tuple(pairs[real].T)].tolist()
        both = zip(lengths.tolist(), residuals.tolist(), strict=True)
        return [Fraction(length) + int(residual) for length, residual in both]
