"""The dual simplex method on a dense basis inverse.

It uses exact steepest edges (Forrest and Goldfarb, 1992) and the ratio test of Harris (1973).
Every edge has two bounds, so any basis is dual feasible. Nothing here is trusted.
"""

import numpy as np

from .._runtime import Array, Int, inlined, kernel, vectorised
from .lp import COST, LOWER, REDUCED, ROWS, UPPER, VALUE, WAY, WEIGHT, WORK, Lp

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


@vectorised
def _combine_rows(lp: Lp, n: Int, factors: Array, result: Array) -> None:
    """The sum of the rows of [A I], each times its factor."""
    edges, used = len(lp.ends), 4
    for e in range(edges):
        result[e] = factors[lp.ends[e, 0]] + factors[lp.ends[e, 1]]
    for i in range(lp.counts[ROWS]):
        result[edges + i] = factor = factors[i]
        if i >= n and abs(factor) > _ZERO:
            row, used = lp.coefficients[i - n], used + 1
            for e in range(edges):
                result[e] += factor * row[e]
    lp.counts[WORK] += (used + 12) * edges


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
def _column(lp: Lp, n: Int, q: Int, column: Array) -> None:
    """Variable q in terms of the basis."""
    m, edges, inverse = lp.counts[ROWS], len(lp.ends), lp.inverse
    if q >= edges:
        for i in range(m):
            column[i] = inverse[i, q - edges]
        return
    a, b = lp.ends[q, 0], lp.ends[q, 1]
    for i in range(m):
        column[i] = inverse[i, a] + inverse[i, b]
    for p in range(n, m):
        coefficient = np.float64(lp.coefficients[p - n, q])
        if coefficient:
            lp.counts[WORK] += 4 * m
            for i in range(m):
                column[i] += coefficient * inverse[i, np.uint64(p)]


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
    lp: Lp, n: int, cutoff: float, pivots: int, restart: bool, scratch: Array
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
        _column(lp, n, q, column)
        state[WEIGHT, r] = 0.0
        for j in range(m):
            pivot_row[j] = pivot_row[j] / row[q] if abs(pivot_row[j]) > _ZERO else 0.0
            state[WEIGHT, r] += pivot_row[j] * pivot_row[j]
        for i in range(m):
            if abs(column[i]) > _ZERO:
                value[np.uint64(basic[i])] -= column[i] * off / row[q]
                if i != r:
                    state[WEIGHT, i] = subtract(inverse[i], pivot_row, column[i], m)
                    lp.counts[WORK] += m
        value[q] += off / row[q]
        value[leaving] = state[UPPER if off > 0 else LOWER, leaving]
        state[WAY, leaving] = -sign * (state[LOWER, leaving] < state[UPPER, leaving])
        basic[r], state[WAY, q], state[REDUCED, q] = q, 0.0, 0.0
    return UNFINISHED, objective
