"""Contracting the paths of a tour that a smaller problem leaves as they are.

Some cities of a tour are kept. Each stretch of other cities between two kept ones becomes a single
step, which the smaller problem must treat as a fixed edge. Any tour of the smaller problem that
uses those steps then stands for a tour of all cities.
"""

from typing import NamedTuple

import numpy as np

from .._runtime import Array


class Contraction(NamedTuple):
    """The kept cities are numbered along the tour, so the contracted tour is 0, 1, 2, ..."""

    cities: Array  # the original city of each number
    number: Array  # of each original city; -1 if it was not kept
    is_path: Array  # whether the step from each number to the next passes cities that were not kept


def contract_paths(tour: Array, keep: Array) -> Contraction:
    """Contract `tour` to the cities for which `keep` is true."""
    places = np.flatnonzero(keep[tour])
    cities = tour[places]
    number = np.full(len(tour), -1)
    number[cities] = np.arange(len(cities))
    steps = np.diff(places, append=places[:1] + len(tour))
    return Contraction(cities, number, steps > 1)
