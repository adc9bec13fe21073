"""Solving with the basis, which is partitioned as for a network with side constraints.

A basis has one variable for each row. If k cuts are binding, which means that their slacks are not
basic, then its places hold, in this order:

- n keys, which solve the degree rows in linear time (see `forest`);
- k extra variables, which make the binding cuts hold with equality;
- the slacks of the other cuts, each of which simply takes up what its cut has left.

When an extra variable rises by 1, the keys must change to keep the degree rows, and the two
together change each binding cut. Only the inverse of that k by k table of changes is stored, which
is under a tenth of the whole inverse. Chen and Saigal (1977) describe the idea.

An example. Let ABC and DEF be triangles, with the edges AD, BE and CF between them, and let the cut

    AB + BC + CA + AD + BE + CF <= 4

be binding. BE and CF are nonbasic at 1. The triangles are the keys, and AD is the extra variable.
If AD rises by 1, the degree rows make AB and CA fall by 1/2 and BC rise by 1/2. So the cut's left
side rises by 1/2, and the stored inverse is the single number 2. `solve_basis` takes three steps:

1. It solves the keys as if AD were 0. That gives AB = CA = 1 and BC = 0, and the left side 4.
2. It multiplies what the cut has left by the inverse: AD = 2 * (4 - 4) = 0.
3. It solves the keys again, now with that value of AD. The result is the tour ABEDFC.

Had the right side been 4.5, step 2 would give AD = 1, and step 3 both triangles at 1/2.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Matrix, Vector, inlined, routine
from ..cuts.rows import Rows
from .active import Active
from .forest import Peeling, cancel_keys, ends_of, order_keys, solve_keys
from .inverse import combine_extras, multiply, remove, set_extra
from .lp import PER_CROSSING, Basis, Lp, row_count, slack_of_cut

ZERO = 1e-12  # a smaller factor is taken for a rounding error


class TableauRow(NamedTuple):
    """The sum of the LP's rows that has 1 at one basic variable, and 0 at all the others."""

    coefficient: Vector[np.float64]  # of each variable; those of the slacks are the rows' factors
    cut_factors: Vector[np.float64]  # of the binding cuts, in their order
    degree_factors: Vector[np.float64]
    forest_factors: Vector[np.float64]  # those of the degree rows if no cut were binding
    positions: Vector[np.uint32]  # scratch: of the extra variables at which those leave something
    factors: Vector[np.float64]  # scratch: what takes that away


class Systems(NamedTuple):
    """Two systems of equations, as two columns. A pivot needs both, and reads each table once."""

    right: Matrix[np.float64]  # of each row
    solution: Matrix[np.float64]  # of each variable
    needed: Matrix[np.float64]  # scratch: what each city still needs from the keys
    left: tuple[Vector[np.float64], Vector[np.float64]]  # scratch: in each binding cut
    extras: tuple[Vector[np.float64], Vector[np.float64]]  # scratch: their values


@inlined
def add_cut_row(lp: Lp, rows: Rows, c: int, factor: float, row: Vector[np.float64]) -> None:
    """Add a multiple of cut c to a row over all variables."""
    row[slack_of_cut(lp, c)] += factor
    per_value = factor * PER_CROSSING
    for i in range(np.uint64(rows.start[c]), np.uint64(rows.start[c + 1])):
        row[rows.edge[i]] += per_value * rows.value[i]
    lp.work[0] += 2 * (rows.start[c + 1] - rows.start[c])


@inlined
def _add_degree_rows(
    lp: Lp, active: Active, factors: Const[Vector[np.float64]], row: Vector[np.float64]
) -> None:
    for e in active.edges:
        row[e] += factors[lp.ends[e, 0]] + factors[lp.ends[e, 1]]
    slacks = row[len(lp.ends) :]
    for a in range(lp.n):
        slacks[a] += factors[a]


