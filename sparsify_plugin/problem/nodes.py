"""Open paths and one-way roads as a closed tour of undirected edges, some of which are fixed.

An open path gets one more city, the hub, at length 0 from all; a given end is a fixed edge to it.
A directed city becomes two nodes with a fixed edge between them (Jonker and Volgenant, 1983): roads
leave node c and arrive at node m + c, where m counts the cities and the hub.
"""

from typing import NamedTuple

import numpy as np

from .._basics import require_memory
from .._runtime import Array, Workers
from .distances import MATRIX, ROADS, Space
from .fixed_edges import fixed_table
from .instance import Instance
from .matrices import matrix_space
from .roads import all_roads

LEAVING, ARRIVING = 0, 1  # the two columns of a list of roads, and the two rows of the shifts
HUB_TOLL = 8  # typical shortest roads
PRICED_FROM, PRICED_UP_TO = 15, 2000  # cities; fewer need no search, and prices take cubic time


class Nodes(NamedTuple):
    """See `Reduction` for the shifts."""

    space: Space
    points: Array | None
    shifts: Array | None = None
    shifted: float = 0.0


def symmetric_nodes(task: Instance, space: Space, workers: Workers) -> Nodes:
    """The nodes of a task whose lengths are in `space`."""
    hub, points = task.n, task.coordinates
    fixed = [] if task.fixed_edges is None else task.fixed_edges.tolist()
    if task.start is not None:
        fixed.append((hub, task.start))
    if task.end is not None:
        fixed.append((task.end, hub))
    if not task.closed:
        space = _with_hub(task, space)
        points = None if points is None else np.concatenate((points, points[:1]))
    nodes = Nodes(space, points)
    if task.directed:
        m = len(space.data)
        nodes = _split(space, workers)
        fixed = [(c, c + m) for c in range(m)] + [(a, b + m) for a, b in fixed]
    count = len(nodes.space.data)
    edges = np.array(fixed[: count - 1], np.int32).reshape(-1, 2)  # a whole cycle closes itself
    return nodes._replace(space=nodes.space._replace(fixed=fixed_table(count, edges)))


def hub_edges(task: Instance) -> Array:
    """The roads between the hub and every city; none if the tour is closed."""
    cities, hub = np.arange(0 if task.closed else task.n), task.n
    edges = np.column_stack((cities, np.full(len(cities), hub)))
    return np.concatenate((edges, edges[:, ::-1])) if task.directed else edges


def _roads_of(space: Space, directed: bool) -> tuple[Array, Array]:
    """The roads that exist, and their lengths."""
    instance = Instance("", "EXPLICIT", space, missing_length=space.missing, directed=directed)
    edges = all_roads(instance)
    return edges, instance.lengths(edges)


def _with_hub(task: Instance, space: Space) -> Space:
    n = task.n
    if space.kind == MATRIX:
        matrix = np.zeros((n + 1, n + 1))
        matrix[:n, :n] = np.where(space.data < space.missing, space.data, np.inf)
        return matrix_space(matrix)._replace(hub=True)
    if space.kind != ROADS:
        return space._replace(data=np.concatenate((space.data, np.full((1, 3), np.nan))), hub=True)
    from .networks import network_space

    roads, lengths = _roads_of(space, task.directed)
    edges = np.concatenate((roads, hub_edges(task)))
    lengths = np.append(lengths, np.zeros(len(edges) - len(roads)))
    places = np.concatenate((space.data, space.data[:1]))
    return network_space(n + 1, edges, lengths, task.directed, places)._replace(hub=True)


class _ShiftedRoads:
    """One-way roads, and what has been taken off all that leave a city, or that arrive there.

    Every tour leaves and reaches each city once, so a shift changes all tours alike.
    """

    def __init__(self, space: Space) -> None:
        self.m = len(space.data)
        self.edges, self.lengths = _roads_of(space, directed=True)
        self.shifts = np.zeros((2, self.m))
        self.shifted = 0.0

    def take_off(self, side: int, amounts: Array) -> None:
        self.lengths -= amounts[self.edges[:, side]]
        self.shifts[side] += amounts
        self.shifted += float(np.abs(amounts).sum())

    def shortest(self, side: int, rows: Array | slice = slice(None)) -> Array:
        """Each city's shortest road among these `rows`; 0 if it has none."""
        found = np.full(self.m, np.inf)
        np.minimum.at(found, self.edges[rows, side], self.lengths[rows])
        return np.where(found < np.inf, found, 0.0)


def _split(space: Space, workers: Workers) -> Nodes:
    """Two nodes per city. Each city's shortest way out and in is taken off its roads.

    That keeps remote cities from having no cheap edge.
    """
    roads = _ShiftedRoads(space)
    m = roads.m
    if space.hub:  # at length 0 it would hide the shortest ways
        between_cities = roads.edges.max(axis=1) < m - 1
        toll = np.zeros(m)
        toll[-1] = HUB_TOLL * np.sort(np.abs(roads.shortest(LEAVING, between_cities)))[m // 2]
        roads.take_off(LEAVING, -toll)
        roads.take_off(ARRIVING, -toll)
    if space.kind == MATRIX and PRICED_FROM <= m <= PRICED_UP_TO:
        from .assignment import arrival_prices

        roads.take_off(ARRIVING, arrival_prices(m, roads.edges, roads.lengths, workers))
    roads.take_off(LEAVING, roads.shortest(LEAVING))
    roads.take_off(ARRIVING, roads.shortest(ARRIVING))
    return Nodes(_two_nodes_per_city(space, roads), None, roads.shifts.ravel(), roads.shifted)


def _two_nodes_per_city(space: Space, roads: _ShiftedRoads) -> Space:
    m, cities = roads.m, np.arange(roads.m)
    tails = np.concatenate((roads.edges[:, LEAVING], cities))
    heads = np.concatenate((roads.edges[:, ARRIVING], cities)) + m
    lengths = np.concatenate((roads.lengths, np.zeros(m)))
    if space.kind != MATRIX:
        from .networks import network_space

        places = np.tile(space.data, (2, 1))
        return network_space(2 * m, np.column_stack((tails, heads)), lengths, False, places)
    require_memory(80 * m * m, f"A one-way problem of {m:,} cities", "Use Instance.from_edges.")
    matrix = np.full((2 * m, 2 * m), np.inf)
    matrix[tails, heads] = lengths
    matrix[heads, tails] = lengths
    return matrix_space(matrix)
