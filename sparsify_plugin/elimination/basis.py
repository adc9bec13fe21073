"""Solving with the basis, which is partitioned as for side constraints on a network.

The keys (see `forest`) take the degree rows. A cut whose slack is basic takes care of itself. That
leaves as many other basic variables as there are binding cuts, and only their part of the inverse
is stored: under a tenth of the whole. Chen and Saigal (1977) describe the idea.
"""

import numpy as np

from .._runtime import Array, Int, inlined, routine
from .forest import cancel_keys, ends_of, order_keys, solve_keys
from .lp import BASIC, BINDING, CUT, LISTED, ROWS, WORK, Lp

ZERO = 1e-12


@routine
def subtract(target: Array, source: Array, factor: float, size: Int) -> None:
    """Take a multiple of `source` off `target`."""
    for j in range(np.uint64(size)):
        target[j] -= factor * source[j]


@inlined
def list_entries(lp: Lp, n: Int) -> None:
    """List the cuts that are new, without their multiples of degree rows."""
    for c in range(lp.counts[LISTED], lp.counts[ROWS] - n):
        entries, row, inner, count = lp.entries[c], lp.coefficients[c], lp.inner[c], np.uint64(1)
        for e in range(len(row)):
            halves = 2 * row[e] - inner[lp.ends[e, 0]] - inner[lp.ends[e, 1]]
            entries[count] = e << 8 | halves & 255
            count += np.uint64(halves != 0)
        entries[0] = count
        lp.counts[WORK] += 3 * len(row)
    lp.counts[LISTED] = lp.counts[ROWS] - n


@routine
def add_cut(lp: Lp, n: Int, c: Int, factor: float, row: Array) -> None:
    """Add a multiple of cut c to a row over all variables."""
    entries, half = lp.entries[c], factor / 2
    row[len(lp.ends) + n + c] += factor
    for k in range(np.uint64(1), np.uint64(entries[0])):
        row[np.uint32(entries[k] >> 8)] += half * np.int8(entries[k])
    lp.counts[WORK] += 2 * entries[0]


@routine
def add_degrees(lp: Lp, n: Int, factors: Array, row: Array) -> None:
    """Add multiples of the degree rows."""
    ends, slacks = lp.ends, row[len(lp.ends) :]
    for e in range(len(ends)):
        row[e] += factors[ends[e, 0]] + factors[ends[e, 1]]
    for a in range(n):
        slacks[a] += factors[a]


@routine
def tableau_row(lp: Lp, n: Int, r: Int, row: Array, scratch: Array) -> None:
    """The sum of rows that has 1 at place r of the basis, and 0 at all others.

    `scratch[0]` gets its factors of the binding cuts, and `scratch[1]` those of the degree rows
    that it would need for the keys alone.
    """
    basis, k, edges, own, alone = lp.basis, lp.counts[BINDING], len(lp.ends), scratch[0], scratch[1]
    for j in range(edges + lp.counts[ROWS]):
        row[j] = 0.0
    for p in range(k):
        own[p] = 0.0
    row[basis[BASIC, r]] = -1.0
    if r >= n + k:
        add_cut(lp, n, np.int64(basis[BASIC, r]) - edges - n, 1.0, row)
    cancel_keys(basis, n, row, alone)
    for p in range(k):
        j = basis[BASIC, n + p]
        a, b = ends_of(lp, n, j)
        left = row[j] + alone[a] + alone[b]
        if left:
            subtract(own, lp.inverse[p], left, k)
            lp.counts[WORK] += k // 2
    for p in range(k):
        if abs(own[p]) > ZERO:
            add_cut(lp, n, np.int64(basis[CUT, p]), own[p], row)
        else:
            own[p] = 0.0
    cancel_keys(basis, n, row, scratch[2])
    add_degrees(lp, n, scratch[2], row)
    row[basis[BASIC, r]] += 1.0
    lp.counts[WORK] += 30 * n + 4 * edges


@routine
def _left_of_cut(entries: Array, values: Array) -> tuple[float, float]:
    first = second = 0.0
    for k in range(np.uint64(1), np.uint64(entries[0])):
        e, halves = np.uint32(entries[k] >> 8), np.float64(np.int8(entries[k]))
        first, second = first + halves * values[e, 0], second + halves * values[e, 1]
    return first / 2, second / 2


