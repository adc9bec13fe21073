"""Cells: small problems that are cut out of a tour.

A cell is a set of the tour's edges, not of cities. A long edge thus belongs to some cell, whole,
and can be mended; and no two cells change the same edge.
"""

import time
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers
from ...candidates import boxes
from ...problem import Space, edge_lengths, fixed_among, fixed_table, tour_edges
from ..eax.genetic_algorithm import GeneticAlgorithm
from ..parameters import DECOMPOSITION


class Subproblem(NamedTuple):
    """All that a worker needs."""

    space: Space  # its fixed edges stand for the stretches of the tour outside
    tour: Array
    tours: int  # the size of its population
    seed: int
    seconds: float


def cell_edges(
    space: Space, tour: Array, random: np.random.Generator, long_only: bool, most: int
) -> list[Array]:
    """For each cell, the places in `tour` at which its `most` edges, or fewer, begin.

    The cuts differ each time.
    """
    edges = tour_edges(tour)
    places = np.flatnonzero(~fixed_among(space, edges))
    if long_only:
        lengths = edge_lengths(space, edges[places])
        lengths[(edges[places] == len(tour) - 1).any(axis=1) & space.hub] = np.inf
        count = min(
            len(places), max(DECOMPOSITION.long_edges, int(DECOMPOSITION.long_share * len(tour)))
        )
        places = places[np.argpartition(-lengths, count - 1)[:count]] if count else places
    one, other = space.data[edges[places, 0]], space.data[edges[places, 1]]
    middles = np.fmin(one, other) + np.fmax(one, other)  # a hub is at NaN
    turn = np.eye(3)
    axes = 3 if middles[:, 2].any() else 2
    turn[:axes, :axes] = np.linalg.qr(random.normal(size=(axes, axes)))[0]
    most = DECOMPOSITION.long_edges if long_only else most

    def first_part(count: int) -> int:
        """Leave whole numbers of equal cells on either side."""
        if (cells := -(-count // most)) <= 1:
            return 0
        first = int(np.clip(round(cells * random.uniform(0.35, 0.65)), 1, cells - 1))
        return count * first // cells

    return [np.sort(places[box]) for box in boxes(middles @ turn, first_part, 500) if len(box) > 3]


def cut_out(space: Space, tour: Array, places: Array) -> tuple[Array, Space, Array]:
    """A cell's cities (sorted), their space, and the tour as it passes through them."""
    stops = np.union1d(places, (places + 1) % len(tour))
    cities = np.sort(tour[stops])
    own = np.searchsorted(cities, tour[stops])
    outside = tour_edges(own)[~np.isin(stops, places, assume_unique=True)]
    hub = space.hub and bool(cities[-1] == len(tour) - 1)
    return (
        cities,
        Space(space.kind, space.data[cities], fixed_table(len(cities), outside), hub=hub),
        own,
    )


def improved_tour(cell: Subproblem, workers: Workers | None = None) -> Array | None:
    """A shorter tour of the cell, from a fresh population crossed with its own; or None."""
    workers = workers or Workers(1, deadline=time.monotonic() + cell.seconds)
    try:
        genetic = GeneticAlgorithm(cell.space, cell.seed, workers)
        found = genetic.tour_of(genetic.merged([genetic.evolved(cell.tours)], cell.tour))
    except OutOfTimeError:
        return None
    new, old = (
        np.sort(edge_lengths(cell.space, tour_edges(tour))).sum() for tour in (found, cell.tour)
    )
    return found if new < old else None
