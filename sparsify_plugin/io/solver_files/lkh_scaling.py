"""The numbers that LKH can take."""

import numpy as np

from ..._runtime import Array
from ...problem import (
    HAVERSINE,
    MEAN_EARTH_RADIUS,
    ROADS,
    Instance,
    all_roads,
    fixed_pairs,
    tour_edges,
    union,
)
from ...search.sizes import SMALL
from .problem_text import EDGE_LIST
from .scaling import Scaled, as_matrix, as_points, whole_lengths

LKH_LARGEST = 2**28  # of a length times LKH's PRECISION
LKH_DIAMETER = 2**24  # whole numbers up to here survive LKH's 32-bit parser
_AFFORDABLE_MATRIX = 2000  # cities, for which its text takes 40 MB
_NO_ROAD = 1e7  # what LKH charges outside a list of edges
_LARGEST_ROAD = 1e5  # far less
_FINE = 1000  # solver units in a typical short edge, from which rounding does not matter


def is_coarse(instance: Instance, scaled: Scaled, tour: Array | None) -> bool:
    """Whether rounding blurs the typical edge of a good `tour`, as with far-apart clusters."""
    if scaled.exact or tour is None:
        return False
    lengths = np.abs(instance.lengths(tour_edges(tour)))
    return bool(lengths.any()) and np.median(lengths[lengths > 0]) * scaled.scale < _FINE


def for_lkh(instance: Instance, tour: Array | None, keep_ends: bool = False) -> Scaled:
    """Coordinates, unless LKH's 32-bit reading of them would matter and a matrix is affordable.

    An open path needs a matrix too, unless LKH may `keep_ends` as they are in `tour`.
    """
    space = instance.space
    affordable = instance.n <= _AFFORDABLE_MATRIX
    if space.kind == ROADS and not affordable:
        edges = all_roads(instance)
        lengths = instance.lengths(edges)
        numbers, scale, exact = whole_lengths(lengths, instance.integral, _LARGEST_ROAD)
        return Scaled(EDGE_LIST, np.column_stack((edges, numbers)), scale, _NO_ROAD, exact)
    frees_ends = space.hub and (tour is None or (affordable and not keep_ends))
    if instance.coordinates is None or frees_ends:
        largest = LKH_LARGEST if instance.integral else LKH_LARGEST / 10
        return as_matrix(instance, largest, tour)
    scaled = as_points(instance, LKH_DIAMETER, LKH_DIAMETER)
    if affordable and (_points_mislead(instance, scaled) or is_coarse(instance, scaled, tour)):
        return as_matrix(instance, LKH_LARGEST, tour)
    return scaled


def _points_mislead(instance: Instance, scaled: Scaled) -> bool:
    """Whether LKH would compute other lengths from these points than the instance's."""
    if instance.space.kind == HAVERSINE:  # chords differ from arcs on a map over 60 km across
        return scaled.scale * MEAN_EARTH_RADIUS < 100 * LKH_DIAMETER
    if not instance.integral:
        return False
    error = np.abs(scaled.numbers.astype(np.float32) - scaled.numbers).max()
    if instance.metric == "GEOM":
        error *= 1e5  # metres in a degree
    harmless = 0 if instance.n <= SMALL else 0.01  # a small matrix costs next to nothing
    return not scaled.exact or bool(error > harmless)


def lkh_fixed_edges(instance: Instance, scaled: Scaled, tour: Array | None) -> Array:
    """No point is 0 away from all others. So among points, a hub keeps the edges it has."""
    fixed = fixed_pairs(instance.space)
    if tour is None or not instance.space.hub or scaled.weight_type in ("EXPLICIT", EDGE_LIST):
        return fixed
    edges = tour_edges(tour)
    hub = instance.n - 1
    return union(fixed, edges[(edges == hub).any(axis=1)])
