"""The dual simplex method.

Every nonbasic variable sits at the bound that its reduced cost prefers. Each edge has two bounds,
so this is possible with any basis, and the objective is always a lower bound on the LP's value. But
basic variables may lie beyond their bounds, as after a new cut or a branch. A pivot mends one:

1. The leaving variable is the one that is furthest beyond a bound, relative to its weight. That is
   the squared norm of its row of the inverse (steepest edge; Forrest and Goldfarb, 1992).
2. Its row of the tableau tells which nonbasic variables could bring it back.
3. A growing multiple of that row is taken off the reduced costs, which raises the objective, until
   the first of those variables reaches 0. That one enters. Among near ties, the one with the
   largest coefficient is safest (Harris, 1973).
4. The entering variable moves until the leaving one is at its bound. Its column of the tableau
   tells how the other basic variables follow. Their weights are updated too.
5. The two change places in the basis.

The method can also start from given duals, with all slacks in the basis. A cut's slack that has a
dual is then *held* at 0, as if its cut were an equation. That ends when it leaves the basis, or
when step 3 brings its own dual down to 0 before any other variable can enter.

Most edges rest while the simplex pivots (see `active`). If one of them turns out to prefer its
other bound, it goes there, and fewer edges rest from then on.

The LP is solved when nothing is beyond a bound. None of this is trusted: see `bounds`.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Vector, inlined, kernel
from ..cuts.rows import Rows
from .active import Active, choose_active
from .basis import Systems, TableauRow, exchange, find_tableau_row, solve_basis
from .forest import Peeling
from .lp import PER_CROSSING, UNBOUNDED, Lp, row_count, slack_of_cut

SOLVED, CUT_OFF, UNFINISHED, _STUCK = range(4)

_NONE = -1
_FEASIBLE = 1e-7  # a variable may be this far beyond its bound
_TIE = 1e-11  # and a reduced cost this far on the wrong side of 0
_CLEARLY = 1e-10  # a reduced cost that is this far on the wrong side moves its edge
_LEAST_PIVOT = 1e-7
_LEAST_WEIGHT = 1e-3
_LEAST_REST = 0.2  # mean edges of reduced cost; with half of that, resting edges often turn wrong
_CALMING = 0.99  # after a rest in which none did, so that the limit comes down again
_RESTING_FROM = 8000  # entries; in a smaller LP, only fixed edges rest
_PIVOTS_PER_REST = 100


class _Scratch(NamedTuple):
    """What a pivot computes in."""

    tableau: TableauRow
    systems: Systems
    peeling: Peeling
    candidates: Vector[np.uint32]


@kernel
def dual_simplex(lp: Lp, cutoff: float, pivots: int, restart: bool) -> tuple[int, float]:
    """Pivot until the LP is solved or its objective passes `cutoff`; return which, and that.

    If the LP is infeasible, the duals follow the ray that shows this until they pass the cutoff.
    A `restart` is needed after the edges have changed, or the basis has been reset. The inverse
    must have room for one more cut than the pivots can make binding.
    """
    n, rows, edge_count = lp.n, row_count(lp), len(lp.ends)
    size, entries = edge_count + rows, lp.table.rows.start[rows - n] + 1
    by_city = np.empty((4, n + 1), np.uint32)
    by_cut = np.empty((6, rows - n + 1))
    tableau = TableauRow(
        np.empty(size),
        by_cut[0],
        np.empty(n + 1),
        np.empty(n + 1),
        np.empty(rows, np.uint32),
        by_cut[1],
    )
    systems = Systems(
        np.zeros((rows, 2)),
        np.zeros((size, 2)),
        np.zeros((n + 1, 2)),
        (by_cut[2], by_cut[3]),
        (by_cut[4], by_cut[5]),
    )
    peeling = Peeling(by_city[0], by_city[1], by_city[2], by_city[3])
    scratch = _Scratch(tableau, systems, peeling, np.empty(size, np.uint32))
    is_active, edges = np.empty(edge_count, np.bool_), np.empty(edge_count + 1, np.uint32)
    active_rows = Rows(
        np.zeros(rows - n + 1, np.int64),
        np.empty(entries, np.uint32),
        np.empty(entries, np.float32),
        lp.table.rows.right,
    )

    if restart:
        _recompute_reduced_costs(lp)
    ending, done = UNFINISHED, 0
    while True:
        if restart:
            _recompute_values(lp, scratch.systems)
        objective = _objective(lp)
        if objective > cutoff:
            return CUT_OFF, objective
        if ending == SOLVED and not restart:
            return SOLVED, objective
        if done >= pivots:
            return UNFINISHED, objective
        all_move = ending == _STUCK or entries <= _RESTING_FROM
        rest_beyond = np.inf if all_move else max(lp.rest_beyond[0], _LEAST_REST)
        count = choose_active(lp, rest_beyond, is_active, edges, active_rows)
        active = Active(edges[:count], active_rows, not all_move)
        _weigh_new_rows(lp, Active(edges[:0], active_rows, not all_move), scratch.tableau)
        most = min(pivots - done, _PIVOTS_PER_REST)
        ending, count = _pivot(lp, active, cutoff - objective, most, scratch)
        done += count
        restart = _recompute_reduced_costs(lp)
        if not all_move:
            lp.rest_beyond[0] = rest_beyond * (2 if restart or ending == _STUCK else _CALMING)


@inlined
def _objective(lp: Lp) -> float:
    """The bound that the duals give.

    A basic variable has a reduced cost only if it is held, or if it showed the LP to be infeasible.
    It then counts at its bound.
    """
    variables = lp.variables
    objective = _dot(variables.cost, variables.value, len(lp.ends))
    for j in lp.basis.variable[: row_count(lp)]:
        reduced = variables.reduced[j]
        bound = variables.upper[j] if reduced < 0 and j < len(lp.ends) else variables.lower[j]
        objective += reduced * (bound - variables.value[j])
    return objective


@inlined
def _pivot(
    lp: Lp, active: Active, to_gain: float, pivots: int, scratch: _Scratch
) -> tuple[int, int]:
    """Pivot so often, or until the objective has gained enough. Return the ending and the count."""
    variables, row = lp.variables, scratch.tableau.coefficient
    for count in range(1, pivots + 1):
        place, excess = _choose_leaving(lp)
        if place == _NONE:
            return SOLVED, count
        find_tableau_row(lp, active, place, scratch.tableau)
        entering = _choose_entering(lp, active, row, excess, scratch.candidates)
        step = (to_gain + 1.0) / excess  # if nothing can enter, as far as is needed
        if entering != _NONE:
            step = variables.reduced[entering] / row[entering]
        leaving = lp.basis.variable[place]
        is_held = excess > 0 and leaving >= slack_of_cut(lp, 0)
        if is_held and variables.reduced[leaving] <= step:
            step, entering = variables.reduced[leaving], _NONE
            variables.upper[leaving] = UNBOUNDED
        elif entering == _NONE and active.is_partial:
            return _STUCK, count  # only a resting edge could help
        _subtract(variables.reduced, row, step)
        to_gain -= step * excess
        if entering != _NONE:
            _solve_columns(lp, active, entering, row, scratch.systems)
            _move(lp, place, excess, entering, row, scratch.systems)
            exchange(
                lp, place, entering, scratch.tableau, scratch.systems.solution, scratch.peeling
            )
        lp.work[0] += 12 * row_count(lp) + 2 * len(lp.ends) + 6 * len(active.edges)
        if to_gain < 0:
            return CUT_OFF, count
    return UNFINISHED, pivots


@inlined
def _choose_leaving(lp: Lp) -> tuple[int, float]:
    """Step 1: the place of the leaving variable, and its value less the bound that it is beyond."""
    variables = lp.variables
    best_place = _NONE
    best_excess = steepest = 0.0
    for place in range(row_count(lp)):
        j = lp.basis.variable[place]
        value = variables.value[j]
        if variables.lower[j] - _FEASIBLE <= value <= variables.upper[j] + _FEASIBLE:
            continue
        excess = value - min(max(value, variables.lower[j]), variables.upper[j])
        if excess * excess > steepest * variables.weight[j]:
            steepest = excess * excess / variables.weight[j]
            best_place = place
            best_excess = excess
    return best_place, best_excess


@inlined
def _choose_entering(
    lp: Lp,
    active: Active,
    row: Const[Vector[np.float64]],
    excess: float,
    candidates: Vector[np.uint32],
) -> int:
    """Step 3: the entering variable. If there is none, the LP is infeasible."""
    direction, reduced = lp.variables.direction, lp.variables.reduced
    sign = 1.0 if excess > 0 else -1.0
    # Each variable is written to the list, but stays only if it can help. A branch here is slower.
    count = np.uint64(0)
    for e in active.edges:
        candidates[count] = e
        count += np.uint64(sign * direction[e] * row[e] > _LEAST_PIVOT)
    for c in lp.basis.binding[: lp.basis.binding_count[0]]:
        slack = np.uint64(slack_of_cut(lp, c))
        candidates[count] = slack
        count += np.uint64(sign * row[slack] > _LEAST_PIVOT)

    longest_step = 1e300
    for j in candidates[:count]:
        leeway = direction[j] * reduced[j] + _TIE
        if leeway < longest_step * abs(row[j]):
            longest_step = max(leeway, 0.0) / abs(row[j])

    entering = _NONE
    largest = 0.0
    for j in candidates[:count]:
        if direction[j] * reduced[j] <= longest_step * abs(row[j]) and abs(row[j]) > largest:
            largest = abs(row[j])
            entering = j
    return entering


@inlined
def _solve_columns(
    lp: Lp, active: Active, entering: int, row: Const[Vector[np.float64]], systems: Systems
) -> None:
    """Solve the two systems that step 4 needs, where B is the basis.

    The first is B d = the entering variable's column. The second is B t = r, where r is the leaving
    variable's row of the inverse, which is the slacks' part of the tableau row. So t holds the
    scalar product of r with every row of the inverse.
    """
    edge_count = len(lp.ends)
    right, solution = systems.right, systems.solution
    for j in range(len(solution)):
        solution[j, 0] = solution[j, 1] = 0.0
    inverse_row = row[edge_count:]
    for i in range(len(right)):
        right[i, 0] = 0.0
        right[i, 1] = inverse_row[i]
    if entering < edge_count:
        right[lp.ends[entering, 0], 0] = right[lp.ends[entering, 1], 0] = 1.0
        # `solve_basis` takes each edge's value times its coefficient off a cut's right side.
        # So this puts the entering edge's coefficients there, without looking them up.
        solution[entering, 0] = -1.0
    else:
        right[entering - edge_count, 0] = 1.0
    solve_basis(lp, active.rows, systems)


@inlined
def _move(
    lp: Lp,
    place: int,
    excess: float,
    entering: int,
    row: Const[Vector[np.float64]],
    systems: Systems,
) -> None:
    """Step 4: update the values, the weights and the directions."""
    variables = lp.variables
    per_pivot = 1 / row[entering]
    inverse_row = row[len(lp.ends) :]
    norm = _dot(inverse_row, inverse_row, len(inverse_row))
    for j in lp.basis.variable[: row_count(lp)]:
        # The row of the inverse that belongs to j loses `ratio` times the leaving variable's row.
        # The second system has given the scalar product of the two.
        ratio = systems.solution[j, 0] * per_pivot
        variables.value[j] -= ratio * excess
        weight = variables.weight[j] + ratio * (ratio * norm - 2 * systems.solution[j, 1])
        variables.weight[j] = max(weight, _LEAST_WEIGHT)

    variables.value[entering] += excess * per_pivot
    variables.weight[entering] = norm * per_pivot * per_pivot
    variables.reduced[entering] = variables.direction[entering] = 0.0
    leaving = lp.basis.variable[place]
    is_cut = leaving >= slack_of_cut(lp, 0)
    if is_cut:
        variables.upper[leaving] = UNBOUNDED
    _put_at_bound(lp, leaving, excess > 0 and not is_cut)


@inlined
def _put_at_bound(lp: Lp, j: int, at_upper: bool) -> None:
    variables = lp.variables
    variables.value[j] = variables.upper[j] if at_upper else variables.lower[j]
    if variables.lower[j] == variables.upper[j]:
        variables.direction[j] = 0.0
    else:
        variables.direction[j] = -1.0 if at_upper else 1.0


@inlined
def _recompute_reduced_costs(lp: Lp) -> bool:
    """Compute those of the edges from the duals. Return whether any now prefers its other bound."""
    variables, rows = lp.variables, lp.table.rows
    reduced, duals = variables.reduced, variables.reduced[len(lp.ends) :]
    for e in range(len(lp.ends)):
        reduced[e] = variables.cost[e] + duals[lp.ends[e, 0]] + duals[lp.ends[e, 1]]
    for c in range(lp.table.in_use[0]):
        per_value = duals[lp.n + c] * PER_CROSSING
        if per_value != 0:
            for i in range(np.uint64(rows.start[c]), np.uint64(rows.start[c + 1])):
                reduced[rows.edge[i]] += per_value * rows.value[i]
    lp.work[0] += 4 * len(lp.ends) + 2 * rows.start[lp.table.in_use[0]]
    wrong = 0
    for e in range(len(lp.ends)):
        wrong += variables.direction[e] * reduced[e] < -_CLEARLY
    return wrong > 0


@inlined
def _recompute_values(lp: Lp, systems: Systems) -> None:
    """Put each nonbasic variable at its cheaper bound, and solve for the basic ones."""
    variables, right, solution = lp.variables, systems.right, systems.solution
    for j in range(len(solution)):
        threshold = (
            _CLEARLY if variables.value[j] > 0.5 else -_CLEARLY
        )  # in a tie, it stays where it is
        _put_at_bound(lp, j, j < len(lp.ends) and variables.reduced[j] < threshold)
        solution[j, 0] = variables.value[j]
    for j in lp.basis.variable[: len(right)]:
        solution[j, 0] = variables.direction[j] = 0.0

    for a in range(lp.n):
        right[a, 0] = 2.0
    for c in range(lp.table.in_use[0]):
        right[lp.n + c, 0] = PER_CROSSING * lp.table.rows.right[c]
    for e in range(len(lp.ends)):
        right[lp.ends[e, 0], 0] -= solution[e, 0]
        right[lp.ends[e, 1], 0] -= solution[e, 0]
    solve_basis(lp, lp.table.rows, systems)
    for j in range(len(solution)):
        variables.value[j] = solution[j, 0]


@inlined
def _weigh_new_rows(lp: Lp, active: Active, tableau: TableauRow) -> None:
    """Give their weights to the slacks of the cuts that were added since the last pivot.

    A weight needs only the slacks' part of a tableau row, so `active` need not list any edge.
    """
    inverse_row = tableau.coefficient[len(lp.ends) :]
    for place in range(row_count(lp)):
        j = lp.basis.variable[place]
        if lp.variables.weight[j] == 0:
            find_tableau_row(lp, active, place, tableau)
            lp.variables.weight[j] = _dot(inverse_row, inverse_row, len(inverse_row))


@inlined
def _subtract(target: Vector[np.float64], row: Const[Vector[np.float64]], factor: float) -> None:
    for j in range(len(row)):
        target[j] -= factor * row[j]


@inlined
def _dot(one: Const[Vector[np.float64]], other: Const[Vector[np.float64]], size: int) -> float:
    """The scalar product of the first elements, in two sums that need not wait for each other."""
    even = odd = 0.0
    for pair in range(size >> 1):
        even += one[2 * pair] * other[2 * pair]
        odd += one[2 * pair + 1] * other[2 * pair + 1]
    if size & 1:
        even += one[size - 1] * other[size - 1]
    return even + odd
