"""Adding cuts to the LP, and dropping those that have become slack."""

import numpy as np

from .._runtime import Array, Const, Int, Matrix, Vector, inlined, kernel
from .lp import (
    BASIC,
    BINDING,
    CUT,
    IS_SUBTOUR,
    LISTED,
    REDUCED,
    RIGHT,
    ROWS,
    VALUE,
    WAY,
    WEIGHT,
    WORK,
    Cuts,
    Lp,
    times_counted,
)

SUBTOUR, NO_EDGE = -2, -1  # in place of an edge that a {0, 1/2}-cut turns
MOST_TEETH = 62


@inlined
def _describe(cuts: Cuts, c: Int, parts: Array, sets: Array) -> Int:
    """Make cut c of the degree rows and `sets` that `parts` marks. Return the right side."""
    n, total, teeth = cuts.handle.shape[1], 0, 0
    for a in range(n):
        total += parts[a]
    other_side = 2 * total > n  # it gives the same cut, with fewer coefficients
    for a in range(n):
        cuts.handle[c, a], cuts.teeth[c, a] = parts[a] != other_side, 0
    total = 2 * (n - total if other_side else total)
    for s in range(len(parts) - n):
        if parts[n + s]:
            if teeth == MOST_TEETH:
                return -1
            for a in range(n):
                cuts.teeth[c, a] |= np.uint64(sets[s, a]) << np.uint64(teeth)
                total += sets[s, a]
            total, teeth = total - 1, teeth + 1
    return total


@inlined
def _extend_basis(lp: Lp, cuts: Cuts, slack: float) -> None:
    """The next cut becomes a row, with its slack in the basis. It takes its sparser form."""
    n, m, state, saved = cuts.handle.shape[1], lp.counts[ROWS], lp.state, 0
    row, inner, j = lp.coefficients[m - n], lp.inner[m - n], len(lp.ends) + m
    for a in range(n):
        inner[a] = times_counted(cuts, m - n, np.uint32(a), np.uint32(a)) >> 1
    for e in range(len(row)):
        saved += (row[e] != 0) - (2 * row[e] != inner[lp.ends[e, 0]] + inner[lp.ends[e, 1]])
    for a in range(n if saved <= 0 else 0):
        inner[a] = 0
    state[VALUE, j], state[REDUCED, j], state[WAY, j], state[WEIGHT, j] = slack, 0.0, 0.0, 0.0
    lp.basis[BASIC, m], lp.counts[ROWS] = j, m + 1


@kernel
def add_cuts(
    lp: Lp,
    cuts: Cuts,
    parts: Const[Matrix[np.bool_]],
    sets: Const[Matrix[np.bool_]],
    turned: Const[Vector[np.int64]],
    least: float,
    most: int,
) -> int:
    """Add up to `most` of these cuts, each if it is violated by `least`; return how many.

    A {0, 1/2}-cut sums the rows in `parts`. An edge with an odd sum adds its upper bound if it is
    above a half, and is else rounded down; the `turned` edge does the opposite.
    """
    n, added, values = cuts.handle.shape[1], 0, lp.state[VALUE]
    first = lp.counts[ROWS] - n
    for k in range(len(parts)):
        c, subtour = first + added, turned[k] == SUBTOUR
        if c == len(cuts.about) or added == most:
            break
        right, left, repeated = _describe(cuts, c, parts[k], sets), 0.0, False
        if right < 0:
            continue
        for e in range(len(lp.ends)):
            count = times_counted(cuts, c, lp.ends[e, 0], lp.ends[e, 1])
            if count & 1 and not subtour and (values[e] > 0.5) != (e == turned[k]):
                count, right = count + 1, right + 1
            lp.coefficients[c, e] = count >> 1
            left += (count >> 1) * values[e]
        right = (right >> 1) - subtour
        for other in range(first, c):  # one that is as large and as violated is likely the same
            slack = values[len(lp.ends) + n + other]
            repeated |= (
                cuts.about[other, RIGHT] == right
                and abs(right - left - slack) < 1e-9
                and not subtour
            )
        lp.counts[WORK] += 10 * len(lp.ends)
        if left - right >= least and not repeated:
            cuts.about[c, RIGHT], cuts.about[c, IS_SUBTOUR] = right, subtour
            _extend_basis(lp, cuts, right - left)
            added += 1
    return added


@kernel
def drop_slack_cuts(lp: Lp, cuts: Cuts) -> None:
    """The last row, and the last place in the basis, fill each gap."""
    n, edges, state, basic = cuts.handle.shape[1], len(lp.ends), lp.state, lp.basis[BASIC]
    binding = lp.counts[BINDING]
    for place in range(lp.counts[ROWS] - 1, n + binding - 1, -1):
        gone, last = basic[place] - edges, lp.counts[ROWS] - 1
        if state[VALUE, edges + gone] < 1e-3:
            continue
        basic[place], lp.counts[ROWS] = basic[last], last
        for i in range(n + binding, last):
            basic[i] = edges + gone if basic[i] == edges + last else basic[i]
        for part in range(WEIGHT + 1):
            state[part, edges + gone] = state[part, edges + last]
        gone, last = gone - n, last - n
        for p in range(binding):
            lp.basis[CUT, p] = gone if lp.basis[CUT, p] == last else lp.basis[CUT, p]
        lp.counts[LISTED] = last if lp.counts[LISTED] > last else 0
        for k in range(lp.entries[last, 0] if lp.counts[LISTED] else 0):
            lp.entries[gone, k] = lp.entries[last, k]
        for e in range(edges):
            lp.coefficients[gone, e] = lp.coefficients[last, e]
        for a in range(n):
            cuts.handle[gone, a], cuts.teeth[gone, a] = cuts.handle[last, a], cuts.teeth[last, a]
            lp.inner[gone, a] = lp.inner[last, a]
        for part in range(3):
            cuts.about[gone, part] = cuts.about[last, part]
