"""The dual simplex method.

It uses steepest edges (Forrest and Goldfarb, 1992) and the ratio test of Harris (1973).
Every edge has two bounds, so any basis is dual feasible. Nothing here is trusted.
"""

import numpy as np

from .._runtime import Array, Cube, Int, Matrix, inlined, kernel, routine
from .basis import (
    ZERO,
    add_cut,
    add_degrees,
    dot,
    exchange,
    list_entries,
    solve_basics,
    subtract,
    tableau_row,
)
from .lp import BASIC, COST, LOWER, REDUCED, ROWS, UPPER, VALUE, WAY, WEIGHT, WORK, Lp

SOLVED, CUT_OFF, UNFINISHED = range(3)
_FEASIBLE, _PIVOT, _HARRIS = 1e-7, 1e-7, 1e-11


@routine
def _squared_norm(row: Array, size: Int) -> float:
    return dot(row, row, size)


@routine
def _entering(state: Array, row: Array, sign: float, size: Int, listed: Array) -> Int:
    """Of the variables whose reduced cost reaches 0 about first, that with the largest pivot."""
    way, reduced, limit, largest, chosen = state[WAY], state[REDUCED], 1e300, 0.0, -1
    count = np.uint64(0)
    for j in range(np.uint64(size)):
        listed[count] = j
        count += np.uint64(sign * way[j] * row[j] > _PIVOT)
    for k in range(count):
        i = listed[k]
        if way[i] * reduced[i] + _HARRIS < limit * abs(row[i]):
            limit = max(way[i] * reduced[i] + _HARRIS, 0.0) / abs(row[i])
    for k in range(count):
        i = listed[k]
        if way[i] * reduced[i] <= limit * abs(row[i]) and abs(row[i]) > largest:
            largest, chosen = abs(row[i]), int(np.int64(i))
    return chosen


@inlined
def _leaving(lp: Lp) -> tuple[Int, float]:
    """The place whose variable is furthest beyond a bound for its weight, and by how much."""
    state, r, steepest, off = lp.state, -1, 0.0, 0.0
    for i in range(lp.counts[ROWS]):
        j = lp.basis[BASIC, i]
        beyond = state[VALUE, j] - min(max(state[VALUE, j], state[LOWER, j]), state[UPPER, j])
        if beyond * beyond > steepest * state[WEIGHT, j] + _FEASIBLE**2:
            r, steepest, off = i, beyond * beyond / state[WEIGHT, j], beyond
    return r, off


@inlined
def _restart(lp: Lp, n: Int, row: Array, pairs: Array, scratch: Array) -> None:
    """From the duals, put each nonbasic variable at its cheaper bound, and solve for the others."""
    m, edges, state, values, right = lp.counts[ROWS], len(lp.ends), lp.state, pairs[0], pairs[1]
    for j in range(edges + m):
        row[j] = state[COST, j]
    for c in range(m - n):
        dual = state[REDUCED, edges + n + c]
        if abs(dual) > ZERO:
            add_cut(lp, n, c, dual, row)
    add_degrees(lp, n, state[REDUCED, edges:], row)
    for j in range(edges + m):
        state[REDUCED, j] = reduced = row[j]
        high = j < edges and reduced < (_HARRIS if state[VALUE, j] > 0.5 else -_HARRIS)
        values[j, 0] = state[UPPER if high else LOWER, j]
        state[WAY, j] = (state[LOWER, j] < state[UPPER, j]) * (1 - 2 * high)
    for i in range(m):
        values[lp.basis[BASIC, i], 0] = state[WAY, lp.basis[BASIC, i]] = 0.0
    for e in range(edges):
        right[lp.ends[e, 0], 0] -= values[e, 0]
        right[lp.ends[e, 1], 0] -= values[e, 0]
    solve_basics(lp, n, pairs, scratch)
    for j in range(edges + m):
        state[VALUE, j] = values[j, 0]


@inlined
def _column(lp: Lp, n: Int, q: Int, row: Array, pairs: Array, scratch: Array) -> None:
    """In terms of the basis: variable q, and the factors of `row`, which update the weights."""
    m, edges, values, right = lp.counts[ROWS], len(lp.ends), pairs[0], pairs[1]
    for j in range(edges + m):
        values[j, 0] = values[j, 1] = 0.0
    for i in range(m):
        right[i, 0], right[i, 1] = 0.0, row[edges + i]
    if q < edges:
        right[lp.ends[q, 0], 0] = right[lp.ends[q, 1], 0] = 1.0
        values[q, 0] = -1.0
    else:
        right[q - edges, 0] = 1.0
    solve_basics(lp, n, pairs, scratch)


@kernel
def dual_simplex(
    lp: Lp,
    n: int,
    cutoff: float,
    pivots: int,
    restart: bool,
    scratch: Matrix[np.float64],
    pairs: Cube[np.float64],
    numbers: Matrix[np.uint32],
) -> tuple[int, float]:
    """Pivot until the LP is solved or its value passes `cutoff`; return how it ended, and that.

    If it is infeasible, the duals follow the ray that shows this until they pass the cutoff.
    For a `restart`, after a change of columns, `pairs[1]` holds the right-hand sides.
    """
    m, edges, state, basic = lp.counts[ROWS], len(lp.ends), lp.state, lp.basis[BASIC]
    value, weight, row, column, objective = state[VALUE], state[WEIGHT], scratch[4], pairs[0], 0.0
    list_entries(lp, n)
    if restart:
        _restart(lp, n, row, pairs, scratch)
    for i in range(m):
        if not weight[basic[i]]:
            tableau_row(lp, n, i, row, scratch)
            weight[basic[i]] = _squared_norm(row[edges:], m)
    for e in range(edges):
        objective += state[COST, e] * value[e]
    for _ in range(pivots):
        if objective > cutoff:
            return CUT_OFF, objective
        r, off = _leaving(lp)
        if r < 0:
            return SOLVED, objective
        leaving, sign = basic[r], 1.0 if off > 0 else -1.0
        tableau_row(lp, n, r, row, scratch)
        q = _entering(state, row, sign, edges + m, numbers[0])
        step = (cutoff + 1.0 - objective) / off if q < 0 else state[REDUCED, q] / row[q]
        subtract(state[REDUCED], row, step, edges + m)
        objective += step * off
        if q < 0:
            return CUT_OFF, objective
        _column(lp, n, q, row, pairs, scratch)
        pivot, norm = row[q], _squared_norm(row[edges:], m)
        for i in range(m):
            j = basic[i]
            ratio = column[j, 0] * (1 / pivot)
            value[j] -= ratio * off
            weight[j] = max(weight[j] + ratio * (ratio * norm - 2 * column[j, 1]), 1e-3)
        value[q], weight[q] = value[q] + off / pivot, norm / pivot**2
        value[leaving] = state[UPPER if off > 0 else LOWER, leaving]
        state[WAY, leaving] = -sign * (state[LOWER, leaving] < state[UPPER, leaving])
        state[WAY, q] = state[REDUCED, q] = 0.0
        exchange(lp, n, r, q, pivot, column, scratch, numbers)
        lp.counts[WORK] += 12 * m + 8 * edges
    return UNFINISHED, objective
