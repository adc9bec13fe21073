"""{0, 1/2}-cuts (Caprara and Fischetti, 1996), which take the place of blossoms and combs.

Rows whose sum is even on the fractional edges and odd on the right give a violated cut when they
are halved and rounded down. Gaussian elimination modulo 2 finds such sums (Koster, Zymolka and
Kutschka, 2009).
"""

import numpy as np

from .._runtime import Array, kernel
from .rows import NO_EDGE

_USEFUL = 0.9  # a sum that costs less is violated by over half the rest to 1


@kernel
def _eliminate(bits: Array, weights: Array, is_edge: Array, costs: Array, turned: Array) -> None:
    """Clear the columns, heaviest first; the one after them is the parity of the right side.

    A row then costs the weights that it still has. An even one must also turn its heaviest edge.
    """
    rows, one = len(bits), np.uint64(1)
    for j in range(len(weights)):
        word, mask, pivot = j >> 6, one << np.uint64(j & 63), -1
        for i in range(rows):
            if not costs[i] and bits[i, word] & mask:
                pivot, costs[i] = i, 1e-9
                break
        for i in range(rows if pivot >= 0 else 0):
            if i != pivot and bits[i, word] & mask:
                for w in range(bits.shape[1]):
                    bits[i, w] ^= bits[pivot, w]
    for i in range(rows):
        heaviest, j = NO_EDGE, 0
        for j in range(len(weights)):
            if bits[i, j >> 6] >> np.uint64(j & 63) & one:
                costs[i] += weights[j]
                heaviest = j if heaviest < 0 and is_edge[j] else heaviest
                if costs[i] > 1:
                    break
        j, turned[i] = len(weights), NO_EDGE
        if not bits[i, j >> 6] >> np.uint64(j & 63) & one:
            costs[i] += 1 if heaviest < 0 else 1 - 2 * weights[heaviest]
            turned[i] = heaviest


def zero_half_sums(ends: Array, values: Array, sets: Array, slacks: Array) -> tuple[Array, Array]:
    """The most violated sums first: which degree rows and `sets` each has, and its turned edge."""
    n, rows = sets.shape[1], sets.shape[1] + len(sets)
    distances, loose = np.minimum(values, 1 - values), np.flatnonzero(slacks > 1e-6)
    fractional = np.flatnonzero(distances > 1e-7)
    weights = np.concatenate((distances[fractional], slacks[loose]))
    order = np.argsort(-weights, kind="stable")
    column, columns = np.argsort(order), len(order)
    table = np.zeros((rows, -(-(columns + 1 + rows) // 64) * 64), bool)
    (a, b), own = ends[fractional].T, column[: len(fractional)]
    table[a, own] = table[b, own] = table[n + loose, column[len(fractional) :]] = True
    table[n:, own] = sets[:, a] & sets[:, b]
    a, b = (high := ends[values > 0.5]).T
    table[:n, columns] = np.bincount(high.ravel(), minlength=n) & 1
    table[n:, columns] = (sets.sum(axis=1) - 1 + (sets[:, a] & sets[:, b]).sum(axis=1)) & 1
    np.fill_diagonal(table[:, columns + 1 :], True)
    bits, costs, turned = (
        np.packbits(table, axis=1, bitorder="little"),
        np.zeros(rows),
        np.empty(rows, np.int64),
    )
    _eliminate(bits.view(np.uint64), weights[order], order < len(fractional), costs, turned)
    best = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < _USEFUL)]
    parts = np.unpackbits(bits[best], axis=1, bitorder="little")[
        :, columns + 1 : columns + 1 + rows
    ]
    edges = np.append(np.append(fractional, loose)[order], NO_EDGE)
    return np.ascontiguousarray(parts).view(bool), edges[turned[best]]
