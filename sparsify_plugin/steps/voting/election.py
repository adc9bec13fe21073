"""Counting how many of the quick tours use each edge."""

from typing import NamedTuple

import numpy as np

from ...instances import edge_keys, keyed_edges
from ...runtime import Array, Workers, spans, stream_seed
from ...tours import Terrain, new_ring
from .ballots import voting_tours
from .cells import cell_bounds, cell_terrain

BATCH = 12


class Votes(NamedTuple):
    """Sorted edges, and the share of the tours that use each."""

    edges: Array
    shares: Array


def _summed(counts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    keys, rows = np.unique(np.concatenate([keys for keys, _ in counts]), return_inverse=True)
    return keys, np.bincount(rows, np.concatenate([votes for _, votes in counts]), len(keys))


def _count(cities: Array, terrain: Terrain, tours: int, seed: int) -> tuple[Array, Array]:
    """The keys of the edges that one batch of tours uses, and how often."""
    ballots: Array = np.empty((tours, len(cities)), np.int32)
    voting_tours(terrain, new_ring(np.arange(len(cities))), np.array([seed, 0]), ballots)
    n = len(cities)
    one = ballots.astype(np.uint32 if n < 1 << 16 else np.int64)  # short keys sort much faster
    other = np.roll(one, 1, axis=1)
    low, high = np.minimum(one, other), np.maximum(one, other)
    pairs, votes = np.unique(low * n + high, return_counts=True)
    return edge_keys(cities[np.column_stack(np.divmod(pairs, n))]), votes


def hold_election(terrain: Terrain, tours: int, seed: int, workers: Workers) -> Votes:
    """Let `tours` tours vote in each cell. Each end of an edge gets its own cell's verdict."""
    cells, batches = cell_bounds(terrain.space), spans(tours, BATCH)
    nothing = np.empty(0, np.int64), np.empty(0)

    def vote(task: tuple[tuple[int, int], list[tuple[int, int]]]) -> tuple[Array, Array]:
        (first, stop), own_batches = task
        if workers.hurried:
            return nothing
        cities, local = cell_terrain(terrain, first, stop)
        counts = [
            _count(cities, local, end - begin, stream_seed(seed, first, begin))
            for begin, end in own_batches
            if not workers.hurried
        ]
        keys, votes = _summed([nothing, *counts])
        ends = keyed_edges(keys)
        votes = votes * ((ends >= first) & (ends < stop)).sum(axis=1)
        return keys[votes > 0], votes[votes > 0]

    parts = len(batches) if len(cells) == 1 else -(-workers.threads // len(cells))
    tasks = [(cell, batches[part::parts]) for cell in cells for part in range(parts)]
    keys, votes = _summed([nothing, *workers.map(vote, tasks, "voting")])
    return Votes(keyed_edges(keys), votes / (2 * max(tours, 1)))
