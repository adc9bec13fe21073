"""The union of many local optima, as in tour merging (Cook and Seymour, 2003)."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime import Array, Workers, spans, stream_seed
from ..problem import edge_keys, keyed_edges
from .local_search.candidate_lists import CandidateLists
from .local_search.local_optima import fill_local_optima
from .overlapping_cells import cell_bounds, cell_lists
from .parameters import TOUR_UNION


class EdgeShares(NamedTuple):
    """Sorted edges, and the share of the tours that use each."""

    edges: Array
    shares: Array


class _Uses(NamedTuple):
    """The keys of some edges, and how often each was used."""

    keys: Array
    counts: Array


def _summed(parts: list[_Uses]) -> _Uses:
    parts = [_Uses(np.empty(0, np.int64), np.empty(0)), *parts]
    keys, rows = np.unique(np.concatenate([part.keys for part in parts]), return_inverse=True)
    counts = np.concatenate([part.counts for part in parts])
    return _Uses(keys, np.bincount(rows, counts, len(keys)))


def _batch_uses(
    cities: Array, lists: CandidateLists, tours: int, seed: int, workers: Workers
) -> _Uses:
    """Make a batch of local optima of these cities, and count their edges."""
    n = len(cities)
    orders = np.empty((tours, n), np.uint32)
    fill_local_optima(lists, orders, np.array([seed, 0]), workers)
    one: Array = orders if n < 1 << 16 else orders.astype(np.int64)  # short keys sort much faster
    other = np.roll(one, 1, axis=1)
    pairs = np.minimum(one, other) * n + np.maximum(one, other)
    pairs, counts = np.unique(pairs, return_counts=True)
    return _Uses(edge_keys(cities[np.column_stack(np.divmod(pairs, n))]), counts)


def edge_shares(lists: CandidateLists, tours: int, seed: int, workers: Workers) -> EdgeShares:
    """Count the edges of `tours` local optima in each cell. Each end counts in its own cell."""
    cells = cell_bounds(lists.space)
    batches = spans(tours, TOUR_UNION.batch)

    def count_cell(task: tuple[tuple[int, int], list[tuple[int, int]]]) -> _Uses:
        (first, stop), own_batches = task
        if workers.hurried:
            return _summed([])
        cities, local = cell_lists(lists, first, stop)
        uses = _summed(
            [
                _batch_uses(cities, local, end - begin, stream_seed(seed, first, begin), workers)
                for begin, end in own_batches
                if not workers.hurried
            ]
        )
        ends = keyed_edges(uses.keys)
        own_ends = ((ends >= first) & (ends < stop)).sum(axis=1)
        counted = own_ends > 0
        return _Uses(uses.keys[counted], (uses.counts * own_ends)[counted])

    # The batches of a cell are shared out only as far as it takes to occupy the threads.
    parts = min(len(batches), math.ceil(workers.threads / len(cells)))
    tasks = [(cell, batches[part::parts]) for cell in cells for part in range(parts)]
    uses = _summed(workers.map(count_cell, tasks, "local optima"))
    return EdgeShares(keyed_edges(uses.keys), uses.counts / (2 * max(tours, 1)))
