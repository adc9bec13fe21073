"""The dual simplex method on a dense basis inverse.

It uses exact steepest edges (Forrest and Goldfarb, 1992) and the ratio test of Harris (1973).
Every edge has two bounds, so any basis is dual feasible. Nothing here is trusted.
"""

import numpy as np

from .._runtime import Array, Int, inlined, kernel, routine, vectorised
from .lp import COST, LISTED, LOWER, REDUCED, ROWS, UPPER, VALUE, WAY, WEIGHT, WORK, Lp

SOLVED, CUT_OFF, UNFINISHED = range(3)
_FEASIBLE, _PIVOT, _HARRIS, _ZERO = 1e-7, 1e-7, 1e-11, 1e-12


@vectorised
def subtract(target: Array, source: Array, factor: float, size: Int) -> float:
    """Take a multiple of `source` off `target`; return the squared norm of the result."""
    norm = 0.0
    for j in range(np.uint64(size)):
        target[j] -= factor * source[j]
        norm += target[j] * target[j]
    return norm


@inlined
def _list_entries(lp: Lp, n: Int) -> None:
    """A cut has few of the edges, so pivots go through a list of those."""
    for c in range(lp.counts[ROWS] - n):
        entries, row, count = lp.entries[c], lp.coefficients[c], np.uint64(1)
        for e in range(len(row)):
            entries[count] = e << 6 | row[e]
            count += np.uint64(row[e] > 0)
        entries[0] = count
    lp.counts[LISTED] = 1
    lp.counts[WORK] += (lp.counts[ROWS] - n) * len(lp.ends)


@routine
def _combine_rows(lp: Lp, n: Int, factors: Array, result: Array) -> None:
    """The sum of the rows of [A I], each times its factor."""
    edges = len(lp.ends)
    for e in range(edges):
        result[e] = factors[lp.ends[e, 0]] + factors[lp.ends[e, 1]]
    for i in range(lp.counts[ROWS]):
        result[edges + i] = factor = factors[i]
        if i >= n and abs(factor) > _ZERO:
            entries = lp.entries[i - n]
            lp.counts[WORK] += 2 * entries[0]
            for k in range(1, entries[0]):
                result[np.uint64(entries[k] >> 6)] += factor * (entries[k] & 63)
    lp.counts[WORK] += 12 * edges


@vectorised
def _entering(state: Array, row: Array, sign: float, size: Int) -> Int:
    """Of the variables whose reduced cost reaches 0 about first, that with the largest pivot."""
    way, reduced, limit, largest, chosen = state[WAY], state[REDUCED], 1e300, _PIVOT, -1
    for j in range(np.uint64(size)):
        pivot = sign * way[j] * row[j]
        if pivot > _PIVOT and way[j] * reduced[j] + _HARRIS < limit * pivot:
            limit = max(way[j] * reduced[j] + _HARRIS, 0.0) / pivot
    for j in range(np.uint64(size)):
        pivot = sign * way[j] * row[j]
        if pivot > largest and way[j] * reduced[j] <= limit * pivot:
            largest, chosen = pivot, int(np.int64(j))
    return chosen


@inlined
def _column(lp: Lp, n: Int, q: Int, column: Array, rows: Array) -> None:
    """Variable q in terms of the basis. `rows` gets each row as often as q counts in it."""
    m, count = lp.counts[ROWS], 1
    rows[0] = q - len(lp.ends)
    if q < len(lp.ends):
        rows[0], rows[1], count = lp.ends[q, 0], lp.ends[q, 1], 2
        for p in range(n, m):
            for _ in range(lp.coefficients[p - n, q]):
                rows[count], count = p, count + 1
    for i in range(m):
        total = 0.0
        for k in range(count):
            total += lp.inverse[i, rows[k]]
        column[i] = total
    lp.counts[WORK] += 2 * m * count


