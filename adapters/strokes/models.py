"""A drawing as a TSP.

If every stroke may be reversed, its two ends are cities with a fixed edge between them. Otherwise
the TSP is asymmetric: a one-way stroke is one city, which is entered at its first point and left
at its second. A reversible stroke among them is still two cities, and both arcs between those are
so cheap that every best tour uses one of them.

In both models a closed stroke is a single city, and the home position is one more.
"""

import math
from typing import NamedTuple

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.problem import Constraints, Instance, tour_edges, union

from .drawing import Drawing, distances

HOME = -1  # in place of a stroke
MATRIX_UP_TO = 600  # cities of a one-way model; the default call proves no larger one
MATRIX_FOR_BOUND_UP_TO = 3000  # since only a matrix gives a strong bound
NEAREST = 10  # arcs out of and into each city of a larger model

# Moving one end of a stroke behind the other lengthens a tour by at most the stroke's length. So
# any discount above that length makes a tour that keeps the two together the shorter one.
DISCOUNT = 1.25


class Cities(NamedTuple):
    """The cities of a model. The two of one stroke follow each other, and the home comes last."""

    stroke: Array
    is_second: Array  # whether the city is the second point of its stroke
    entry: Array  # (n, 2): where the pen arrives
    exit: Array  # and where it leaves

    @property
    def pairs(self) -> Array:
        """The two cities of each stroke that has two."""
        seconds = np.flatnonzero(self.is_second)
        return np.column_stack((seconds - 1, seconds))

    def strokes_along(self, tour: Array) -> tuple[Array, Array]:
        """The order of the strokes, and which are flipped. Each is drawn where it is first met."""
        strokes = self.stroke[tour]
        if len(tour) > 2 and strokes[0] == strokes[-1]:  # a closed tour began within a stroke
            tour = np.roll(tour, 1)
        tour = tour[self.stroke[tour] != HOME]
        first_places = np.unique(self.stroke[tour], return_index=True)[1]
        entered = tour[np.sort(first_places)]
        return self.stroke[entered], self.is_second[entered]


class Model(NamedTuple):
    """A TSP whose tours are longer than their plans' travel by `offset`."""

    cities: Cities
    instance: Instance
    constraints: Constraints
    offset: float
    complete: bool = True  # whether it allows every move, so that its proofs hold for the drawing
    initial_tour: Array | None = None


def model_of(drawing: Drawing, wants_bound: bool) -> Model:
    """The TSP for a drawing that has at least one stroke."""
    lengths = drawing.lengths
    has_two = drawing.reversible & (lengths > 0)
    cities = _cities(drawing, has_two)
    n = len(cities.stroke)
    constraints = Constraints(drawing.closed, start=None if drawing.home is None else n - 1)
    if np.array_equal(cities.entry, cities.exit):
        instance = Instance.from_coordinates(cities.entry)
        constraints = constraints._replace(fixed_edges=cities.pairs.tolist() or None)
        return Model(cities, instance, constraints, math.fsum(lengths.tolist()))

    # Every arc costs `toll` more, which changes all tours alike and leaves no length negative.
    discounts = DISCOUNT * lengths[has_two]
    toll = float(discounts.max(initial=0))
    arcs_in_tour = n if drawing.closed and n > 1 else n - 1
    offset = toll * arcs_in_tour - math.fsum(discounts.tolist())
    if n <= (MATRIX_FOR_BOUND_UP_TO if wants_bound else MATRIX_UP_TO):
        return Model(cities, _matrix(cities, toll, discounts), constraints, offset)
    instance, tour = _network(cities, toll, discounts)
    return Model(cities, instance, constraints, offset, complete=False, initial_tour=tour)


def _cities(drawing: Drawing, has_two: Array) -> Cities:
    stroke = np.repeat(np.arange(len(has_two)), 1 + has_two)
    is_second = np.append(False, stroke[1:] == stroke[:-1])
    entry = drawing.ends[stroke, is_second.astype(int)]
    exit = np.where(has_two[stroke, None], entry, drawing.ends[stroke, 1])
    if drawing.home is None:
        return Cities(stroke, is_second, entry, exit)
    return Cities(
        np.append(stroke, HOME),
        np.append(is_second, False),
        np.vstack((entry, drawing.home)),
        np.vstack((exit, drawing.home)),
    )


def _matrix(cities: Cities, toll: float, discounts: Array) -> Instance:
    """The one-way model with all arcs."""
    matrix = toll + distances(cities.exit[:, None], cities.entry)
    firsts, seconds = cities.pairs.T
    matrix[firsts, seconds] = toll - discounts
    matrix[seconds, firsts] = toll - discounts
    return Instance.from_matrix(matrix, no_road=math.inf, mirror=False)


def _network(cities: Cities, toll: float, discounts: Array) -> tuple[Instance, Array]:
    """The one-way model with short arcs only, and a tour over them."""
    n = len(cities.stroke)
    moves, tour = _short_moves(cities)
    moves = moves[cities.stroke[moves[:, 0]] != cities.stroke[moves[:, 1]]]
    arcs = np.concatenate((moves, cities.pairs, cities.pairs[:, ::-1]))
    travel = distances(cities.exit[moves[:, 0]], cities.entry[moves[:, 1]])
    lengths = toll + np.concatenate((travel, -discounts, -discounts))
    return Instance.from_edges(arcs, lengths, n, directed=True), tour


def _short_moves(cities: Cities) -> tuple[Array, Array]:
    """Arcs to the nearest entries and from the nearest exits, and a tour that lies in them.

    Nearest neighbours never leave a cluster. So the arcs also hold the sparse graph of the
    strokes' midpoints, in both directions.
    """
    from scipy.spatial import KDTree

    from sparsify_plugin import sparsify

    n = len(cities.stroke)
    each = np.repeat(np.arange(n), NEAREST + 1)
    successors = KDTree(cities.entry).query(cities.exit, NEAREST + 1)[1].ravel()
    predecessors = KDTree(cities.exit).query(cities.entry, NEAREST + 1)[1].ravel()
    midpoints = Instance.from_coordinates((cities.entry + cities.exit) / 2)
    graph = sparsify(midpoints, method="knn")
    assert graph.tour is not None
    tour = np.roll(graph.tour, -graph.tour.tolist().index(n - 1))  # any home comes first
    moves = union(
        np.column_stack((each, successors)),
        np.column_stack((predecessors, each)),
        graph.edges,
        graph.edges[:, ::-1],
        tour_edges(tour),
        directed=True,
    )
    return moves, tour
