"""Bringing the lengths of a matrix or a network into a range that floats and solvers can hold."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .distances import ROADS, Space
from .instance import Instance
from .magnitudes import magnitudes
from .matrices import matrix_space
from .roads import all_roads

if TYPE_CHECKING:
    from .narrowing import Tier

TINY = 2.0**-400  # if no length is larger, their squares and reciprocals would leave the floats


def rescaled(task: Instance) -> tuple[Space, tuple["Tier", ...], float]:
    """The new space; how huge lengths were narrowed; and by what they were then multiplied."""
    space, n = task.space, task.n
    largest, unit = magnitudes(space.listed_lengths, n, space.missing)
    if not unit and not 0 < largest < TINY:
        return space, (), 1.0
    from .narrowing import narrowed

    roads: Any
    if space.kind == ROADS:
        roads = all_roads(task)
        lengths, tiers = narrowed(task.lengths(roads), n)
    else:
        roads = space.data < space.missing
        residuals = None if task.residuals is None else task.residuals[roads]
        lengths, tiers = narrowed(space.data[roads], n, residuals)
    largest, factor = np.abs(lengths).max(), 1.0
    if 0 < largest < TINY:
        factor = 2.0 ** min(-math.frexp(largest)[1], 1000)
    if not tiers and factor == 1:
        return space, tiers, factor
    if space.kind == ROADS:
        from .networks import network_space

        return network_space(n, roads, lengths * factor, task.directed, space.data), tiers, factor
    matrix = np.full((n, n), np.inf)
    matrix[roads] = lengths * factor
    return matrix_space(matrix), tiers, factor
