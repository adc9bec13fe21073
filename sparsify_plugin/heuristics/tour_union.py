"""The union of many local optima, as in tour merging (Cook and Seymour, 2003)."""

from typing import NamedTuple

import numpy as np

from .._runtime import Array, Workers, spans, stream_seed
from ..problem import edge_keys, keyed_edges
from .local_search.array_tour import array_tour
from .local_search.candidate_lists import CandidateLists
from .local_search.local_optima import NO_MODEL, fill_local_optima
from .overlapping_cells import cell_bounds, cell_lists
from .parameters import TOUR_UNION


class EdgeShares(NamedTuple):
    """Sorted edges, and the share of the tours that use each."""

    edges: Array
    shares: Array


def _summed(counts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    keys, rows = np.unique(np.concatenate([keys for keys, _ in counts]), return_inverse=True)
    return keys, np.bincount(rows, np.concatenate([uses for _, uses in counts]), len(keys))


def _count(cities: Array, lists: CandidateLists, tours: int, seed: int) -> tuple[Array, Array]:
    """The keys of the edges that one batch of tours uses, and how often."""
    orders: Array = np.empty((tours, len(cities)), np.uint32)
    fill_local_optima(
        lists, array_tour(np.arange(len(cities))), NO_MODEL, 0, np.array([seed, 0]), orders
    )
    n = len(cities)
    one = orders.astype(np.uint32 if n < 1 << 16 else np.int64)  # short keys sort much faster
    other = np.roll(one, 1, axis=1)
    low, high = np.minimum(one, other), np.maximum(one, other)
    pairs, uses = np.unique(low * n + high, return_counts=True)
    return edge_keys(cities[np.column_stack(np.divmod(pairs, n))]), uses


def edge_shares(lists: CandidateLists, tours: int, seed: int, workers: Workers) -> EdgeShares:
    """Count the edges of `tours` local optima in each cell. Each end counts in its own cell."""
    cells, batches = cell_bounds(lists.space), spans(tours, TOUR_UNION.batch)
    nothing = np.empty(0, np.int64), np.empty(0)

    def count_cell(task: tuple[tuple[int, int], list[tuple[int, int]]]) -> tuple[Array, Array]:
        (first, stop), own_batches = task
        if workers.hurried:
            return nothing
        cities, local = cell_lists(lists, first, stop)
        counts = [
            _count(cities, local, end - begin, stream_seed(seed, first, begin))
            for begin, end in own_batches
            if not workers.hurried
        ]
        keys, uses = _summed([nothing, *counts])
        ends = keyed_edges(keys)
        uses = uses * ((ends >= first) & (ends < stop)).sum(axis=1)
        return keys[uses > 0], uses[uses > 0]

    parts = len(batches) if len(cells) == 1 else -(-workers.threads // len(cells))
    tasks = [(cell, batches[part::parts]) for cell in cells for part in range(parts)]
    keys, uses = _summed([nothing, *workers.map(count_cell, tasks, "local optima")])
    return EdgeShares(keyed_edges(keys), uses / (2 * max(tours, 1)))
