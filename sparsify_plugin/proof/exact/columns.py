"""Changing the LP's edges."""

import numpy as np

from ..._runtime import Const, Matrix, Vector, kernel
from ..cuts.store import scrambled
from .lp import UNBOUNDED, Lp, row_count
from .rows import copy_variable

_DROPPED = -1


@kernel
def move_columns(old: Lp, kept: Const[Vector[np.int64]], new: Lp) -> None:
    """Fill in the variables of a `new` LP, which has the cuts and basis of the `old`.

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


@kernel
def open_edges(
    lp: Lp, first: int, costs: Const[Matrix[np.int64]], most_noise: float, unit: float
) -> None:
    """Give the edges from `first` on their upper bound, and their cost in multiples of `unit`.

    Ties would stall the simplex, so each cost gets some noise that depends on its ends alone.
    """
    for e in range(first, len(lp.ends)):
        a, b = lp.ends[e, 0], lp.ends[e, 1]
        noise = most_noise * (scrambled(np.int64(a) << 32 | b) >> np.uint64(40)) / 2.0**24
        lp.variables.cost[e] = (costs[a, b] + noise) / unit
        lp.variables.upper[e] = 1.0


@kernel
def reset_basis(lp: Lp, duals: Const[Vector[np.float64]]) -> None:
    """Make it the basis of all slacks, which is free of rounding errors; see `simplex`."""
    basis = lp.basis
    basis.binding_count[0] = 0
    for i in range(row_count(lp)):
        slack = len(lp.ends) + i
        basis.variable[i] = slack
        is_held = i < lp.n or duals[i] > 0
        lp.variables.reduced[slack] = duals[i] if is_held else 0.0
        lp.variables.upper[slack] = 0.0 if is_held else UNBOUNDED
        lp.variables.direction[slack] = 0.0
        lp.variables.weight[slack] = 1.0
    for a in range(lp.n):
        basis.forest.own[a] = basis.forest.cycle_mate[a] = a
        basis.forest.other[a] = lp.n
