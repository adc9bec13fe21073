"""Cells: small problems that are cut out of a tour.

A cell is a set of the tour's edges, not of cities. A long edge thus belongs to some cell, whole,
and can be mended; and no two cells change the same edge.
"""

import time
from typing import NamedTuple

import numpy as np

from sparsify_plugin.instances import Space, edge_lengths, fixed_among, mate_table, tour_edges
from sparsify_plugin.methods import Breeder
from sparsify_plugin.runtime import Array, OutOfTimeError, Workers

LONG_SHARE, LONG_CELL_EDGES = 0.03, 1200  # of all edges, and per cell, in a pass over long ones


class Cell(NamedTuple):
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
        count = min(len(places), max(LONG_CELL_EDGES, int(LONG_SHARE * len(tour))))
        places = places[np.argpartition(-lengths, count - 1)[:count]] if count else places
    one, other = space.data[edges[places, 0]], space.data[edges[places, 1]]
    middles = np.fmin(one, other) + np.fmax(one, other)  # a hub is at NaN
    turn = np.eye(3)
    axes = 3 if middles[:, 2].any() else 2
    turn[:axes, :axes] = np.linalg.qr(random.normal(size=(axes, axes)))[0]
    most = LONG_CELL_EDGES if long_only else most
    return [
        np.sort(places[box])
        for box in _boxes(middles @ turn, np.arange(len(places)), most, random)
        if len(box) > 3
    ]


def _boxes(points: Array, rows: Array, most: int, random: np.random.Generator) -> list[Array]:
    """Cut across the widest axis, into whole numbers of equal cells on either side."""
    cells = -(-len(rows) // most)
    if cells <= 1:
        return [rows]
    first = int(np.clip(round(cells * random.uniform(0.35, 0.65)), 1, cells - 1))
    cut = len(rows) * first // cells
    order = rows[
        np.argpartition(
            points[rows, np.ptp(points[rows[:: len(rows) // 500 or 1]], axis=0).argmax()], cut
        )
    ]
    return _boxes(points, order[:cut], most, random) + _boxes(points, order[cut:], most, random)


def cut_out(space: Space, tour: Array, places: Array) -> tuple[Array, Space, Array]:
    """A cell's cities (sorted), their space, and the tour as it passes through them."""
    stops = np.union1d(places, (places + 1) % len(tour))
    cities = np.sort(tour[stops])
    own = np.searchsorted(cities, tour[stops])
    outside = tour_edges(own)[~np.isin(stops, places, assume_unique=True)]
    hub = space.hub and bool(cities[-1] == len(tour) - 1)
    return (
        cities,
        Space(space.kind, space.data[cities], mate_table(len(cities), outside), hub=hub),
        own,
    )


def improved_cell(cell: Cell, workers: Workers | None = None) -> Array | None:
    """A shorter tour of the cell, from a fresh population crossed with its own; or None."""
    workers = workers or Workers(1, deadline=time.monotonic() + cell.seconds)
    try:
        breeder = Breeder(cell.space, cell.seed, workers)
        found = breeder.tour_of(breeder.merged([breeder.evolved(cell.tours)], cell.tour))
    except OutOfTimeError:
        return None
    new, old = (
        np.sort(edge_lengths(cell.space, tour_edges(tour))).sum() for tour in (found, cell.tour)
    )
    return found if new < old else None
