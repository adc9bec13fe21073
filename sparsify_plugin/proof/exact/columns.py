"""Changing the LP's edges. Each change builds new tables, which also frees the unused entries."""

import numpy as np

from ..._runtime import Const, Matrix, Vector, inlined, kernel
from .lp import Lp, row_count, times_counted
from .rows import copy_variable

_DROPPED = -1


@kernel
def move_columns(old: Lp, kept: Const[Vector[np.int64]], new: Lp) -> None:
    """Fill in the variables and entries of a `new` LP, which has the cuts and basis of the `old`.

    Its edges are the `kept` ones, which include all basic ones, and then any others.
    """
    rows = row_count(old)
    number = np.full(len(old.ends) + rows, _DROPPED, np.int64)  # of each old variable
    for e in range(len(kept)):
        number[kept[e]] = e
    for i in range(rows):
        number[len(old.ends) + i] = len(new.ends) + i
    for j in range(len(number)):
        if number[j] != _DROPPED:
            copy_variable(old.variables, j, new.variables, number[j])
    for place in range(rows):
        new.basis.variable[place] = number[old.basis.variable[place]]
    _move_entries(old, number, len(kept), new)


@inlined
def _move_entries(old: Lp, number: Const[Vector[np.int64]], first_new: int, new: Lp) -> None:
    cuts = new.cuts
    for c in range(cuts.in_use[0]):
        new.entries.start[c] = new.entries.filled[0]
        for i in range(old.entries.start[c], old.entries.stop[c]):
            if number[old.entries.edge[i]] != _DROPPED:
                _append_entry(new, number[old.entries.edge[i]], old.entries.halves[i])
        for e in range(first_new, len(new.ends)):
            a, b = new.ends[e, 0], new.ends[e, 1]
            halves = 2 * (times_counted(cuts, c, a, b) >> 1) - cuts.inner[c, a] - cuts.inner[c, b]
            if halves != 0:
                _append_entry(new, e, halves)
        new.entries.stop[c] = new.entries.filled[0]
    new.work[0] += 3 * new.entries.filled[0] + 5 * cuts.in_use[0] * (len(new.ends) - first_new)


@inlined
def _append_entry(lp: Lp, e: int, halves: int) -> None:
    entries = lp.entries
    entries.edge[entries.filled[0]] = e
    entries.halves[entries.filled[0]] = halves
    entries.filled[0] += 1


@kernel
def open_edges(
    lp: Lp, first: int, costs: Const[Matrix[np.int64]], most_noise: float, unit: float
) -> None:
    """Give the edges from `first` on their upper bound, and their cost in multiples of `unit`.

    Ties would stall the simplex, so each cost gets some noise that depends on its ends alone.
    """
    for e in range(first, len(lp.ends)):
        a, b = lp.ends[e, 0], lp.ends[e, 1]
        mixed = (np.uint64(a) << np.uint64(32) | np.uint64(b)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        noise = most_noise * (mixed >> np.uint64(40)) / 2.0**24
        lp.variables.cost[e] = (costs[a, b] + noise) / unit
        lp.variables.upper[e] = 1.0


@kernel
def reset_basis(lp: Lp) -> None:
    """Make it the basis of all slacks, with duals of 0. That is free of rounding errors."""
    basis = lp.basis
    basis.binding_count[0] = 0
    for i in range(row_count(lp)):
        slack = len(lp.ends) + i
        basis.variable[i] = slack
        lp.variables.reduced[slack] = 0.0
        lp.variables.weight[slack] = 1.0
    for a in range(lp.n):
        basis.forest.own[a] = basis.forest.cycle_mate[a] = a
        basis.forest.other[a] = lp.n
