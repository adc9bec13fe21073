"""Every kind of task as one symmetric problem with fixed edges.

An open path gets one more city, the hub, at length 0 from all; a given end is a fixed edge to it.
A directed city becomes two nodes with a fixed edge between them (Jonker and Volgenant, 1983): roads
leave node c and arrive at node m + c, where m counts the cities and the hub.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._basics import require_memory
from .._runtime import Array
from .assignment import ASSIGNED_UP_TO, arrival_prices
from .constraints import broken_constraint
from .distances import MATRIX, ROADS, Space
from .fixed_edges import fixed_among, fixed_pairs, fixed_table, open_among
from .graphs.graph import Graph
from .graphs.scored_edges import ScoredEdges
from .instance import Instance
from .matrices import matrix_space
from .narrowing import Tier, narrowed, widened
from .networks import network_space
from .roads import all_roads


@dataclass(frozen=True)
class Reduction:
    """`reduced` is closed and symmetric, and ranks tours as the original does."""

    original: Instance
    reduced: Instance
    tiers: tuple[Tier, ...] = ()  # how the lengths were narrowed
    shifts: Array | None = None  # what was then taken off the edges of each node

    @cached_property
    def _offset(self) -> tuple[float, float]:
        """What all tours have lost, and the size of the terms that may have cancelled in it."""
        shifts = [] if self.shifts is None else self.shifts.tolist()
        space = self.reduced.space
        lengths = space.roads[len(space.data) :, 1] if space.kind == ROADS else space.data
        lowest = float(lengths.min(initial=0)) if self.reduced.metric == "EXPLICIT" else 0.0
        return math.fsum(shifts), 8 * math.fsum(map(abs, shifts)) - 2 * self.reduced.n * lowest

    @property
    def _cities(self) -> int:
        return self.original.n + (not self.original.closed)

    def tour_in(self, tour: Array) -> Array:
        """A tour of the original as one of the reduced instance."""
        tour = tour if self.original.closed else np.append(tour, self.original.n)
        return (
            np.column_stack((tour + self._cities, tour)).ravel() if self.original.directed else tour
        )

    def tour_out(self, tour: Array) -> Array:
        """The inverse of `tour_in`, for a tour that keeps the fixed edges and the roads."""
        task, m = self.original, self._cities
        if task.directed:
            tour = tour if tour[tour.argmin() - 1] == m else tour[::-1]
            tour = tour[tour < m]
        if task.closed:
            return tour
        path = np.roll(tour, -int(tour.argmax()))[1:]
        return (
            path if task.start in (None, path[0]) and task.end in (None, path[-1]) else path[::-1]
        )

    def measure(self, tour: Array, length: float) -> float:
        """The user's length of a reduced tour of this `length`."""
        task = self.original
        return length if self.reduced is task else task.tour_length(self.tour_out(tour))

    def error(self, length: float) -> float:
        """The most that floating point can have moved a reduced tour of about this length."""
        size = abs(length) + self._offset[1]
        return 0 if self.original.integral and size < 2**53 else size * 2.0**-50

    def bound_out(self, bound: float) -> float:
        """A lower bound on the reduced tours, as one on the user's."""
        if math.isinf(bound):
            return bound
        total = Fraction(bound) + Fraction(self._offset[0]) - Fraction(self.error(bound))
        if self.original.integral:
            return math.ceil(widened(Fraction(math.ceil(total)), self.tiers))
        nearest = float(total := widened(total, self.tiers))
        return nearest if nearest <= total else math.nextafter(nearest, -math.inf)

    def cap_in(self, edges_per_node: float) -> float:
        """The cap on the reduced graph that leaves the original's with `edges_per_node`."""
        helpers = self._cities * self.original.directed
        return max(1.0, (edges_per_node * self.original.n + helpers) / self.reduced.n)

    def graph_in(self, graph: Graph) -> Graph:
        """A graph of the original, with the fixed edges and every end that a path may have."""
        task, space = self.original, self.reduced.space
        if self.reduced is task:
            return graph
        edges = np.concatenate((graph.edges, _hub_edges(task)))
        edges = edges + np.array([0, self._cities * task.directed])
        scores = np.full(len(edges) + len(fixed := fixed_pairs(space)), graph.scores.min(initial=0))
        scores[: len(graph.scores)] = graph.scores
        edges = np.concatenate((edges, fixed))
        usable = open_among(space, edges) | fixed_among(space, edges)
        usable[: len(graph.edges)] = True
        tour = graph.tour if graph.closed or not task.closed else None
        tour = None if tour is None or broken_constraint(task, tour) else self.tour_in(tour)
        scored = (
            ScoredEdges(edges, scores, tour, None, graph.cycles, graph.details)
            .rows(usable)
            .tidied()
        )
        return Graph.from_draft(self.reduced, scored, graph.method)

    def edges_out(self, edges: Array) -> tuple[Array, Array]:
        """The edges that join two of the user's cities, and which rows those were."""
        edges = edges - np.array([0, self._cities * self.original.directed], np.int32)
        own = ((edges >= 0) & (edges < self.original.n)).all(axis=1) & (edges[:, 0] != edges[:, 1])
        return edges[own], own

    def graph_out(self, graph: Graph) -> Graph:
        """A graph of the reduced instance, in the user's cities and lengths."""
        task = self.original
        if self.reduced is task:
            return graph
        edges, own = self.edges_out(graph.edges)
        tour = None if graph.tour is None else self.tour_out(graph.tour)
        penalties = None if task.directed or graph.penalties is None else graph.penalties[: task.n]
        scored = ScoredEdges(edges, graph.scores[own], tour, penalties, graph.cycles, graph.details)
        return Graph.from_draft(task, scored, graph.method)


