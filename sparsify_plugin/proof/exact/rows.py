"""Adding cuts to the LP, and dropping those that have become slack.

A new cut's slack joins the basis. So the basis stays a basis, the duals stay as they are, and the
dual simplex can go on from there. A cut whose slack is basic can be dropped again for the same
reason. The later cuts then move up.
"""

import numpy as np

from ..._runtime import Const, Int, Vector, inlined, kernel
from ..cuts.rows import Rows, Scratch, fill_row, has_room
from ..cuts.store import SUBTOUR_MARK, Cuts, copy_cut, fits, scrambled, write_runs
from ..cuts.subtours import VIOLATED, Subtours
from .lp import PER_CROSSING, UNBOUNDED, CutTable, Lp, Variables, row_count, slack_of_cut

_SLACK_ENOUGH = 1e-3  # to be dropped
_CROWDED = 0.8  # the share of the rows for cuts


@kernel
def add_cuts(lp: Lp, cuts: Cuts, first: int, most_slack: float, first_serial: int) -> int:
    """Add the cuts from `first` on that have no more slack.

    If that is negative, repetitions are left out. If not, all get their crossing form, for which
    the caller may have duals. Return the cut for which the table's lists were too short, or else
    the number of cuts.
    """
    table, count = lp.table, len(cuts.run_start) - 1
    scratch = Scratch(np.zeros(lp.n, np.uint64), np.zeros(len(lp.ends), np.bool_))
    keys = np.empty(count + 1, np.uint64)
    added = 0
    for new in range(first, count):
        c = table.in_use[0]
        if c == len(table.serial):
            break
        if not (fits(cuts, new, table.cuts, c) and has_room(table.rows, c, lp.around)):
            return new
        copy_cut(cuts, new, table.cuts, c)
        slack, keys[added] = _derive_row(lp, c, most_slack < 0, scratch)
        earlier = 0
        while keys[earlier] != keys[added]:
            earlier += 1
        is_repeated = earlier < added and keys[added] != 0 and most_slack < 0
        if slack <= most_slack and not is_repeated:
            _accept_cut(lp, slack, first_serial + new)
            added += 1
    return count


@kernel
def add_violated_subtours(lp: Lp, subtours: Subtours, first: int, first_serial: int) -> int:
    """Like `add_cuts`. Most rounds of a small instance add only these, so they go in directly."""
    table, count = lp.table, len(subtours.slacks)
    scratch = Scratch(np.zeros(lp.n, np.uint64), np.zeros(len(lp.ends), np.bool_))
    cities, marks = np.empty(lp.n, np.int32), np.empty(lp.n, np.uint64)
    for s in range(first, count):
        c = table.in_use[0]
        if subtours.slacks[s] >= VIOLATED or c == len(table.serial):
            continue
        has_runs = table.cuts.run_start[c] + lp.n <= len(table.cuts.marks)
        if not (has_runs and has_room(table.rows, c, lp.around)):
            return s
        for a in range(lp.n):
            cities[a] = a
            marks[a] = SUBTOUR_MARK * subtours.sets[s, a]
        write_runs(cities, marks, table.cuts, c)
        table.cuts.upper_start[c + 1] = table.cuts.upper_start[c]
        _accept_cut(lp, _derive_row(lp, c, True, scratch)[0], first_serial + s)
    return count


@inlined
def _derive_row(lp: Lp, c: Int, may_be_inside: bool, scratch: Scratch) -> tuple[float, np.uint64]:
    """Write the row of cut c in its sparser form. Return the results of `_slack_and_key`."""
    table, rows = lp.table, lp.table.rows
    table.teeth[c], inside_count = fill_row(table.cuts, c, False, lp.around, scratch, rows, c)
    slack, key = _slack_and_key(rows, c, lp.variables.value)
    table.is_inside[c] = may_be_inside and inside_count < rows.start[c + 1] - rows.start[c]
    if table.is_inside[c]:
        fill_row(table.cuts, c, True, lp.around, scratch, rows, c)
    lp.work[0] += 3 * len(lp.ends)
    return slack, key