@inlined
def dot(one: Array, other: Array, size: Int) -> float:
    """A scalar product, in four partial sums whose order is the same on every processor."""
    s0 = s1 = s2 = s3 = 0.0
    for block in range(size >> 2):
        j = np.uint64(4 * block)
        s0 += one[j] * other[j]
        s1 += one[j + np.uint64(1)] * other[j + np.uint64(1)]
        s2 += one[j + np.uint64(2)] * other[j + np.uint64(2)]
        s3 += one[j + np.uint64(3)] * other[j + np.uint64(3)]
    for rest in range(size & -4, size):
        s0 += one[rest] * other[rest]
    return (s0 + s1) + (s2 + s3)


@routine
def _products(row: Array, one: Array, other: Array, size: Int) -> tuple[float, float]:
    return dot(row, one, size), dot(row, other, size)


@routine
def solve_basics(lp: Lp, n: Int, pairs: Array, scratch: Array) -> None:
    """Solve for two right sides at once, so that each table is read only once.

    `pairs[0]` has the nonbasic variables' values, and zeros where the basic ones' will be.
    `pairs[1]` has the right sides, less those values in the degree rows, and is spoilt.
    """
    basis, k, values, right, rest = lp.basis, lp.counts[BINDING], pairs[0], pairs[1], pairs[2]
    for a in range(n):
        rest[a, 0], rest[a, 1] = right[a, 0], right[a, 1]
    solve_keys(basis, n, rest, values)
    for p in range(k):
        c = basis[CUT, p]
        first, second = _left_of_cut(lp.entries[c], values)
        scratch[2, p], scratch[3, p] = right[n + c, 0] - first, right[n + c, 1] - second
        lp.counts[WORK] += 2 * lp.entries[c, 0]
    for a in range(n):
        rest[a, 0], rest[a, 1] = right[a, 0], right[a, 1]
    for p in range(k):
        j = basis[BASIC, n + p]
        a, b = ends_of(lp, n, j)
        first, second = _products(lp.inverse[p], scratch[2], scratch[3], k)
        values[j, 0], values[j, 1] = first, second
        rest[a, 0], rest[a, 1] = rest[a, 0] - first, rest[a, 1] - second
        rest[b, 0], rest[b, 1] = rest[b, 0] - first, rest[b, 1] - second
    solve_keys(basis, n, rest, values)
    for i in range(n + k, lp.counts[ROWS]):
        j = basis[BASIC, i]
        own = j - len(lp.ends)
        first, second = _left_of_cut(lp.entries[own - n], values)
        values[j, 0], values[j, 1] = right[own, 0] - first, right[own, 1] - second
        lp.counts[WORK] += 2 * lp.entries[own - n, 0]
    lp.counts[WORK] += 20 * n + k * k // 2


@inlined
def exchange(
    lp: Lp, n: Int, r: Int, q: Int, pivot: float, column: Array, scratch: Array, numbers: Array
) -> None:
    """Variable q enters the basis, and that at place r leaves. `scratch` is `tableau_row`'s."""
    basic, binding, inverse, k = lp.basis[BASIC], lp.basis[CUT], lp.inverse, lp.counts[BINDING]
    own, alone, first_cut = scratch[0], scratch[1], len(lp.ends) + n
    if r >= n + k:  # its cut begins to bind
        for p in range(k):
            inverse[p, k] = 0.0
        own[k], binding[k], basic[r] = 1.0, basic[r] - first_cut, basic[n + k]
        r, k = n + k, k + 1
    for p in range(k):
        factor = column[basic[n + p], 0]
        if n + p != r and abs(factor) > ZERO:
            subtract(inverse[p], own, factor / pivot, k)
            lp.counts[WORK] += k // 2
    if r < n:  # the new key must reach the tree that has lost its root
        key, place = q, n + k
        while alone[ends_of(lp, n, key)[0]] + alone[ends_of(lp, n, key)[1]] == 0 and place > n:
            place -= 1
            key = np.int64(basic[place])
        basic[r], r = key, place
        order_keys(lp, n, numbers)
        lp.counts[WORK] += 30 * n
    if r < n + k:
        basic[r] = q
        for p in range(k):
            inverse[r - n, p] = own[p] / pivot
    if q >= first_cut:  # its cut no longer binds
        k, gone = k - 1, 0
        while binding[gone] != q - first_cut:
            gone += 1
        basic[r], basic[n + k], binding[gone] = basic[n + k], q, binding[k]
        for p in range(k + 1):
            inverse[r - n, p] = inverse[k, p]
        for p in range(k):
            inverse[p, gone] = inverse[p, k]
    lp.counts[BINDING] = k
