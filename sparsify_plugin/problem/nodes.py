"""Open paths and one-way roads as a closed tour of undirected edges, some of which are fixed.

An open path gets one more city, the hub, at length 0 from all; a given end is a fixed edge to it.
A directed city becomes two nodes with a fixed edge between them (Jonker and Volgenant, 1983): roads
leave node c and arrive at node m + c, where m counts the cities and the hub.
"""

from typing import NamedTuple

import numpy as np

from .._runtime import Array, Workers, spans
from .distances import (
    MATRIX,
    MISSING_FROM,
    ROADS,
    SHIFT,
    SPLIT,
    Space,
    distance_block,
    distance_rows,
    table_space,
)
from .fixed_edges import fixed_table
from .instance import Instance
from .matrices import matrix_space, missing_length
from .roads import all_roads

LEAVING, ARRIVING = 0, 1  # the two columns of a list of roads
WRITTEN_OUT_UP_TO = 1500  # cities, whose nodes' matrix takes 72 MB
CELLS_AT_ONCE = 100_000  # which stay in the cache
HUB_TOLL = 8  # typical shortest roads
PRICED_FROM, PRICED_UP_TO = 15, 2000  # cities; fewer need no search, and prices take cubic time


class Nodes(NamedTuple):
    """See `Reduction` for the shifts, and for `paired`."""

    space: Space
    points: Array | None
    shifts: Array | None = None
    shifted: float = 0.0
    paired: float = 0.0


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
    if space.is_matrix:
        matrix = np.zeros((n + 1, n + 1))
        matrix[:n, :n] = space.cells
        if space.missing == np.inf:
            return Space(MATRIX, matrix, hub=True)
        matrix[matrix >= space.missing] = np.inf
        return matrix_space(matrix)._replace(hub=True)
    if space.kind != ROADS:
        return space._replace(data=np.concatenate((space.data, np.full((1, 3), np.nan))), hub=True)
    from .networks import network_space

    roads, lengths = _roads_of(space, task.directed)
    edges = np.concatenate((roads, hub_edges(task)))
    lengths = np.append(lengths, np.zeros(len(edges) - len(roads)))
    places = np.concatenate((space.data, space.data[:1]))
    return network_space(n + 1, edges, lengths, task.directed, places)._replace(hub=True)


def _split(space: Space, workers: Workers) -> Nodes:
    """Two nodes per city. Each city's shortest way out and in is taken off its roads.

    That keeps remote cities from having no cheap edge. Every tour leaves and reaches each city
    once, so such a shift changes all tours alike.
    """
    m = len(space.data)
    prices = np.zeros(m)  # of arriving; they decide which way out counts as the shortest
    if space.hub:  # at length 0 it would hide the shortest ways
        prices[-1] = -np.inf
        typical = np.sort(np.abs(_shortest_roads(space, LEAVING, prices)))[m // 2]
        prices[-1] = -HUB_TOLL * typical
    paired = 0.0
    if PRICED_FROM <= m <= PRICED_UP_TO:
        from .assignment import arrival_prices

        of_arrival, paired = arrival_prices(_with_inf(space, 0, m) - prices, workers)
        prices += of_arrival
    leaving = _shortest_roads(space, LEAVING, prices)
    arriving = _shortest_roads(space, ARRIVING, leaving)
    shifts = np.concatenate((leaving, arriving))
    two_nodes = _split_network if space.kind == ROADS else _split_matrix
    return Nodes(two_nodes(space, shifts), None, shifts, float(np.abs(shifts).sum()), paired)


def _with_inf(space: Space, first: int, stop: int) -> Array:
    """These rows of the distance matrix, with inf wherever there is no road."""
    rows = distance_rows(space, first, stop)
    if space.missing < np.inf:
        rows[rows >= space.missing] = np.inf
    np.fill_diagonal(rows[:, first:stop], np.inf)
    return rows


def _shortest_roads(space: Space, side: int, shifts: Array) -> Array:
    """Each city's shortest road on this side, less the shift of its other end; 0 if it has none."""
    m = len(space.data)
    found = np.full(m, np.inf)
    if space.kind == ROADS:
        edges, lengths = _roads_of(space, directed=True)
        np.minimum.at(found, edges[:, side], lengths - shifts[edges[:, 1 - side]])
        return np.where(found < np.inf, found, 0.0)
    for first, stop in spans(m, 1 + CELLS_AT_ONCE // m):
        rows = _with_inf(space, first, stop)
        if side == LEAVING:
            rows -= shifts
            found[first:stop] = rows.min(axis=1)
        else:
            rows -= shifts[first:stop, None]
            np.minimum(found, rows.min(axis=0), out=found)
    return np.where(found < np.inf, found, 0.0)


def _split_network(space: Space, shifts: Array) -> Space:
    from .networks import network_space

    m = len(space.data)
    roads, lengths = _roads_of(space, directed=True)
    edges = np.concatenate((roads, np.repeat(np.arange(m), 2).reshape(m, 2))) + np.array([0, m])
    lengths = lengths - shifts[roads[:, LEAVING]] - shifts[roads[:, ARRIVING] + m]
    lengths = np.append(lengths, np.zeros(m))
    return network_space(2 * m, edges, lengths, False, np.tile(space.data, (2, 1)))


def _split_matrix(space: Space, shifts: Array) -> Space:
    """Lengths are looked up in the matrix of the cities. A small one is quicker written out."""
    m, cells = len(space.data), space.cells
    is_road = cells < space.missing if space.missing < np.inf else True
    longest = float(cells.max(where=is_road, initial=0)) - shifts[:m].min() - shifts[m:].min()
    data = np.zeros((2 * m, 3))
    data[:, SHIFT] = shifts
    data[:, MISSING_FROM] = space.missing
    missing = missing_length(2 * m, 0.0, max(longest, 0.0))
    split = table_space(cells)._replace(kind=SPLIT, data=data, missing=missing)
    if m > WRITTEN_OUT_UP_TO:
        return split
    matrix = np.full((2 * m, 2 * m), missing)
    matrix[:m, m:] = distance_block(split, (0, m), (m, 2 * m))
    matrix[m:, :m] = matrix[:m, m:].T
    np.fill_diagonal(matrix, 0.0)
    return Space(MATRIX, matrix, missing=missing)
