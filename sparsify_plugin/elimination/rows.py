"""Adding cuts to the LP, and dropping those that have become slack."""

import numpy as np

from .._runtime import Array, Int, inlined, kernel
from .lp import (
    CUTS_MADE,
    IS_SUBTOUR,
    LISTED,
    NUMBER,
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
from .simplex import subtract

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
def _extend_basis(lp: Lp, n: Int, slack: float) -> None:
    """The next cut becomes a row, with its slack in the basis."""
    m, edges, inverse, state = lp.counts[ROWS], len(lp.ends), lp.inverse, lp.state
    new, j = inverse[m], edges + m
    for i in range(m):
        new[i] = inverse[i, m] = 0.0
    new[m] = state[WEIGHT, m] = 1.0
    for i in range(m):
        factor = lp.coefficients[m - n, min(lp.basic[i], edges - 1)]
        if lp.basic[i] < edges and factor:
            state[WEIGHT, m] = subtract(new, inverse[i], np.float64(factor), m + 1)
            lp.counts[WORK] += m
    state[VALUE, j], state[REDUCED, j], state[WAY, j] = slack, 0.0, 0.0
    lp.basic[m], lp.counts[ROWS], lp.counts[LISTED] = j, m + 1, 0


@kernel
def add_cuts(
    lp: Lp, cuts: Cuts, parts: Array, sets: Array, turned: Array, least: float, most: int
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
            cuts.about[c, NUMBER] = lp.counts[CUTS_MADE]
            lp.counts[CUTS_MADE] += 1
            _extend_basis(lp, n, right - left)
            added += 1
    return added


@kernel
def drop_slack_cuts(lp: Lp, cuts: Cuts) -> None:
    """The last row, and the last place in the basis, fill each gap."""
    n, edges, state, inverse = cuts.handle.shape[1], len(lp.ends), lp.state, lp.inverse
    for place in range(lp.counts[ROWS] - 1, -1, -1):
        gone, last = lp.basic[place] - edges, lp.counts[ROWS] - 1
        if gone < n or state[VALUE, edges + gone] < 1e-3:
            continue
        lp.basic[place], state[WEIGHT, place] = lp.basic[last], state[WEIGHT, last]
        for j in range(last + 1):
            inverse[place, j] = inverse[last, j]
        for i in range(last):
            inverse[i, gone] = inverse[i, last]
            if lp.basic[i] == edges + last:
                lp.basic[i] = edges + gone
        for part in range(WEIGHT):
            state[part, edges + gone] = state[part, edges + last]
        gone, last, lp.counts[ROWS], lp.counts[LISTED] = gone - n, last - n, last, 0
        for e in range(edges):
            lp.coefficients[gone, e] = lp.coefficients[last, e]
        for a in range(n):
            cuts.handle[gone, a], cuts.teeth[gone, a] = cuts.handle[last, a], cuts.teeth[last, a]
        for part in range(3):
            cuts.about[gone, part] = cuts.about[last, part]
