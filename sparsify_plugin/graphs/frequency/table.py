"""The paper's current graph, as an n x n table of whole-number lengths with tie noise.

Whole numbers make every comparison exact. Edges are numbered row by row through the upper
triangle, skipping the cells that are `GONE`.
"""

import math

import numpy as np

from ..._runtime import Array, Workers, spans, stream_seed
from ...problem import Instance, distance_rows
from .table_kernels import GONE, KERNELS, Cut, Lost

FLOAT_NOISE = 1e-4  # of a typical city's shortest edge


def row_spans(n: int) -> list[tuple[int, int]]:
    """Blocks of rows that are small next to the table."""
    return spans(n, max(1, min(n // 64, 100_000 // n)) if n > 200 else n)


def length_table(
    instance: Instance, bits: int, jitter: float, seed: int, workers: Workers
) -> Array:
    """Lengths plus noise, shifted and scaled by a power of two into 0..2^bits."""
    n = instance.n

    def rows(span: tuple[int, int]) -> Array:
        block = distance_rows(instance.space, *span)
        block[block >= instance.missing_length] = np.nan
        return block

    def extremes(span: tuple[int, int]) -> tuple[float, float, Array]:
        block = rows(span)
        return np.nanmin(block), np.nanmax(block), block.min(1, where=block > 0, initial=np.inf)

    lows, highs, shortest = zip(*workers.map(extremes, row_spans(n)), strict=True)
    typical = float(np.median(np.nan_to_num(np.concatenate(shortest), posinf=0.0)))
    noise = jitter * (1.0 if instance.integral else FLOAT_NOISE * typical)
    low, high = min(lows), max(highs)
    scale = 2.0 ** (bits - math.frexp(high - low + noise)[1])
    table = np.empty((n, n), np.int32 if bits < 31 else np.int64)

    def fill(span: tuple[int, int]) -> None:
        first, stop = span
        block = rows(span)[:, first:] - low
        block += noise * np.random.default_rng(stream_seed(seed, first)).random(block.shape)
        block = np.nan_to_num(np.floor(block * scale), nan=GONE)
        corner = np.triu(block[:, : stop - first], 1)
        block[:, : stop - first] = corner + corner.T
        table[first:stop, first:], table[first:, first:stop] = block, block.T

    workers.map(fill, row_spans(n))
    np.fill_diagonal(table, GONE)
    return table


def _row_counts(table: Array) -> Array:
    """How many edges each city has to lower cities, and to higher ones."""
    counts = np.zeros((2, len(table)), np.int64)
    KERNELS[table.itemsize].count_rows(table, counts)
    return counts


def row_starts(table: Array) -> Array:
    """The number of the first edge in each row, and last the number of edges."""
    return np.append(0, np.cumsum(_row_counts(table)[1]))


def table_edges(table: Array) -> Array:
    """The current edges, in the order of their numbers."""
    blocks = [
        np.argwhere(np.triu(table[first:stop] != GONE, first)).astype(np.int32)
        + np.array([first, 0], np.int32)
        for first, stop in row_spans(len(table))
    ]
    return np.concatenate(blocks)


def _cutoff(scores: Array, keep: int) -> float:
    """The `keep`-th highest score, by bisection on its bits, since a sorted copy may not fit."""
    bits = scores.view(f"i{scores.itemsize}")
    low, high = 0, int(bits.max())
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (
            (middle, high) if np.count_nonzero(bits >= middle) >= keep else (low, middle - 1)
        )
    return float(np.array(low, bits.dtype).view(scores.dtype))


def keep_best(table: Array, scores: Array, keep: int) -> float:
    """Cut the table to its `keep` best edges, shorter ones first on ties; return the cut-off.

    A city that is left with fewer than two edges gets back the two best that it just lost.
    """
    n = len(table)
    kernels = KERNELS[table.itemsize]
    cutoff = _cutoff(scores, keep)
    room = keep - np.count_nonzero(scores > cutoff)
    tied = np.empty(np.count_nonzero(scores == cutoff), table.dtype)
    kernels.tied_lengths(table, scores, cutoff, tied)
    tied.partition(room - 1)
    longest = int(tied[room - 1])
    spare = int(room - np.count_nonzero(tied < longest))
    lost = Lost(np.full((n, 2), GONE), np.full((n, 2), GONE), np.full((n, 2), -np.inf))
    kernels.drop(table, scores, Cut(cutoff, longest, spare), lost)
    for a in np.flatnonzero(_row_counts(table).sum(axis=0) < 2):
        for b, length in zip(lost.city[a], lost.length[a], strict=True):
            if b != GONE:
                table[a, b] = table[b, a] = length
    return cutoff
