"""The numbers that Concorde can take."""

from functools import partial

import numpy as np

from ..._runtime import Array
from ...problem import Instance, Space, fixed_pairs
from .scaling import Scaled, as_matrix, as_points

CONCORDE_LARGEST_SPARSE = 2e6  # well below the length it gives to missing edges
CONCORDE_LARGEST = 3e7
CONCORDE_LARGEST_TOUR = 2e9
LARGEST_COORDINATE = 1e8  # its exact pricing holds coordinates in 32 bits before the point
# Concorde computes these as we do. For the sphere it has another formula, and so gets a matrix.
_CONCORDE_TYPES = ("euclidean", "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT")


def for_concorde(
    instance: Instance, tour: Array, points: bool = True, sure: bool = False
) -> Scaled:
    """The complete instance, scaled so that a `tour`'s length is safe too.

    Concorde knows no fixed edges, so they get a bonus. A best tour that uses them all is then the
    answer. A small bonus nearly always does that and leaves more digits; a `sure` one always does.
    """
    space = instance.space
    is_plain = not space.hub and not len(space.fixed)
    if points and is_plain and (scaled := _as_own_points(instance, tour)):
        return scaled
    largest = CONCORDE_LARGEST if instance.integral else CONCORDE_LARGEST / 3
    while True:
        scaled = as_matrix(instance, largest, tour, partial(_favour_fixed, space, tour, sure))
        room = CONCORDE_LARGEST_TOUR / (scaled.numbers[tour, np.roll(tour, -1)].sum() or 1.0)
        if room >= 1:
            return scaled
        largest = 0.99 * scaled.longest * room


def _favour_fixed(space: Space, tour: Array, sure: bool, matrix: Array) -> None:
    """Make every other edge of a city with a fixed edge dearer, in place. All tours pay alike."""
    if not len(space.fixed):
        return
    a, b = fixed_pairs(space).T
    real = np.isfinite(matrix)
    low = matrix.min()
    matrix[a, b] = matrix[b, a] = low
    spread = matrix.max(where=real, initial=low) - low
    enough = min(len(matrix) * spread, (matrix[tour, np.roll(tour, -1)] - low).sum())
    bonus = enough if sure else min(enough, 2 * spread)
    if bonus == 0:
        bonus = spread or 1.0
    toll = (space.fixed[:, 0] >= 0) * bonus
    matrix += toll + toll[:, None]
    matrix[a, b] = matrix[b, a] = low


def _as_own_points(instance: Instance, tour: Array) -> Scaled | None:
    """Coordinates, if Concorde will derive our lengths from them."""
    if instance.metric not in _CONCORDE_TYPES or (points := instance.coordinates) is None:
        return None
    scaled = as_points(instance, CONCORDE_LARGEST_SPARSE, CONCORDE_LARGEST)
    room = CONCORDE_LARGEST_TOUR / (instance.tour_length(tour) * scaled.scale or 1.0)
    if not instance.integral:
        return scaled if room >= 1 else as_points(instance, scaled.longest * room, 0)
    if room < 1 or not scaled.exact:
        return None
    if np.abs(points).max() < LARGEST_COORDINATE:  # moving decimals would change how they round
        return scaled._replace(numbers=points)
    origin = np.floor(points.min(axis=0))
    moved_exactly = (scaled.numbers + origin == points) & (points - scaled.numbers == origin)
    return scaled if moved_exactly.all() else None