@routine
def find_tableau_row(lp: Lp, active: Active, place: int, tableau: TableauRow) -> None:
    """Fill in the tableau row of the variable at this place of the basis.

    It begins with -1 at that variable, and adds rows until every basic variable has 0.
    """
    n, basis, row = lp.n, lp.basis, tableau.coefficient
    k = basis.binding_count[0]
    own = basis.variable[place]
    for j in range(len(lp.ends) + row_count(lp)):
        row[j] = 0.0
    row[own] = -1.0
    if place >= n + k:  # a slack, which only its own cut can cancel
        add_cut_row(lp, active.rows, own - slack_of_cut(lp, 0), 1.0, row)

    # Cancelling the keys would leave something at the extra variables.
    # The inverse says which multiples of the binding cuts take that away.
    cancel_keys(n, basis.variable, basis.forest, row, tableau.forest_factors)
    count = 0
    for p in range(k):
        extra = basis.variable[n + p]
        a, b = ends_of(lp.ends, n, extra)
        tableau.positions[count] = p
        tableau.factors[count] = -row[extra] - tableau.forest_factors[a] - tableau.forest_factors[b]
        count += tableau.factors[count] != 0
    combine_extras(
        basis.inverse, k, tableau.positions[:count], tableau.factors, tableau.cut_factors
    )
    lp.work[0] += 2 * k * count
    has_changed = False
    for p in range(k):
        if abs(tableau.cut_factors[p]) > ZERO:
            add_cut_row(lp, active.rows, basis.binding[p], tableau.cut_factors[p], row)
            has_changed = True
        else:
            tableau.cut_factors[p] = 0.0

    # With those cuts added, cancelling the keys cancels the extra variables too.
    if has_changed:
        cancel_keys(n, basis.variable, basis.forest, row, tableau.degree_factors)
    else:
        for city in range(n + 1):
            tableau.degree_factors[city] = tableau.forest_factors[city]
    _add_degree_rows(lp, active, tableau.degree_factors, row)
    row[own] += 1.0
    lp.work[0] += 30 * n + 4 * len(active.edges)


@routine
def solve_basis(lp: Lp, rows: Rows, systems: Systems) -> None:
    """Fill in the basic variables' part of the solutions, by the three steps of the example.

    That part must start as zeros. The other part counts in the cuts, but not in the degree rows,
    from whose right sides the caller must have taken it off.
    """
    n, basis = lp.n, lp.basis
    solution, needed = systems.solution, systems.needed
    k = basis.binding_count[0]

    if k:
        _need_right_sides(n, systems)
        solve_keys(n, basis.variable, basis.forest, needed, solution)
    for p in range(k):
        systems.left[0][p], systems.left[1][p] = _left_in_cut(lp, rows, basis.binding[p], systems)

    _need_right_sides(n, systems)
    multiply(basis.inverse, k, systems.left, systems.extras)
    for p in range(k):
        extra = basis.variable[n + p]
        first = solution[extra, 0] = systems.extras[0][p]
        second = solution[extra, 1] = systems.extras[1][p]
        for city in ends_of(lp.ends, n, extra):
            needed[city, 0] -= first
            needed[city, 1] -= second

    solve_keys(n, basis.variable, basis.forest, needed, solution)
    for place in range(n + k, row_count(lp)):
        slack = basis.variable[place]
        c = slack - slack_of_cut(lp, 0)
        solution[slack, 0], solution[slack, 1] = _left_in_cut(lp, rows, c, systems)
    lp.work[0] += 20 * n + k * k // 2


@inlined
def _need_right_sides(n: int, systems: Systems) -> None:
    for a in range(n):
        systems.needed[a, 0] = systems.right[a, 0]
        systems.needed[a, 1] = systems.right[a, 1]


@inlined
def _left_in_cut(lp: Lp, rows: Rows, c: int, systems: Systems) -> tuple[float, float]:
    """The right side of cut c less its edges, in both systems."""
    right = systems.right[lp.n + c]
    first, second = _crossing_sums(rows, c, systems.solution)
    lp.work[0] += 2 * (rows.start[c + 1] - rows.start[c])
    return right[0] - PER_CROSSING * first, right[1] - PER_CROSSING * second


@inlined
def _crossing_sums(rows: Rows, c: int, solution: Const[Matrix[np.float64]]) -> tuple[float, float]:
    """Even and odd entries have sums of their own, which need not wait for each other."""
    edge, value = rows.edge, rows.value
    even_first = even_second = odd_first = odd_second = 0.0
    even, stop = np.uint64(rows.start[c]), np.uint64(rows.start[c + 1])
    odd = even + np.uint64(1)
    while odd < stop:
        even_first += value[even] * solution[edge[even], 0]
        even_second += value[even] * solution[edge[even], 1]
        odd_first += value[odd] * solution[edge[odd], 0]
        odd_second += value[odd] * solution[edge[odd], 1]
        even += np.uint64(2)
        odd += np.uint64(2)
    if even < stop:
        even_first += value[even] * solution[edge[even], 0]
        even_second += value[even] * solution[edge[even], 1]
    return even_first + odd_first, even_second + odd_second


