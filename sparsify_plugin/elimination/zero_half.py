"""{0, 1/2}-cuts (Caprara and Fischetti, 1996), which take the place of blossoms and combs.

Rows whose sum is even on the fractional edges and odd on the right give a violated cut when they
are halved and rounded down. Gaussian elimination modulo 2 finds such sums (Koster, Zymolka and
Kutschka, 2009).
"""

import numpy as np

from .._runtime import Array, Const, Int, Matrix, Vector, bit_count, inlined, kernel
from .rows import NO_EDGE

_USEFUL = 0.9  # a sum that costs less is violated by over half the rest to 1


@inlined
def _flip(bits: Array, i: Int, j: Int) -> None:
    bits[i, j >> 6] ^= np.uint64(1) << np.uint64(j & 63)


@inlined
def _has(bits: Array, i: Int, j: Int) -> bool:
    return bool(bits[i, j >> 6] >> np.uint64(j & 63) & np.uint64(1))


@inlined
def _lowest(word: Int) -> int:
    return bit_count(~word & (word - np.uint64(1)))


@inlined
def _fill(
    bits: Array, ends: Array, values: Array, sets: Array, member: Array, columns: Array
) -> None:
    """A row has its odd `columns`, the parity of its right side, and a bit that names it.

    A column is an edge or, from `len(ends)` on, a set's slack. Edges above a half count from 1.
    `member` gets each city's sets as bits.
    """
    n, parity = sets.shape[1], len(columns)
    for i in range(len(bits)):
        _flip(bits, i, parity + 1 + i)
    for s in range(len(sets)):
        odd, own, words = True, sets[s], member[s >> 6]
        for a in range(n):
            odd ^= own[a]
            words[a] |= np.uint64(own[a]) << np.uint64(s & 63)
        if odd:
            _flip(bits, n + s, parity)
    for k in range(parity + len(ends)):
        e, j = (columns[k], k) if k < parity else (k - parity, parity)
        if e >= len(ends):
            _flip(bits, n + e - len(ends), j)
        elif k < parity or values[e] > 0.5:
            c, d = np.int64(ends[e, 0]), np.int64(ends[e, 1])
            _flip(bits, c, j)
            _flip(bits, d, j)
            for w in range(len(member)):
                both = member[w, c] & member[w, d]
                while both:
                    _flip(bits, n + 64 * w + _lowest(both), j)
                    both &= both - np.uint64(1)


@kernel
def _sum_rows(
    bits: Matrix[np.uint64],
    ends: Const[Matrix[np.uint32]],
    values: Const[Vector[np.float64]],
    sets: Const[Matrix[np.bool_]],
    member: Matrix[np.uint64],
    columns: Const[Vector[np.int64]],
    weights: Const[Vector[np.float64]],
    costs: Vector[np.float64],
    turned: Vector[np.int64],
) -> None:
    """Clear the columns, heaviest first. A row then costs the weights that it still has.

    If its right side is even, it must also turn its heaviest edge.
    """
    _fill(bits, ends, values, sets, member, columns)
    listed = 0  # until the end, `turned` lists the rows that have any of this word's columns
    for j in range(len(columns)):
        if not j & 63:
            listed = 0
            for i in range(len(bits)):
                turned[listed], listed = i, listed + (bits[i, j >> 6] != 0)
        first = 0
        while first < listed and (costs[turned[first]] or not _has(bits, turned[first], j)):
            first += 1
        for k in range(listed if first < listed else 0):
            if k == first:
                costs[turned[k]] = 1e-9
            elif _has(bits, turned[k], j):
                row, pivot = bits[turned[k]], bits[turned[first]]
                for w in range(len(row)):
                    row[w] ^= pivot[w]
    for i in range(len(bits)):
        heaviest, turned[i] = -1, NO_EDGE
        for w in range((len(columns) + 63) >> 6):
            word = bits[i, w]
            while word and costs[i] < 1 and 64 * w + _lowest(word) < len(columns):
                e, word = columns[64 * w + _lowest(word)], word & (word - np.uint64(1))
                costs[i] += weights[e]
                heaviest = e if heaviest < 0 and e < len(ends) else heaviest
        if not _has(bits, i, np.int64(len(columns))):
            costs[i], turned[i] = (
                costs[i] + (1 if heaviest < 0 else 1 - 2 * weights[heaviest]),
                heaviest,
            )


def zero_half_sums(ends: Array, values: Array, sets: Array, slacks: Array) -> tuple[Array, Array]:
    """The most violated sums first: which degree rows and `sets` each has, and its turned edge."""
    rows, weights = sum(sets.shape), np.concatenate((np.minimum(values, 1 - values), slacks))
    columns = (weights > 1e-6).nonzero()[0]
    columns, first = columns[(-weights[columns]).argsort(kind="stable")], len(columns) + 1
    bits, costs, turned = (
        np.zeros((rows, (first + rows + 63) // 64), np.uint64),
        np.zeros(rows),
        np.empty(rows, np.int64),
    )
    member = np.zeros(((len(sets) + 63) // 64, sets.shape[1]), np.uint64)
    _sum_rows(bits, ends, values, sets, member, columns, weights, costs, turned)
    best = costs.argsort(kind="stable")[: np.count_nonzero(costs < _USEFUL)]
    parts = np.unpackbits(bits[best].view(np.uint8), axis=1, bitorder="little")
    return parts[:, first : first + rows].astype(bool), turned[best]