@inlined
def _accept_cut(lp: Lp, slack: float, serial: Int) -> None:
    """Take the next row of the table into use."""
    variables, c = lp.variables, lp.table.in_use[0]
    j = slack_of_cut(lp, c)
    variables.value[j] = slack
    variables.upper[j] = UNBOUNDED
    variables.reduced[j] = variables.direction[j] = variables.weight[j] = 0.0
    lp.basis.variable[row_count(lp)] = j
    lp.table.serial[c] = serial
    lp.table.in_use[0] += 1


@inlined
def _slack_and_key(
    rows: Rows, c: Int, values: Const[Vector[np.float64]]
) -> tuple[float, np.uint64]:
    """Rows that agree on the edges in use have the same key. It is 0 if they have none."""
    crossing = 0.0
    key = np.uint64(0)
    for i in range(rows.start[c], rows.start[c + 1]):
        value = values[rows.edge[i]]
        crossing += rows.value[i] * value
        if value > 1e-6:
            key += scrambled(rows.edge[i]) * np.uint64(np.int64(2 * rows.value[i]))
    return PER_CROSSING * (rows.right[c] - crossing), key


@kernel
def drop_slack_cuts(lp: Lp, all_idle: bool) -> None:
    """Drop the cuts that the present solution does not come close to.

    With `all_idle`, or once the table is nearly full, tight cuts go too if their slacks are basic.
    """
    table, basis, variables = lp.table, lp.basis, lp.variables
    count, first = table.in_use[0], slack_of_cut(lp, 0)
    least_slack = -1e-6 if all_idle or count > _CROWDED * len(table.serial) else _SLACK_ENOUGH
    number = np.empty(count, np.int64)
    kept = 0
    for c in range(count):
        j = first + c
        is_idle = variables.direction[j] == 0 and variables.upper[j] > 0
        number[c] = -1 if is_idle and variables.value[j] >= least_slack else kept
        if 0 <= number[c] < c:
            copy_variable(variables, j, variables, first + kept)
            _copy_derivation(table, c, table, kept)
            _copy_row(table.rows, c, table.rows, kept)
        kept += number[c] >= 0

    for p in range(basis.binding_count[0]):
        basis.binding[p] = number[basis.binding[p]]
    place = 0
    for j in basis.variable[: row_count(lp)]:
        if j < first or number[j - first] >= 0:
            basis.variable[place] = j if j < first else first + number[j - first]
            place += 1
    table.in_use[0] = kept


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
def copy_table(source: CutTable, target: CutTable) -> None:
    """The target must have room for all cuts that are in use."""
    target.in_use[0] = source.in_use[0]
    for c in range(source.in_use[0]):
        _copy_derivation(source, c, target, c)
        _copy_row(source.rows, c, target.rows, c)


@inlined
def _copy_derivation(source: CutTable, old: Int, target: CutTable, new: Int) -> None:
    copy_cut(source.cuts, old, target.cuts, new)
    target.teeth[new] = source.teeth[old]
    target.is_inside[new] = source.is_inside[old]
    target.serial[new] = source.serial[old]


@inlined
def _copy_row(source: Rows, old: Int, target: Rows, new: Int) -> None:
    count = np.uint64(target.start[new])
    for i in range(np.uint64(source.start[old]), np.uint64(source.start[old + 1])):
        target.edge[count] = source.edge[i]
        target.value[count] = source.value[i]
        count += np.uint64(1)
    target.start[new + 1] = count
    target.right[new] = source.right[old]


@kernel
def refill_rows(lp: Lp) -> bool:
    """Derive the rows again, for other edges. Return whether there was room."""
    table = lp.table
    scratch = Scratch(np.zeros(lp.n, np.uint64), np.zeros(len(lp.ends), np.bool_))
    for c in range(table.in_use[0]):
        if not has_room(table.rows, c, lp.around):
            return False
        fill_row(table.cuts, c, table.is_inside[c], lp.around, scratch, table.rows, c)
    lp.work[0] += 3 * len(lp.ends) * table.in_use[0]
    return True
