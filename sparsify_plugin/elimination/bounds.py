"""Lower bounds in integers: the only ground on which an edge is fixed or a node is closed.

For any duals y, with those of cuts not negative, every tour costs at least the sum of
-y[i] * right[i] over the rows, and of min(r * lower, r * upper) over the edges, where r is an
edge's cost plus its rows' duals times its coefficients. Costs and duals are in fixed point here.

Nothing overflows. A cost is below 2^55. The duals are refused unless their products with the
larger of a right side and a coefficient add up to less than 2^60, so each r is below 2^61. A sum
is cut down to 2^61, which only weakens it, and given up below -2^61.
"""

import numpy as np

from .._runtime import Array, Const, Int, Matrix, Vector, inlined, kernel
from .lp import LOWER, REDUCED, RIGHT, ROWS, UPPER, VALUE, WAY, WORK, Cuts, Lp, times_counted

LARGEST = 1 << 61
NO_BOUND = -LARGEST
_LARGEST_COEFFICIENT = 33  # two ends, 62 teeth and one bound, halved; with room to spare


@inlined
def _float_duals(lp: Lp, n: Int, duals: Array) -> None:
    """The simplex's duals, for the cuts as they were before it took degree rows off them."""
    for i in range(lp.counts[ROWS]):
        duals[i] = dual = lp.state[REDUCED, len(lp.ends) + i]
        if i >= n and dual > 0:
            inner = lp.inner[i - n]
            for a in range(n):
                duals[a] -= dual / 2 * inner[a]


@kernel
def exact_bound(
    lp: Lp,
    cuts: Cuts,
    costs: Const[Vector[np.int64]],
    factor: float,
    limit: int,
    duals: Vector[np.int64],
    reduced: Vector[np.int64],
    scratch: Vector[np.float64],
) -> tuple[int, int]:
    """The bound on the LP's edges, from its duals times `factor`; and how many edges it fixes.

    An edge is fixed where its other value would lift the bound above `limit`.
    """
    n, m, edges, state = cuts.handle.shape[1], lp.counts[ROWS], len(lp.ends), lp.state
    size, bound, fixed = 0.0, 0, 0
    _float_duals(lp, n, scratch)
    for i in range(m):
        dual, right = scratch[i] * factor, 2 if i < n else cuts.about[i - n, RIGHT]
        size += (abs(dual) + 1) * (2 if i < n else max(right, _LARGEST_COEFFICIENT))
        if not size < 2.0**60:  # NaN too
            return NO_BOUND, 0
        duals[i] = np.int64(np.floor(dual + 0.5)) if i < n or dual > 0 else 0
        bound -= duals[i] * right
    for e in range(edges):
        reduced[e] = costs[e] + duals[lp.ends[e, 0]] + duals[lp.ends[e, 1]]
    for i in range(n, m):
        dual, row = duals[i], lp.coefficients[i - n]
        for e in range(edges if dual else 0):
            reduced[e] += dual * row[e]
    for e in range(edges):
        if state[LOWER if reduced[e] > 0 else UPPER, e] > 0.5:
            bound = min(bound + reduced[e], LARGEST)
            if bound <= NO_BOUND:
                return NO_BOUND, 0
    for e in range(edges if bound <= limit else 0):
        cheaper = 1.0 * (reduced[e] < 0)
        if state[WAY, e] and state[VALUE, e] == cheaper and bound + abs(reduced[e]) > limit:
            state[LOWER, e] = state[UPPER, e] = cheaper
            state[WAY, e], fixed = 0.0, fixed + 1
    lp.counts[WORK] += 2 * (m - n + 10) * edges
    return bound, fixed


@kernel
def price_all_pairs(
    matrix: Const[Matrix[np.int64]],
    shift: int,
    in_lp: Const[Matrix[np.bool_]],
    cuts: Cuts,
    duals: Const[Vector[np.int64]],
    most: int,
    found: Matrix[np.int64],
    touching: Vector[np.int64],
) -> tuple[int, int]:
    """List (a, b, r) for the pairs outside the LP whose r is at most `most`, which is not negative.

    Return how many there are, even beyond the room in `found`, and what they take off the bound.
    """
    n, count, total = len(matrix), 0, 0
    for a in range(n):
        touched = 0
        for c in range(len(duals) - n):
            touching[touched] = c
            touched += duals[n + c] > 0 and (cuts.handle[c, a] or cuts.teeth[c, a] != 0)
        for b in range(a + 1, n):
            reduced, i = (matrix[a, b] << shift) + duals[a] + duals[b], 0
            while i < touched and reduced <= most:  # cuts can only raise it
                reduced += duals[n + touching[i]] * (times_counted(cuts, touching[i], a, b) >> 1)
                i += 1
            if reduced <= most and not in_lp[a, b]:
                if count < len(found):
                    found[count, 0], found[count, 1], found[count, 2] = a, b, reduced
                count, total = count + 1, max(total + min(reduced, 0), 2 * NO_BOUND)
    return count, total