@inlined
def exchange(
    lp: Lp,
    place: int,
    entering: int,
    tableau: TableauRow,
    column: Const[Matrix[np.float64]],
    peeling: Peeling,
) -> None:
    """Bring a variable into the basis, in exchange for the one at `place`.

    `tableau` is the row of that place. The first of the two columns in `column` is the entering
    variable's, in terms of the old basis. There are these cases:

    - An extra variable leaves. The entering one takes its place.
    - A cut's slack leaves. The cut now binds, and its slack is treated as an extra variable.
    - A key leaves. The entering variable becomes the key if it can. If not, an extra variable
      does, and the entering one takes the place of that.
    - After any of these, if a cut's slack has entered, that cut binds no more.

    What is stored is a part of the whole inverse. So it does not depend on which of the other
    variables are keys, and a new key changes nothing more in it.
    """
    n, basis = lp.n, lp.basis
    pivot = tableau.coefficient[entering]
    leaving_place = place
    if place >= n + basis.binding_count[0]:
        leaving_place = _bind_cut(lp, place, tableau)
    k = basis.binding_count[0]

    # The usual update of an inverse: each variable loses a multiple of the pivot's entries.
    # Solving for the column has applied the update before, so this one can take its place.
    for p in range(k):
        basis.inverse.by_cut[p] = tableau.cut_factors[p]
        basis.inverse.by_extra[p] = column[basis.variable[n + p], 0] / pivot

    entering_place = leaving_place
    if leaving_place < n:
        if _can_be_key(lp, entering, tableau):
            basis.variable[leaving_place] = entering
        else:
            entering_place = _extra_that_can_be_key(lp, tableau)
            basis.variable[leaving_place] = basis.variable[entering_place]
        order_keys(lp.ends, n, basis.variable, basis.forest, peeling)
        lp.work[0] += 30 * n

    if entering_place >= n:
        basis.variable[entering_place] = entering
        set_extra(basis.inverse, k, entering_place - n, 1 / pivot)
    if entering >= slack_of_cut(lp, 0):
        _release_cut(basis, n, entering - slack_of_cut(lp, 0), entering_place)


@inlined
def _can_be_key(lp: Lp, j: int, tableau: TableauRow) -> bool:
    """Whether variable j can replace the leaving key.

    Without that key, a component or a part of one has no root. Only that part's cities have forest
    factors, which alternate in sign. So j's sum is not 0 if it ties the part to a root, or closes
    an odd cycle in it. The factors are multiples of 1/2, so the comparison is exact.
    """
    a, b = ends_of(lp.ends, lp.n, j)
    return tableau.forest_factors[a] + tableau.forest_factors[b] != 0


@inlined
def _extra_that_can_be_key(lp: Lp, tableau: TableauRow) -> int:
    """Its place. There is one whenever the entering variable cannot be the key."""
    place = lp.n + lp.basis.binding_count[0] - 1
    while place > lp.n and not _can_be_key(lp, lp.basis.variable[place], tableau):
        place -= 1
    return place


@inlined
def _bind_cut(lp: Lp, place: int, tableau: TableauRow) -> int:
    """The slack at `place` is leaving, so its cut binds. Return its place as an extra variable.

    The inverse gains zeros for the cut here. Its new extra variable is entered by `exchange`.
    """
    basis = lp.basis
    k = basis.binding_count[0]
    slack = basis.variable[place]
    basis.variable[place] = basis.variable[lp.n + k]
    basis.variable[lp.n + k] = slack
    basis.binding[k] = slack - slack_of_cut(lp, 0)
    basis.binding_count[0] = k + 1
    for p in range(k):
        basis.inverse.stored[k, p] = 0.0
    tableau.cut_factors[k] = 1.0  # `find_tableau_row` added this cut once
    return lp.n + k


@inlined
def _release_cut(basis: Basis, n: int, c: int, place: int) -> None:
    """The slack of cut c has entered at `place`. The inverse loses both."""
    last = basis.binding_count[0] - 1
    position = 0
    while basis.binding[position] != c:
        position += 1
    slack = basis.variable[place]
    basis.variable[place] = basis.variable[n + last]
    basis.variable[n + last] = slack
    basis.binding[position] = basis.binding[last]
    basis.binding_count[0] = last
    remove(basis.inverse, last, position, place - n)