def reduce_task(task: Instance, narrow: bool = True) -> Reduction:
    """A plain symmetric instance is its own reduction, unless its lengths can be narrowed."""
    space, tiers = _narrowed_space(task) if narrow else (task.space, ())
    if task.closed and not task.directed and task.fixed_edges is None and not tiers:
        return Reduction(task, task)
    n, m = task.n, task.n + (not task.closed)
    ends = [edge for edge in ((n, task.start), (task.end, n)) if None not in edge]
    given = [] if task.fixed_edges is None else task.fixed_edges.tolist()
    fixed, shifts, points = np.array(given + ends, np.int32).reshape(-1, 2), None, task.coordinates
    if not task.closed:
        space = _with_hub(replace(task, space=space, missing_length=space.missing))
        points = None if points is None else np.concatenate((points, points[:1]))
    if task.directed:
        space, shifts = _split(space)
        cities = np.arange(m)
        fixed = np.concatenate((np.column_stack((cities, cities)), fixed)) + np.array([0, m])
    size = len(space.data)
    space = space._replace(
        fixed=fixed_table(size, fixed[: size - 1])
    )  # a whole cycle closes itself
    reduced = Instance(task.name, task.metric, space, points, None, space.missing)
    return Reduction(task, reduced, tiers, shifts)


def _narrowed_space(task: Instance) -> tuple[Space, tuple[Tier, ...]]:
    space, n = task.space, task.n
    if space.kind == ROADS:
        lengths, tiers = narrowed(task.lengths(edges := all_roads(task)), n)
        return (
            network_space(n, edges, lengths, task.directed, space.data) if tiers else space
        ), tiers
    if space.kind != MATRIX:
        return space, ()
    real = space.data < space.missing
    residuals = None if task.residuals is None else task.residuals[real]
    lengths, tiers = narrowed(space.data[real], n, residuals)
    if tiers:
        matrix = np.full((n, n), np.inf)
        matrix[real] = lengths
        space = matrix_space(matrix)
    return space, tiers


def _hub_edges(task: Instance) -> Array:
    cities, hub = np.arange(0 if task.closed else task.n), task.n
    edges = np.column_stack((cities, np.full(len(cities), hub)))
    return np.concatenate((edges, edges[:, ::-1])) if task.directed else edges


def _with_hub(task: Instance) -> Space:
    space = task.space
    if space.kind == MATRIX:
        return matrix_space(np.pad(task.matrix(), (0, 1)))._replace(hub=True)
    if space.kind != ROADS:
        return space._replace(data=np.concatenate((space.data, np.full((1, 3), np.nan))), hub=True)
    edges = np.concatenate((roads := all_roads(task), _hub_edges(task)))
    lengths = np.append(task.lengths(roads), np.zeros(len(edges) - len(roads)))
    places = np.concatenate((space.data, space.data[:1]))
    return network_space(task.n + 1, edges, lengths, task.directed, places)._replace(hub=True)


def _split(space: Space) -> tuple[Space, Array]:
    """Two nodes per city. Each city's shortest way out and in is taken off its roads.

    That changes all tours alike, and keeps remote cities from having no cheap edge.
    """
    m = len(space.data)
    whole = Instance("", "EXPLICIT", space, None, None, space.missing, directed=True)
    edges = all_roads(whole)
    lengths, shifts = whole.lengths(edges), np.zeros((2, m))

    def take_off(side: int, amounts: Array) -> None:
        lengths[:] -= amounts[edges[:, side]]
        shifts[side] += amounts

    def least(side: int, rows: Any = slice(None)) -> Array:
        found = np.full(m, np.inf)
        np.minimum.at(found, edges[rows, side], lengths[rows])
        return np.where(found < np.inf, found, 0.0)

    if space.hub:  # at length 0 it would hide the shortest ways
        typical = np.sort(np.abs(least(0, edges.max(axis=1) < m - 1)))[m // 2]
        for side in (0, 1):
            take_off(side, -8 * typical * (np.arange(m) == m - 1))
    if space.kind == MATRIX and 3 < m <= ASSIGNED_UP_TO:
        take_off(1, arrival_prices(m, edges, lengths))
    for side in (0, 1):
        take_off(side, least(side))
    cities = np.arange(m)
    edges = np.concatenate((edges, np.column_stack((cities, cities)))) + np.array([0, m])
    lengths = np.append(lengths, np.zeros(m))
    if space.kind != MATRIX:
        return network_space(
            2 * m, edges, lengths, False, np.tile(space.data, (2, 1))
        ), shifts.ravel()
    require_memory(80 * m * m, f"A one-way problem of {m:,} cities", "Use Instance.from_edges.")
    matrix = np.full((2 * m, 2 * m), np.inf)
    matrix[tuple(edges.T)] = matrix[tuple(edges.T[::-1])] = lengths
    return matrix_space(matrix), shifts.ravel()