@inlined
def _update_inverse(lp: Lp, r: Int, pivot: float, column: Array, used: Array) -> None:
    """Divide row r by the pivot, and clear `column` in the other rows."""
    m, own, weight, count = lp.counts[ROWS], lp.inverse[r], lp.state[WEIGHT], 0
    weight[r] = 0.0
    for j in range(m):
        own[j] = own[j] / pivot if abs(own[j]) > _ZERO else 0.0
        used[count], count = j, count + (own[j] != 0.0)
        weight[r] += own[j] * own[j]
    for i in range(m):
        if abs(column[i]) > _ZERO and i != r:
            other, factor, product = lp.inverse[i], column[i], 0.0
            if 4 * count > m:
                weight[i] = subtract(other, own, factor, m)
            else:
                for k in range(count):
                    product += other[used[k]] * own[used[k]]
                    other[used[k]] -= factor * own[used[k]]
                weight[i] = max(weight[i] + factor * (factor * weight[r] - 2 * product), 1e-3)
            lp.counts[WORK] += min(m, 4 * count)


@inlined
def _restart(lp: Lp, n: Int, row: Array, rest: Array) -> None:
    """From the duals, put each nonbasic variable at its cheaper bound, and solve for the others."""
    m, edges, state = lp.counts[ROWS], len(lp.ends), lp.state
    _combine_rows(lp, n, state[REDUCED, edges:], row)
    for j in range(edges + m):
        state[REDUCED, j] = reduced = state[COST, j] + row[j]
        high = j < edges and reduced < (_HARRIS if state[VALUE, j] > 0.5 else -_HARRIS)
        state[VALUE, j] = state[UPPER if high else LOWER, j]
        state[WAY, j] = (state[LOWER, j] < state[UPPER, j]) * (1 - 2 * high)
    for i in range(m):
        state[VALUE, lp.basic[i]] = state[WAY, lp.basic[i]] = 0.0
    for e in range(edges):
        if state[VALUE, e]:
            rest[lp.ends[e, 0]] -= 1.0
            rest[lp.ends[e, 1]] -= 1.0
            for i in range(n, m):
                rest[i] -= lp.coefficients[i - n, e]
    for i in range(m):
        total = 0.0
        for j in range(m):
            total += lp.inverse[i, j] * rest[j]
        state[VALUE, lp.basic[i]] = total


@kernel
def dual_simplex(
    lp: Lp, n: int, cutoff: float, pivots: int, restart: bool, scratch: Array, places: Array
) -> tuple[int, float]:
    """Pivot until the LP is solved or its value passes `cutoff`; return how it ended, and that.

    If it is infeasible, the duals follow the ray that shows this until they pass the cutoff.
    For a `restart`, after a change of columns, `scratch[1]` holds the right-hand sides.
    """
    m, state, basic, inverse, row, column = (
        lp.counts[ROWS],
        lp.state,
        lp.basic,
        lp.inverse,
        scratch[0],
        scratch[1],
    )
    size, value, objective = len(lp.ends) + m, state[VALUE], 0.0
    if not lp.counts[LISTED]:
        _list_entries(lp, n)
    if restart:
        _restart(lp, n, row, column)
    for e in range(len(lp.ends)):
        objective += state[COST, e] * value[e]
    for _ in range(pivots):
        if objective > cutoff:
            return CUT_OFF, objective
        r, steepest, off = -1, 0.0, 0.0
        for i in range(m):
            j: Int = np.uint64(basic[i])
            beyond = value[j] - min(max(value[j], state[LOWER, j]), state[UPPER, j])
            if abs(beyond) > _FEASIBLE and beyond * beyond > steepest * state[WEIGHT, i]:
                r, steepest, off = i, beyond * beyond / state[WEIGHT, i], beyond
        if r < 0:
            return SOLVED, objective
        leaving, sign, pivot_row = basic[r], 1.0 if off > 0 else -1.0, inverse[r]
        _combine_rows(lp, n, pivot_row, row)
        q = _entering(state, row, sign, size)
        step = (cutoff + 1.0 - objective) / off if q < 0 else state[REDUCED, q] / row[q]
        subtract(state[REDUCED], row, step, size)
        objective += step * off
        if q < 0:
            return CUT_OFF, objective
        _column(lp, n, q, column, places)
        _update_inverse(lp, r, row[q], column, places)
        for i in range(m):
            value[np.uint64(basic[i])] -= column[i] * (off / row[q])
        value[q] += off / row[q]
        value[leaving] = state[UPPER if off > 0 else LOWER, leaving]
        state[WAY, leaving] = -sign * (state[LOWER, leaving] < state[UPPER, leaving])
        basic[r], state[WAY, q], state[REDUCED, q] = q, 0.0, 0.0
    return UNFINISHED, objective
