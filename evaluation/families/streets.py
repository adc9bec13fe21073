"""Driving times in a town: a street grid with one-way streets, fast roads and clustered stops."""

import numpy as np

from sparsify_plugin._runtime import Array

from .matrices import Random

BLOCK_METRES = (60, 180)
SIDE_STREET, MAIN_ROAD, FAST_ROAD = 7.0, 12.0, 22.0  # metres per second
MAIN_ROAD_EVERY, FAST_ROAD_EVERY = 6, 24  # streets
ONE_WAY_SHARE = 0.6  # of the side streets
JUNCTIONS_PER_STOP = 12
STOPS_PER_DISTRICT = 40


def streets(n: int, random: Random) -> Array:
    """The quickest times between `n` junctions, in tenths of a second."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import shortest_path

    side = int((JUNCTIONS_PER_STOP * n) ** 0.5) + 2
    grid = np.arange(side * side).reshape(side, side)
    arcs = _parallel_streets(grid, random) + _parallel_streets(grid.T, random)
    tails, heads, seconds = (np.concatenate(column) for column in zip(*arcs, strict=True))
    network = csr_matrix((np.ceil(10 * seconds), (tails, heads)), shape=(grid.size, grid.size))
    stops = _clustered_stops(n, side, random)
    return shortest_path(network, indices=stops)[:, stops]


def _parallel_streets(grid: Array, random: Random) -> list[tuple[Array, Array, Array]]:
    """The tails, heads and seconds along each row of junctions, once per direction of travel.

    The outermost streets are main roads, so every junction can be reached from every other.
    """
    blocks = len(grid) - 1
    metres = random.uniform(*BLOCK_METRES, blocks)
    arcs = []
    for row, junctions in enumerate(grid):
        speed = SIDE_STREET
        if row % FAST_ROAD_EVERY == FAST_ROAD_EVERY // 2:
            speed = FAST_ROAD
        elif row % MAIN_ROAD_EVERY == 0 or row == blocks:
            speed = MAIN_ROAD
        directions = [(junctions[:-1], junctions[1:]), (junctions[1:], junctions[:-1])]
        if speed == SIDE_STREET and random.random() < ONE_WAY_SHARE:
            directions = [directions[row % 2]]
        for tails, heads in directions:
            traffic = random.uniform(1, 1.4, blocks)
            arcs.append((tails, heads, metres / speed * traffic))
    return arcs


def _clustered_stops(n: int, side: int, random: Random) -> Array:
    """Different junctions, most of them near the centres of a few districts."""
    rows, columns = np.divmod(np.arange(side * side), side)
    density = np.full(side * side, 0.03)
    for row, column in random.uniform(0, side, (max(2, n // STOPS_PER_DISTRICT), 2)):
        spread = random.uniform(2, 6)
        density += np.exp(-((rows - row) ** 2 + (columns - column) ** 2) / (2 * spread**2))
    return random.choice(side * side, n, replace=False, p=density / density.sum())
