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
from .problem_text import EDGE_LIST
from .scaling import Scaled, as_matrix, as_points, whole_lengths

LKH_LARGEST = 2**28  # of a length times LKH's PRECISION
LKH_DIAMETER = 2**24  # whole numbers up to here survive LKH's 32-bit parser
_CHEAP_MATRIX, _AFFORDABLE_MATRIX = 150, 2000  # cities
_NO_ROAD, _LARGEST_ROAD = 1e7, 1e5  # what LKH charges outside a list of edges, and far less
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
    space, affordable = instance.space, instance.n <= _AFFORDABLE_MATRIX
    if space.kind == ROADS and not affordable:
        lengths = instance.lengths(edges := all_roads(instance))
        numbers, scale, exact = whole_lengths(lengths, instance.integral, _LARGEST_ROAD)
        return Scaled(EDGE_LIST, np.column_stack((edges, numbers)), scale, _NO_ROAD, exact)
    if instance.coordinates is None or (
        space.hub and ((affordable and not keep_ends) or tour is None)
    ):
        return as_matrix(instance, LKH_LARGEST / (1 if instance.integral else 10), tour)
    scaled = as_points(instance, LKH_DIAMETER, LKH_DIAMETER)
    if space.kind == HAVERSINE:
        doubtful = scaled.scale * MEAN_EARTH_RADIUS < 100 * LKH_DIAMETER  # over 60 km across
    else:
        error = np.abs(scaled.numbers.astype(np.float32) - scaled.numbers).max()
        error *= 1e5 if instance.metric == "GEOM" else 1
        doubtful = instance.integral and (
            not scaled.exact or error > (0 if instance.n <= _CHEAP_MATRIX else 0.01)
        )
    if affordable and (doubtful or is_coarse(instance, scaled, tour)):
        return as_matrix(instance, LKH_LARGEST, tour)
    return scaled


def lkh_fixed_edges(instance: Instance, scaled: Scaled, tour: Array | None) -> Array:
    """No point is 0 away from all others. So among points, a hub keeps the edges it has."""
    fixed, hub = fixed_pairs(instance.space), instance.n - 1
    if tour is None or not instance.space.hub or scaled.weight_type in ("EXPLICIT", EDGE_LIST):
        return fixed
    edges = tour_edges(tour)
    return union(fixed, edges[(edges == hub).any(axis=1)])
