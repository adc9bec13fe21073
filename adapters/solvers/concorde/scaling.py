"""The numbers that Concorde can take."""

import numpy as np

from sparsify_plugin.instances import SPHERICAL, Instance, tour_edges
from sparsify_plugin.runtime import Array

from ..scaling import Scaled, as_matrix, as_points

CONCORDE_LARGEST = 3e7
CONCORDE_LARGEST_TOUR = 2e9
CONCORDE_LARGEST_SPARSE = 2e6  # well below the length it gives to missing edges
_CONCORDE_TYPES = ("EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO", "GEOM")


def for_concorde(instance: Instance, tour: Array) -> Scaled:
    """The complete instance, scaled so that a `tour`'s length is safe too."""
    lengths = instance.lengths(tour_edges(tour))
    if instance.metric in ("euclidean", *_CONCORDE_TYPES):
        scaled = as_points(instance, CONCORDE_LARGEST_SPARSE, CONCORDE_LARGEST)
        room = CONCORDE_LARGEST_TOUR / (lengths.sum() * scaled.scale or 1.0)
        if room >= 1:
            return scaled
        if instance.space.kind not in SPHERICAL:
            return as_points(instance, scaled.longest * room, 0)
    largest = CONCORDE_LARGEST if instance.integral else CONCORDE_LARGEST / 3
    scaled = as_matrix(instance, largest, tour)
    room = CONCORDE_LARGEST_TOUR / (scaled.numbers[tour, np.roll(tour, -1)].sum() or 1.0)
    return scaled if room >= 1 else as_matrix(instance, scaled.longest * room, tour)
