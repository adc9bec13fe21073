"""Cells: small problems that are cut out of a tour.

A cell is a set of the tour's edges, not of cities. A long edge thus belongs to some cell, whole,
and can be mended; and no two cells change the same edge.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, OutOfTimeError, Workers
from ...problem import Space, ascending, edge_lengths, fixed_among, fixed_table, tour_edges
from ..eax.genetic_algorithm import GeneticAlgorithm
from ..parameters import DECOMPOSITION

SAMPLE = 500  # about so many of a box's points tell which of its axes is the widest


class Subproblem(NamedTuple):
    """All that a worker needs."""

    space: Space  # its fixed edges stand for the stretches of the tour outside
    tour: Array
    tours: int  # the size of its population
    seed: int
    seconds: float


class Outcome(NamedTuple):
    """What a worker sends back."""

    tour: Array | None = None  # None unless it is shorter
    work: float = 0.0  # see `Search.work`


def tour_length(space: Space, tour: Array) -> float:
    """The same sum for a tour, wherever it starts and whichever way it runs."""
    return float(np.sort(edge_lengths(space, tour_edges(tour))).sum())


def cell_edges(
    space: Space, tour: Array, random: np.random.Generator, long_only: bool, most: int
) -> list[Array]:
    """For each cell, the places in `tour` at which its `most` edges, or fewer, begin.

    The edges are split by their midpoints, along other directions each time.
    """
    edges = tour_edges(tour)
    places = np.flatnonzero(~fixed_among(space, edges))
    if long_only:
        places = places[_longest(space, edges[places])]
    one, other = space.data[edges[places, 0]], space.data[edges[places, 1]]
    middles = _turned(np.fmin(one, other) + np.fmax(one, other), random)  # a hub is at NaN
    boxes = _boxes(middles, np.arange(len(middles)), most, random)
    return [np.sort(places[box]) for box in boxes if len(box) > 3]


def _boxes(points: Array, rows: Array, most: int, random: np.random.Generator) -> list[Array]:
    """Cut these `rows` of the points across their widest axis, until no box has more than `most`.

    Each cut leaves whole numbers of equal boxes on either side.
    """
    count = math.ceil(len(rows) / most)
    if count <= 1:
        return [rows]
    below_cut = int(np.clip(round(count * random.uniform(0.35, 0.65)), 1, count - 1))
    sample = rows[:: max(1, len(rows) // SAMPLE)]
    axis = np.ptp(points[sample], axis=0).argmax()
    lowest = _among_lowest(points[rows, axis], len(rows) * below_cut // count)
    return _boxes(points, rows[lowest], most, random) + _boxes(points, rows[~lowest], most, random)


def _among_lowest(values: Array, count: int) -> Array:
    """A mask of the `count` lowest values. Ties go to the first, on every processor."""
    border = np.partition(values, count)[count]
    lowest = values < border
    lowest[np.flatnonzero(values == border)[: count - np.count_nonzero(lowest)]] = True
    return lowest


def _longest(space: Space, edges: Array) -> Array:
    """The rows of the longest few edges of a tour. A path's ends count as long."""
    n = len(space.data)
    lengths = edge_lengths(space, edges)
    longest_first = ascending(-lengths)
    count = max(DECOMPOSITION.long_edges, int(DECOMPOSITION.long_share * n))
    at_hub = np.flatnonzero((edges == n - 1).any(axis=1) & space.hub)
    return np.union1d(at_hub, longest_first[: count - len(at_hub)])


def _turned(points: Array, random: np.random.Generator) -> Array:
    """The points, rotated at random; within their plane if they have one."""
    points = points.copy()
    planes = [(0, 1), (1, 2), (0, 2)] if points[:, 2].any() else [(0, 1)]
    for i, j in planes:
        # The half-angle formulas need no sine, whose last digit may depend on the processor.
        tangent = random.uniform(-1, 1)
        cosine = (1 - tangent * tangent) / (1 + tangent * tangent)
        sine = 2 * tangent / (1 + tangent * tangent)
        x, y = points[:, i], points[:, j]
        points[:, i], points[:, j] = cosine * x - sine * y, sine * x + cosine * y
    return points


def cut_out(space: Space, tour: Array, places: Array) -> tuple[Array, Space, Array]:
    """A cell's cities (sorted), their space, and the tour as it passes through them."""
    stops = np.union1d(places, (places + 1) % len(tour))
    cities = np.sort(tour[stops])
    own = np.searchsorted(cities, tour[stops])
    outside = tour_edges(own)[~np.isin(stops, places, assume_unique=True)]
    hub = space.hub and bool(cities[-1] == len(tour) - 1)
    fixed = fixed_table(len(cities), outside)
    return cities, Space(space.kind, space.data[cities], fixed, hub=hub), own


def improved_tour(cell: Subproblem, workers: Workers | None = None) -> Outcome:
    """Evolve a fresh population in the cell, and cross it with the cell's own tour."""
    workers = workers or Workers(1, deadline=time.monotonic() + cell.seconds)
    try:
        workers.check()
        genetic = GeneticAlgorithm(cell.space, cell.seed, workers)
        fresh = genetic.evolved(cell.tours)
        crossed = genetic.crossed([fresh], cell.tour)
    except OutOfTimeError:
        return Outcome()
    found = genetic.tour_of(crossed)
    is_shorter = tour_length(cell.space, found) < tour_length(cell.space, cell.tour)
    return Outcome(found if is_shorter else None, fresh.work + crossed.work)
