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

from ..._runtime import Array, Const, Matrix, Workers, bit_count, wide_kernel
from ...problem import UNSCORED
from .sorting import PADDING, sort_rows
from .table import GONE

CITY_BITS = 14
MOST_CITIES = 1 << CITY_BITS
LENGTH_BITS = 61 - CITY_BITS
_BATCH = 200_000  # sort keys per task


@wide_kernel
def _list_keys(
    table: Const[Matrix[np.int64]],
    first: int,
    stop: int,
    incomplete: bool,
    keys: Matrix[np.int64],
    rows: Matrix[np.int64],
) -> int:
    """Write a row of keys, and (A, D, count), for each pair with two common neighbours or more."""
    n, used = len(table), 0
    later, from_a = np.empty(n, np.uint32), np.empty(n, np.int64)
    for a in range(first, stop):
        degree = 0
        for b in range(a + 1, n):
            later[degree], from_a[degree] = b, table[a, b] << CITY_BITS | b
            degree += table[a, b] != GONE
        for d in range(a + 1, n):
            if not incomplete and table[a, d] == GONE:
                continue
            row, from_d, count = keys[used], table[d], np.uint64(0)
            for i in range(degree):
                dx = from_d[later[i]]
                row[count] = from_a[i] - (dx << CITY_BITS)
                count += np.uint64(dx != GONE)
            if count >= 2:
                row[count:] = PADDING
                rows[used, 0], rows[used, 1], rows[used, 2] = a, d, count
                used += 1
    return used


@wide_kernel
def _list_all_keys(table: Const[Matrix[np.int64]], a: int, keys: Matrix[np.int64]) -> None:
    """On the complete graph: a row for each D above A. D's own key sorts last."""
    from_a = table[a, a + 1 :]
    for d in range(len(keys)):
        row, from_d = keys[d], table[a + 1 + d, a + 1 :]
        for x in range(len(row)):
            row[x] = (from_a[x] - from_d[x]) << CITY_BITS | x
        row[d] = PADDING


@wide_kernel
def _sweep_all(keys: Const[Matrix[np.int64]], a: int, tally: Matrix[np.int64]) -> None:
    """On the complete graph AX beats every later city, and DX every earlier one."""
    others = len(keys) - 2
    each, places = others << 32 | others, np.zeros(len(keys), np.uint32)
    for d in range(len(keys)):
        row, at_a, at_d = keys[d], tally[a, a + 1 :], tally[a + 1 + d, a + 1 :]
        for place in range(others + 1):
            places[np.uint64(row[place] & (MOST_CITIES - 1))] = place
        for x in range(len(places)):
            at_a[x] += (each + 4 * (others - places[x])) * (x != d)
            at_d[x] += each + 4 * places[x]


@wide_kernel
def _sweep(
    table: Const[Matrix[np.int64]],
    joined: Const[Matrix[np.uint64]],
    keys: Const[Matrix[np.int64]],
    rows: Const[Matrix[np.int64]],
    incomplete: bool,
    tally: Matrix[np.int64],
) -> None:
    """Count X's neighbours before and after it in sorted order, with a bitset of those passed."""
    words = joined.shape[1]
    passed, common = np.zeros(words, np.uint64), np.zeros(words, np.uint64)
    for r in range(len(rows)):
        a, d, count = rows[r, 0], rows[r, 1], rows[r, 2]
        chord, lowest = table[a, d] != GONE, np.uint64(a >> 6)
        for w in range(words):
            passed[w], common[w] = 0, joined[a, w] & joined[d, w]
        common[lowest] &= ~np.uint64(0) << np.uint64(a & 63)
        row, at_a, at_d = keys[r], tally[a], tally[d]
        for place in range(count):
            x = np.uint64(row[place] & (MOST_CITIES - 1))
            before = linked = 0
            for w in range(lowest, np.uint64(words)):
                before += bit_count(joined[x, w] & passed[w])
                linked += bit_count(joined[x, w] & common[w])
            passed[x >> np.uint64(6)] |= np.uint64(1) << (x & np.uint64(63))
            after = linked - before
            if not incomplete:
                each, for_a, for_d = linked << 32 | linked, 4 * after, 4 * before
            elif chord:
                loose = count - 1 - linked
                each = (linked + 2 * loose) << 32 | (linked + 6 * loose)
                for_a, for_d = 2 * (after + count - 1 - place), 2 * (before + place)
            else:
                each, for_a, for_d = 2 * (count - 1) << 32 | 6 * (count - 1), 2 * after, 2 * before
            at_a[x] += each + for_a
            at_d[x] += each + for_d


def _score_complete(table: Array, a: int, tally: Array) -> None:
    later = len(table) - 1 - a
    keys = np.empty((later, later), np.int64)
    _list_all_keys(table, a, keys)
    sort_rows(keys, later)
    _sweep_all(keys, a, tally)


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
        tally = tallies[threading.get_ident()]
        if complete:
            for a in range(*span):
                _score_complete(table, a, tally)
            return
        height = heights[slice(*span)].sum()
        keys = np.empty((height, widths[slice(*span)].max()), np.int64)
        rows = np.empty((height, 3), np.int64)
        used = _list_keys(table, span[0], span[1], incomplete, keys, rows)
        sort_rows(keys[:used], rows[:used, 2].max(initial=0))
        _sweep(table, joined.view(np.uint64), keys, rows[:used], incomplete, tally)

    workers.map(score, _batches(widths, heights), label)
    sums = np.sum([tally[upper] + tally.T[upper] for tally in tallies.values()], axis=0)
    totals, weights = sums & 0xFFFFFFFF, sums >> 32
    return np.where(weights > 0, totals / np.maximum(weights, 1), UNSCORED)
