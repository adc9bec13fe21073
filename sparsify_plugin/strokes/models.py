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

from .._runtime import Array
from ..problem import Constraints, Instance
from .drawing import Drawing, distances

HOME = -1  # in place of a stroke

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

    @property
    def listed_tour(self) -> Array:
        """The tour that draws the strokes as they are listed."""
        tour = np.arange(self.instance.n)
        return tour if self.constraints.start is None else np.roll(tour, 1)


def city_count(drawing: Drawing) -> int:
    """The size of the drawing's model, without the home."""
    return len(drawing.ends) + int(drawing.can_flip.sum())


def model_of(drawing: Drawing) -> Model:
    """The TSP for a drawing that has at least one stroke."""
    lengths = drawing.lengths
    cities = _cities(drawing)
    n = len(cities.stroke)
    constraints = Constraints(drawing.closed, start=None if drawing.home is None else n - 1)
    if not drawing.is_one_way:
        instance = Instance.from_coordinates(cities.entry)
        constraints = constraints._replace(fixed_edges=cities.pairs.tolist() or None)
        return Model(cities, instance, constraints, math.fsum(lengths.tolist()))

    # Every arc costs `toll` more, which changes all tours alike and leaves no length negative.
    discounts = DISCOUNT * lengths[drawing.can_flip]
    toll = float(discounts.max(initial=0))
    arcs_in_tour = n if drawing.closed and n > 1 else n - 1
    offset = toll * arcs_in_tour - math.fsum(discounts.tolist())
    return Model(cities, _matrix(cities, toll, discounts), constraints, offset)


def _cities(drawing: Drawing) -> Cities:
    has_two = drawing.can_flip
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
    """The asymmetric model."""
    matrix = toll + distances(cities.exit[:, None], cities.entry)
    firsts, seconds = cities.pairs.T
    matrix[firsts, seconds] = toll - discounts
    matrix[seconds, firsts] = toll - discounts
    return Instance.from_matrix(matrix, no_road=math.inf, mirror=False)
