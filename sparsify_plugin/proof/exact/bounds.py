"""Lower bounds in integers: the only ground on which an edge is fixed or a node is closed.

For any duals y, with those of cuts not negative, every tour costs at least the sum of
-y[i] * right[i] over the rows, and of min(r * lower, r * upper) over the edges, where r is an
edge's cost plus its rows' duals times its coefficients. Costs and duals are in fixed point here:
they are whole numbers, multiplied by 2 to the power `shift`.

The cuts count as their rows have them, times `PER_CROSSING`. Their duals are multiples of 4, so
every product is whole, and so are the degree duals that go with the inside form. Both forms give
the same r and the same bound. Pairs outside the LP, and certificates, use the inside form.

Nothing overflows. A cost is below 2^55. The duals are refused unless each city's is below 2^57, and
those of the cuts, times their largest coefficients, add up to less than 2^59. So each r is below
2^61. The bound's terms may be far larger than their sum, so they are added up in two halves.
A bound above 2^61 is cut down to that, which only weakens it, and one below -2^61 is given up.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Matrix, Vector, inlined, kernel
from ..cuts.store import Cuts, share, times_summed
from .lp import Lp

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
    if not _round_duals(lp, unit * (1 << exact.shift), exact.duals):
        return NO_BOUND, 0
    _reduce_costs(lp, exact)
    lp.work[0] += 20 * len(lp.ends) + 3 * lp.table.rows.start[lp.table.in_use[0]]

    bound = _add_up_bound(lp, exact)
    if bound == NO_BOUND or bound > limit:
        return bound, 0
    return bound, _fix_edges(lp, exact.reduced, bound, limit)


@inlined
def _round_duals(lp: Lp, factor: float, duals: Vector[np.int64]) -> bool:
    """Fill `duals` with the simplex's, times `factor`. Return False if they are too large."""
    floats = lp.variables.reduced[len(lp.ends) :]
    for a in range(lp.n):
        dual = floats[a] * factor
        if not abs(dual) < 2.0**57:  # which refuses NaN too
            return False
        duals[a] = np.floor(dual + 0.5)
    of_cuts = 0.0
    for c in range(lp.table.in_use[0]):
        dual = floats[lp.n + c] * factor if floats[lp.n + c] > 0 else 0.0
        of_cuts += (dual + 2) * (lp.table.teeth[c] + 3) / 2
        if not of_cuts < 2.0**59:
            return False
        duals[lp.n + c] = 4 * np.int64(dual / 4 + 0.5)
    return True


@inlined
def _reduce_costs(lp: Lp, exact: Exact) -> None:
    rows, duals, reduced = lp.table.rows, exact.duals, exact.reduced
    for e in range(len(lp.ends)):
        a, b = lp.ends[e, 0], lp.ends[e, 1]
        reduced[e] = (exact.costs[a, b] << exact.shift) + duals[a] + duals[b]
    for c in range(lp.table.in_use[0]):
        quarter = duals[lp.n + c] >> 2
        if quarter:
            for i in range(np.uint64(rows.start[c]), np.uint64(rows.start[c + 1])):
                reduced[rows.edge[i]] -= quarter * np.int64(2 * rows.value[i])


@inlined
def _add_up_bound(lp: Lp, exact: Exact) -> int:
    """The sum at the top of this file. Its value so far is always `high` * 2^31 + `low`."""
    high = low = 0
    for a in range(lp.n):
        high -= 2 * (exact.duals[a] >> _HALF_BITS)
        low -= 2 * (exact.duals[a] & _LOW_HALF)
    for c in range(lp.table.in_use[0]):
        half, right = exact.duals[lp.n + c] >> 1, np.int64(lp.table.rows.right[c])
        high += right * (half >> _HALF_BITS)
        low += right * (half & _LOW_HALF)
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
def find_inside_duals(lp: Lp, exact: Exact, inside: Vector[np.int64]) -> None:
    """The degree duals of the last bound that go with the inside form of the cuts."""
    cuts = lp.table.cuts
    change = np.zeros(lp.n + 1, np.int64)  # from one city to the next
    for c in range(lp.table.in_use[0]):
        if lp.table.is_inside[c]:
            continue
        for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
            part = (exact.duals[lp.n + c] >> 2) * share(cuts.marks[run])
            change[cuts.runs[run, 0]] += part
            change[cuts.runs[run, 1]] -= part
    total = 0
    for a in range(lp.n):
        total += change[a]
        inside[a] = exact.duals[a] - total


class Pairs(NamedTuple):
    """Room for pairs of cities, with their r."""

    ends: Matrix[np.uint32]
    reduced: Vector[np.int64]


@kernel
def price_all_pairs(
    lp: Lp, exact: Exact, inside: Const[Vector[np.int64]], most: int, pairs: Pairs
) -> tuple[int, int]:
    """List the `pairs` outside the LP whose r is at most `most`, which must not be negative.

    Return how many there are, even beyond the room in `pairs`, and what they add to the bound.
    A pair that is among a cut's upper edges is not charged for that, which can only lower its r.
    """
    n, cuts, around = lp.n, lp.table.cuts, lp.around
    next_run = np.empty(lp.table.in_use[0], np.int64)
    for c in range(len(next_run)):
        next_run[c] = cuts.run_start[c]
    change = np.zeros(n + 1, np.int64)
    in_lp_with = np.full(n, -1, np.int64)
    count = total = 0
    for a in range(n):
        _note_charges(cuts, exact.duals[n:], a, next_run, change)
        for b in around.city[around.start[a] : around.start[a + 1]]:
            in_lp_with[b] = a
        charge = inside[a]
        for b in range(np.uint64(a + 1), np.uint64(n)):
            charge += change[b]
            change[b] = 0
            reduced = (exact.costs[a, b] << exact.shift) + inside[b] + charge
            if reduced > most or in_lp_with[b] == a:
                continue
            if count < len(pairs.reduced):
                pairs.ends[count, 0] = a
                pairs.ends[count, 1] = b
                pairs.reduced[count] = reduced
            count += 1
            total = max(total + min(reduced, 0), 2 * NO_BOUND)
        change[n] = 0
    lp.work[0] += 10 * n * n
    return count, total


@inlined
def _note_charges(
    cuts: Cuts,
    duals: Const[Vector[np.int64]],
    a: int,
    next_run: Vector[np.int64],
    change: Vector[np.int64],
) -> None:
    """For the cities B after A: how much more the cuts charge for AB than for the pair before.

    A cut counts a pair only if it marks both cities. `next_run` follows A through each cut.
    """
    for c in range(len(next_run)):
        own, stop = next_run[c], cuts.run_start[c + 1]
        while own < stop and cuts.runs[own, 1] <= a:
            own += 1
        next_run[c] = own
        if own == stop or cuts.runs[own, 0] > a or duals[c] == 0:
            continue
        for run in range(own, stop):
            charge = duals[c] * (times_summed(cuts.marks[own], cuts.marks[run]) >> 1)
            change[max(cuts.runs[run, 0], a + 1)] += charge
            change[cuts.runs[run, 1]] -= charge
