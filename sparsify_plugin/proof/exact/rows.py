"""Adding cuts to the LP, and dropping those that have become slack.

A new cut's slack joins the basis, with a negative value. So the basis stays a basis, the duals stay
as they are, and the dual simplex can go on from there. A cut whose slack is basic can be dropped
again for the same reason. The last cut then takes its number.
"""

import numpy as np

from ..._runtime import Const, Vector, inlined, kernel
from ..cuts import VIOLATED, Subtours, ZeroHalfCuts
from .lp import UNBOUNDED, Cuts, Lp, Variables, row_count, slack_of_cut, times_counted

_SLACK_ENOUGH = 1e-3  # to be dropped
_CROWDED = 0.9  # the share of the rows for cuts


@kernel
def add_violated_subtours(lp: Lp, subtours: Subtours) -> int:
    """Add the violated ones, as far as there is room, and return how many."""
    cuts = lp.cuts
    counts = np.empty(len(lp.ends), np.int8)
    added = 0
    for s in range(len(subtours.slacks)):
        if subtours.slacks[s] >= VIOLATED or not _has_room(lp):
            continue
        c = cuts.in_use[0]
        size = 0
        for a in range(lp.n):
            cuts.handle[c, a] = subtours.sets[s, a]
            cuts.teeth[c, a] = 0
            size += subtours.sets[s, a]
        cuts.right[c] = size - 1
        cuts.is_subtour[c] = True
        _count_edges(lp, c, counts)
        added += _add_if_violated(lp, c, counts)
    return added


@kernel
def add_zero_half_cuts(lp: Lp, found: ZeroHalfCuts) -> int:
    """Add these, as far as there is room, and return how many."""
    cuts = lp.cuts
    counts = np.empty(len(lp.ends), np.int8)
    added = 0
    for z in range(len(found.rights)):
        if not _has_room(lp):
            break
        c = cuts.in_use[0]
        for a in range(lp.n):
            cuts.handle[c, a] = found.handles[z, a]
            cuts.teeth[c, a] = found.teeth[z, a]
        cuts.right[c] = found.rights[z]
        cuts.is_subtour[c] = False
        _count_edges(lp, c, counts)
        for e in found.upper_edges[found.upper_starts[z] : found.upper_starts[z + 1]]:
            counts[e] += 1
        added += _add_if_violated(lp, c, counts)
    return added


@inlined
def _has_room(lp: Lp) -> bool:
    free_entries = len(lp.entries.edge) - lp.entries.filled[0]
    return lp.cuts.in_use[0] < len(lp.cuts.right) and free_entries > len(lp.ends)


@inlined
def _count_edges(lp: Lp, c: int, counts: Vector[np.int8]) -> None:
    for e in range(len(lp.ends)):
        counts[e] = times_counted(lp.cuts, c, lp.ends[e, 0], lp.ends[e, 1])


@inlined
def _add_if_violated(lp: Lp, c: int, counts: Const[Vector[np.int8]]) -> bool:
    """Make a row of cut c, whose coefficients are half the `counts`, rounded down."""
    variables = lp.variables
    slack = float(lp.cuts.right[c])
    for e in range(len(counts)):
        if counts[e] > 1:
            slack -= (counts[e] >> 1) * variables.value[e]
    lp.work[0] += 12 * len(counts)
    if slack > -1e-6:
        return False

    _choose_sparse_form(lp, c, counts)
    _list_entries(lp, c, counts)
    j = slack_of_cut(lp, c)
    variables.value[j] = slack
    variables.upper[j] = UNBOUNDED
    variables.reduced[j] = variables.direction[j] = variables.weight[j] = 0.0
    lp.basis.variable[row_count(lp)] = j
    lp.cuts.in_use[0] += 1
    return True


