"""Exact mean frequencies, by one sort per pair of cities.

A 4-cycle A-B-D-C compares AB + CD with AC + BD, which is g(B) < g(C) for g(X) = AX - DX. So
sorting the common neighbours of A and D by g settles all their 4-cycles at once. Taking A as the
lowest city meets each 4-cycle once, and the city number in the low bits of a sort key is then
the paper's lexicographic rule for ties. An edge of a 4-cycle collects:

    chords AD, BC    total        weight
    both             1 + 4 * win  1       (a complete quadrilateral has two such cycles per edge)
    one              6 + 2 * win  2       (frequency 4 or 3)
    none             6            2       (frequency 3)
"""

import threading
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..compiling import inlined, kernel
from ..workers import Workers
from .record import UNSCORED
from .table import GONE

CITY_BITS = 14
MOST_CITIES = 1 << CITY_BITS
LENGTH_BITS = 61 - CITY_BITS
_PADDING = np.iinfo(np.int64).max
_BATCH = 200_000  # sort keys per task


@inlined
def _ones(word: np.uint64) -> int:
    """The number of set bits; the compiler turns this into one instruction."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@kernel
def _list_keys(
    table: Array, first: int, stop: int, incomplete: bool, keys: Array, rows: Array
) -> int:
    """Write a row of keys, and (A, D, count), for each pair with two common neighbours or more."""
    n, used = len(table), 0
    later = np.empty(n, np.uint32)
    for a in range(first, stop):
        degree = 0
        for b in range(a + 1, n):
            later[degree] = b
            degree += table[a, b] != GONE
        for d in range(a + 1, n):
            if not incomplete and table[a, d] == GONE:
                continue
            row, from_a, from_d, count = keys[used], table[a], table[d], np.uint64(0)
            for i in range(degree):
                x = later[i]
                row[count] = (from_a[x] - from_d[x]) << CITY_BITS | x
                count += np.uint64(from_d[x] != GONE)
            if count >= 2:
                for i in range(np.int64(count), len(row)):
                    row[np.uint64(i)] = _PADDING
                rows[used, 0], rows[used, 1], rows[used, 2] = a, d, count
                used += 1
    return used


@kernel
def _sweep_complete(keys: Array, rows: Array, tally: Array) -> None:
    """On the complete graph AX beats every later city, and DX every earlier one."""
    for r in range(len(rows)):
        at_a, at_d, others = tally[rows[r, 0]], tally[rows[r, 1]], rows[r, 2] - 1
        each = others << 32 | others
        for place in range(others + 1):
            x = np.uint64(keys[r, place] & (MOST_CITIES - 1))
            at_a[x] += each + 4 * (others - place)
            at_d[x] += each + 4 * place


@kernel
def _sweep(
    table: Array, joined: Array, keys: Array, rows: Array, incomplete: bool, tally: Array
) -> None:
    """Count X's neighbours before and after it in sorted order, against bitsets of both sides."""
    words = joined.shape[1]
    passed, coming = np.zeros(words, np.uint64), np.zeros(words, np.uint64)
    for r in range(len(rows)):
        a, d, count = rows[r, 0], rows[r, 1], rows[r, 2]
        chord, lowest = table[a, d] != GONE, np.uint64(a >> 6)
        for w in range(words):
            passed[w], coming[w] = 0, joined[a, w] & joined[d, w]
        coming[lowest] &= ~np.uint64(0) << np.uint64(a & 63)
        for place in range(count):
            x = np.uint64(keys[r, place] & (MOST_CITIES - 1))
            before = after = 0
            for w in range(lowest, np.uint64(words)):
                before += _ones(joined[x, w] & passed[w])
                after += _ones(joined[x, w] & coming[w])
            bit = np.uint64(1) << (x & np.uint64(63))
            passed[x >> np.uint64(6)] ^= bit
            coming[x >> np.uint64(6)] ^= bit
            linked = before + after
            if not incomplete:
                each, for_a, for_d = linked << 32 | linked, 4 * after, 4 * before
            elif chord:
                loose = count - 1 - linked
                each = (linked + 2 * loose) << 32 | (linked + 6 * loose)
                for_a, for_d = 2 * (after + count - 1 - place), 2 * (before + place)
            else:
                each, for_a, for_d = 2 * (count - 1) << 32 | 6 * (count - 1), 2 * after, 2 * before
            tally[a, x] += each + for_a
            tally[d, x] += each + for_d


def _batches(widths: Array, heights: Array) -> list[tuple[int, int]]:
    """Runs of cities A with about `_BATCH` keys in all."""
    marks = np.cumsum(widths * heights) // _BATCH
    bounds = [0, *(np.flatnonzero(np.diff(marks)) + 1).tolist(), len(widths)]
    return list(pairwise(bounds))


def exact_scores(
    table: Array, incomplete: bool, workers: Workers, label: str | None = None
) -> Array:
    """The mean frequency of every edge of `table`, over all its quadrilaterals."""
    n, alive = len(table), table != GONE
    upper = np.triu(alive)
    joined = np.packbits(np.pad(alive, ((0, 0), (0, -n % 64))), axis=1, bitorder="little")
    widths = upper.sum(axis=1)
    heights = np.arange(n)[::-1] if incomplete else widths
    complete = widths.sum() == n * (n - 1) // 2
    tallies: dict[int, Array] = {}  # per thread; a cell is weight << 32 | total

    def score(span: tuple[int, int]) -> None:
        if threading.get_ident() not in tallies:
            tallies[threading.get_ident()] = np.zeros((n, n), np.int64)
        tally, height = tallies[threading.get_ident()], heights[slice(*span)].sum()
        keys = np.empty((height, widths[slice(*span)].max()), np.int64)
        rows = np.empty((height, 3), np.int64)
        used = _list_keys(table, *span, incomplete, keys, rows)
        keys[:used, : rows[:used, 2].max(initial=0)].sort(axis=1)
        if complete:
            _sweep_complete(keys, rows[:used], tally)
        else:
            _sweep(table, joined.view(np.uint64), keys, rows[:used], incomplete, tally)

    workers.map(score, _batches(widths, heights), label)
    sums = np.sum([tally[upper] + tally.T[upper] for tally in tallies.values()], axis=0)
    totals, weights = sums & 0xFFFFFFFF, sums >> 32
    return np.where(weights > 0, totals / np.maximum(weights, 1), UNSCORED)
