"""The numbers that LKH can take."""

import numpy as np

from sparsify_plugin.instances import HAVERSINE, MATRIX, MEAN_EARTH_RADIUS, Instance, tour_edges
from sparsify_plugin.runtime import Array

from ..scaling import Scaled, as_matrix, as_points

LKH_LARGEST = 2**28  # of a length times LKH's PRECISION
LKH_DIAMETER = 2**24  # whole numbers up to here survive LKH's 32-bit parser
_CHEAP_MATRIX, _AFFORDABLE_MATRIX = 150, 2000  # cities
_FINE = 1000  # solver units in a typical short edge, from which rounding does not matter


def is_coarse(instance: Instance, scaled: Scaled, tour: Array | None) -> bool:
    """Whether rounding blurs the typical edge of a good `tour`, as with far-apart clusters."""
    if scaled.exact or tour is None:
        return False
    lengths = np.abs(instance.lengths(tour_edges(tour)))
    return bool(lengths.any()) and np.median(lengths[lengths > 0]) * scaled.scale < _FINE


def for_lkh(instance: Instance, tour: Array | None) -> Scaled:
    """Coordinates, unless LKH's 32-bit reading of them would matter and a matrix is affordable."""
    if instance.space.kind == MATRIX:
        return as_matrix(instance, LKH_LARGEST / (1 if instance.integral else 10), tour)
    scaled = as_points(instance, LKH_DIAMETER, LKH_DIAMETER)
    if instance.space.kind == HAVERSINE:
        doubtful = scaled.scale * MEAN_EARTH_RADIUS < 100 * LKH_DIAMETER  # over 60 km across
    else:
        error = np.abs(scaled.numbers.astype(np.float32) - scaled.numbers).max()
        error *= 1e5 if instance.metric == "GEOM" else 1
        doubtful = instance.integral and (
            not scaled.exact or error > (0 if instance.n <= _CHEAP_MATRIX else 0.01)
        )
    if instance.n <= _AFFORDABLE_MATRIX and (doubtful or is_coarse(instance, scaled, tour)):
        return as_matrix(instance, LKH_LARGEST, tour)
    return scaled