@inlined
def _choose_sparse_form(lp: Lp, c: int, counts: Const[Vector[np.int8]]) -> None:
    """Take a degree row off cut c for each set that a city is in, if that leaves fewer entries."""
    inner = lp.cuts.inner[c]
    largest = 1
    for a in range(lp.n):
        count = times_counted(lp.cuts, c, a, a)
        inner[a] = count >> 1
        largest = max(largest, (count + 1) >> 1)  # with 1 for an edge's upper bound
    lp.cuts.largest[c] = largest
    entries_before = entries_after = 0
    for e in range(len(counts)):
        coefficient = counts[e] >> 1
        entries_before += coefficient != 0
        entries_after += 2 * coefficient != inner[lp.ends[e, 0]] + inner[lp.ends[e, 1]]
    if entries_after >= entries_before:
        for a in range(lp.n):
            inner[a] = 0
    right = lp.cuts.right[c]
    for a in range(lp.n):
        right -= inner[a]
    lp.cuts.sparse_right[c] = right


@inlined
def _list_entries(lp: Lp, c: int, counts: Const[Vector[np.int8]]) -> None:
    entries, inner = lp.entries, lp.cuts.inner[c]
    stop = entries.start[c] = np.uint64(entries.filled[0])
    for e in range(len(counts)):
        halves = 2 * (counts[e] >> 1) - inner[lp.ends[e, 0]] - inner[lp.ends[e, 1]]
        # A zero is written too, and then overwritten, which is faster than a branch.
        entries.edge[stop] = e
        entries.halves[stop] = halves
        stop += np.uint64(halves != 0)
    entries.stop[c] = entries.filled[0] = stop


@kernel
def drop_slack_cuts(lp: Lp) -> None:
    """Drop the cuts that the present solution does not come close to.

    Once the table is nearly full, tight cuts go too if their slacks are basic.
    """
    crowded = lp.cuts.in_use[0] > _CROWDED * len(lp.cuts.right)
    least_slack = -1e-6 if crowded else _SLACK_ENOUGH
    basic = lp.basis.variable
    first_slack_place = lp.n + lp.basis.binding_count[0]
    for place in range(row_count(lp) - 1, first_slack_place - 1, -1):
        slack = basic[place]
        if lp.variables.value[slack] >= least_slack:
            basic[place] = basic[row_count(lp) - 1]
            lp.cuts.in_use[0] -= 1
            _renumber_cut(lp, lp.cuts.in_use[0], slack - slack_of_cut(lp, 0))


@inlined
def _renumber_cut(lp: Lp, old: int, new: int) -> None:
    basis = lp.basis
    for p in range(basis.binding_count[0]):
        if basis.binding[p] == old:
            basis.binding[p] = new
    for place in range(lp.n + basis.binding_count[0], row_count(lp)):
        if basis.variable[place] == slack_of_cut(lp, old):
            basis.variable[place] = slack_of_cut(lp, new)
    copy_variable(lp.variables, slack_of_cut(lp, old), lp.variables, slack_of_cut(lp, new))
    _copy_cut(lp.cuts, old, lp.cuts, new)
    lp.entries.start[new] = lp.entries.start[old]
    lp.entries.stop[new] = lp.entries.stop[old]


@inlined
def copy_variable(source: Variables, old: int, target: Variables, new: int) -> None:
    """Copy all that is known of one variable."""
    target.cost[new] = source.cost[old]
    target.value[new] = source.value[old]
    target.reduced[new] = source.reduced[old]
    target.lower[new] = source.lower[old]
    target.upper[new] = source.upper[old]
    target.direction[new] = source.direction[old]
    target.weight[new] = source.weight[old]


@kernel
def copy_cuts(source: Cuts, target: Cuts) -> None:
    """Copy the rows that are in use."""
    target.in_use[0] = source.in_use[0]
    for c in range(source.in_use[0]):
        _copy_cut(source, c, target, c)


@inlined
def _copy_cut(source: Cuts, old: int, target: Cuts, new: int) -> None:
    n = source.handle.shape[1]
    for a in range(n):
        target.handle[new, a] = source.handle[old, a]
    for a in range(n):
        target.teeth[new, a] = source.teeth[old, a]
    for a in range(n):
        target.inner[new, a] = source.inner[old, a]
    target.right[new] = source.right[old]
    target.sparse_right[new] = source.sparse_right[old]
    target.largest[new] = source.largest[old]
    target.is_subtour[new] = source.is_subtour[old]
    target.serial[new] = source.serial[old]
