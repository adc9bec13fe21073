"""Lower bounds in integers: the only ground on which an edge is fixed or a node is closed.

For any duals y, with those of cuts not negative, every tour costs at least the sum of
-y[i] * right[i] over the rows, and of min(r * lower, r * upper) over the edges, where r is an
edge's cost plus its rows' duals times its coefficients. Costs and duals are in fixed point here:
they are whole numbers, multiplied by 2 to the power `shift`.

Nothing overflows. A cost is below 2^55. The duals are refused unless each city's is below 2^58, and
those of the cuts, times their largest coefficients, add up to less than 2^60. So each r is below
2^61. The bound's terms may be far larger than their sum, so they are added up in two halves.
A bound above 2^61 is cut down to that, which only weakens it, and one below -2^61 is given up.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Matrix, Vector, inlined, kernel
from .lp import Lp, row_count, slack_of_cut, times_counted

LARGEST = 1 << 61
NO_BOUND = -LARGEST
_HALF_BITS = 31
_LOW_HALF = (1 << _HALF_BITS) - 1


class Exact(NamedTuple):
    """The numbers behind the last bound."""

    costs: Const[Matrix[np.int64]]  # of all pairs, not yet shifted
    shift: int
    duals: Vector[np.int64]  # of each row
    reduced: Vector[np.int64]  # the r of each edge in the LP


@kernel
def exact_bound(lp: Lp, exact: Exact, unit: float, limit: int) -> tuple[int, int]:
    """The bound on the LP's edges, from its duals times `unit`; and how many edges it fixes.

    An edge is fixed where its other value would lift the bound above `limit`.
    """
    if not _round_duals(lp, unit * (1 << exact.shift), np.empty(row_count(lp)), exact.duals):
        return NO_BOUND, 0
    _reduce_costs(lp, exact, np.zeros(lp.n, np.int64))
    lp.work[0] += 20 * len(lp.ends) + 2 * lp.n * lp.cuts.in_use[0]

    bound = _add_up_bound(lp, exact)
    if bound == NO_BOUND or bound > limit:
        return bound, 0
    return bound, _fix_edges(lp, exact.reduced, bound, limit)


@inlined
def _round_duals(
    lp: Lp, factor: float, floats: Vector[np.float64], duals: Vector[np.int64]
) -> bool:
    """Fill `duals` with the simplex's, times `factor`. Return False if they are too large."""
    n = lp.n
    for i in range(len(floats)):
        floats[i] = lp.variables.reduced[len(lp.ends) + i]
    # The simplex works with sparse cuts. The degree rows that were taken off them are put back.
    for c in range(lp.cuts.in_use[0]):
        dual = lp.variables.reduced[slack_of_cut(lp, c)]
        if dual > 0:
            inner = lp.cuts.inner[c]
            for a in range(n):
                floats[a] -= dual / 2 * inner[a]
        elif dual < 0:
            floats[n + c] = 0.0

    of_cuts = 0.0
    for i in range(len(floats)):
        dual = floats[i] * factor
        if i >= n:
            of_cuts += (dual + 1) * lp.cuts.largest[i - n]
        if not (abs(dual) < 2.0**58 and of_cuts < 2.0**60):  # which refuses NaN too
            return False
        duals[i] = np.floor(dual + 0.5)
    return True


@inlined
def _reduce_costs(lp: Lp, exact: Exact, inner_duals: Vector[np.int64]) -> None:
    """Twice a coefficient is its entry plus `inner` at both ends. `inner_duals` starts as zeros."""
    entries, reduced = lp.entries, exact.reduced
    for e in range(len(lp.ends)):
        reduced[e] = 0
    for c in range(lp.cuts.in_use[0]):
        dual = exact.duals[lp.n + c]
        if dual == 0:
            continue
        for i in range(entries.start[c], entries.stop[c]):
            reduced[entries.edge[i]] += dual * entries.halves[i]
        inner = lp.cuts.inner[c]
        for a in range(lp.n):
            inner_duals[a] += dual * inner[a]
    for e in range(len(lp.ends)):
        a, b = lp.ends[e, 0], lp.ends[e, 1]
        of_cuts = (reduced[e] + inner_duals[a] + inner_duals[b]) >> 1
        reduced[e] = (exact.costs[a, b] << exact.shift) + exact.duals[a] + exact.duals[b] + of_cuts


@inlined
def _add_up_bound(lp: Lp, exact: Exact) -> int:
    """The sum at the top of this file. Its value so far is always `high` * 2^31 + `low`."""
    high = low = 0
    for i in range(row_count(lp)):
        right = 2 if i < lp.n else lp.cuts.right[i - lp.n]
        high -= right * (exact.duals[i] >> _HALF_BITS)
        low -= right * (exact.duals[i] & _LOW_HALF)
    for e in range(len(lp.ends)):
        reduced = exact.reduced[e]
        cheaper_value = lp.variables.lower[e] if reduced > 0 else lp.variables.upper[e]
        if cheaper_value > 0.5:
            high += reduced >> _HALF_BITS
            low += reduced & _LOW_HALF
    high += low >> _HALF_BITS
    if high >= LARGEST >> _HALF_BITS:
        return LARGEST
    if high < NO_BOUND >> _HALF_BITS:
        return NO_BOUND
    return (high << _HALF_BITS) + (low & _LOW_HALF)


@inlined
def _fix_edges(lp: Lp, reduced: Const[Vector[np.int64]], bound: int, limit: int) -> int:
    """Only an edge that already sits at its cheaper value is fixed, so the solution stays."""
    variables = lp.variables
    fixed = 0
    for e in range(len(lp.ends)):
        cheaper_value = 1.0 if reduced[e] < 0 else 0.0
        sits_there = variables.direction[e] != 0 and variables.value[e] == cheaper_value
        if sits_there and bound + abs(reduced[e]) > limit:
            variables.lower[e] = variables.upper[e] = cheaper_value
            variables.direction[e] = 0.0
            fixed += 1
    return fixed


@kernel
def price_all_pairs(
    lp: Lp, exact: Exact, most: int, pairs: Matrix[np.uint32], reduced_costs: Vector[np.int64]
) -> tuple[int, int]:
    """List the `pairs` outside the LP whose r is at most `most`, which must not be negative.

    Return how many there are, even beyond the room in `pairs`, and what they add to the bound.
    """
    n, cuts, duals = lp.n, lp.cuts, exact.duals
    in_lp = np.zeros((n, n), np.bool_)
    for e in range(len(lp.ends)):
        in_lp[lp.ends[e, 0], lp.ends[e, 1]] = in_lp[lp.ends[e, 1], lp.ends[e, 0]] = True
    touching = np.empty(cuts.in_use[0], np.uint32)
    count = total = 0
    for a in range(n):
        touched = 0
        for c in range(cuts.in_use[0]):
            if duals[n + c] > 0 and (cuts.handle[c, a] or cuts.teeth[c, a] != 0):
                touching[touched] = c
                touched += 1
        for b in range(a + 1, n):
            reduced = (exact.costs[a, b] << exact.shift) + duals[a] + duals[b]
            i = 0
            while i < touched and reduced <= most:  # cuts can only raise it
                reduced += duals[n + touching[i]] * (times_counted(cuts, touching[i], a, b) >> 1)
                i += 1
            if reduced > most or in_lp[a, b]:
                continue
            if count < len(pairs):
                pairs[count, 0] = a
                pairs[count, 1] = b
                reduced_costs[count] = reduced
            count += 1
            total = max(total + min(reduced, 0), 2 * NO_BOUND)
    lp.work[0] += 10 * n * n
    return count, total
