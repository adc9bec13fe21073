"""The LP relaxation of a tour, over a set of edges and a set of cuts that both change."""

import copy
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...problem import locate
from ..cuts import Subtours, find_subtours, find_zero_half_cuts
from .bounds import LARGEST, Exact, exact_bound, price_all_pairs
from .columns import move_columns, open_edges, reset_basis
from .costs import SLACK, WholeCosts
from .lp import Lp, empty_lp, new_entries, new_variables
from .parameters import ELIMINATION
from .rows import add_violated_subtours, add_zero_half_cuts, copy_cuts, drop_slack_cuts
from .simplex import dual_simplex

NO_EDGES = np.empty((0, 2), np.uint32)
_NO_LIMIT = 2 * LARGEST
_FREE_ROWS = 16  # before cuts are added, there is room for the entries of so many dense ones


class Priced(NamedTuple):
    """Pairs outside the LP whose reduced cost is low enough, with all costs in fixed point."""

    pairs: Array  # as many as there was room for
    reduced: Array
    number: int  # of all such pairs
    total: int  # of their negative reduced costs


class Snapshot(NamedTuple):
    """Copies of all that pivots and branches change."""

    vectors: list[Array]
    inverse: Array


def _bits_for_fractions(costs: WholeCosts) -> int:
    """So many that rounding all duals costs far less than 1, and few enough to let them be large.

    Rounded costs need fewer, since their proof gives away `SLACK` anyway.
    """
    enough = 10 + len(costs.matrix).bit_length() if costs.exact else 10
    return min(enough, 54 - costs.upper.bit_length())


class Relaxation:
    """An `Lp`, with the operations of branch and cut.

    Objectives and cutoffs are in whole costs, and exact bounds in fixed point (see `bounds`).
    Only the simplex itself counts in `unit`s, so that its numbers are near 1.
    """

    def __init__(self, costs: WholeCosts, edges: Array, fixed: Array) -> None:
        """`edges` are sorted. They include the `fixed` ones, and those of some tour."""
        self.n = n = len(costs.matrix)
        self.costs = costs
        self.unit = max(costs.upper / n, 1.0)  # about a mean edge
        self.shift = _bits_for_fractions(costs)
        self.lp = empty_lp(n, n + ELIMINATION.spare_cuts)
        self._other_work = 0  # that was done outside the kernels
        self._needs_restart = True
        self.forget_basis()
        self._change_edges(np.empty(0, np.int64), edges)
        if len(fixed):
            self.lower[locate(edges, fixed)] = 1

    @property
    def ends(self) -> Array:
        """The two cities of each edge."""
        return self.lp.ends

    @property
    def values(self) -> Array:
        """The value of each edge."""
        return self.lp.variables.value[: len(self.lp.ends)]

    @property
    def lower(self) -> Array:
        """The lower bound of each edge."""
        return self.lp.variables.lower[: len(self.lp.ends)]

    @property
    def upper(self) -> Array:
        """The upper bound of each edge."""
        return self.lp.variables.upper[: len(self.lp.ends)]

    @property
    def cut_count(self) -> int:
        """How many cuts it has."""
        return self.lp.cuts.in_use.item()

    @property
    def basic(self) -> Array:
        """The variables in the basis."""
        return self.lp.basis.variable[: self.n + self.cut_count]

    @property
    def duals(self) -> Array:
        """Each row's dual in the last `bound`, in fixed point."""
        return self._exact.duals[: self.n + self.cut_count]

    @property
    def reduced(self) -> Array:
        """Each edge's reduced cost in the last `bound`, in fixed point."""
        return self._exact.reduced

    def in_lengths(self, fixed_point: Array) -> Array:
        """Duals or reduced costs in the units of the instance."""
        return fixed_point * 2.0**-self.shift * self.costs.unit

    def add_work(self, work: int) -> None:
        """Count work that was done for this LP outside its kernels."""
        self._other_work += work

    def take_work(self) -> int:
        """The work since this was last called."""
        work = self.lp.work.item() + self._other_work
        self.lp.work[0] = self._other_work = 0
        return work

    # Solving

    def solve(self, cutoff: float, pivots: int) -> tuple[int, float]:
        """See `dual_simplex`."""
        ending, objective = dual_simplex(self.lp, cutoff / self.unit, pivots, self._needs_restart)
        self._needs_restart = False
        return ending, objective * self.unit

    def forget_basis(self) -> None:
        """Go back to the basis of slacks, which is free of rounding errors."""
        reset_basis(self.lp)
        self._needs_restart = True

    def bound(self, limit: int = _NO_LIMIT) -> tuple[int, int]:
        """See `exact_bound`. By default it fixes no edge."""
        return exact_bound(self.lp, self._exact, self.unit, limit)

    def priced(self, most: int, room: int) -> Priced:
        """The pairs whose reduced cost is at most `most`, under the duals of the last `bound`."""
        pairs, reduced = np.empty((room, 2), np.uint32), np.empty(room, np.int64)
        number, total = price_all_pairs(self.lp, self._exact, most, pairs, reduced)
        return Priced(pairs[:number], reduced[:number], number, total)

    # Edges

    def add_edges(self, new: Array) -> None:
        """No edge that was dropped may come back: a cut would have forgotten its upper bound."""
        self._change_edges(np.arange(len(self.ends)), new)

    def keep_only(self, wanted: Array, new: Array = NO_EDGES) -> None:
        """Eliminate the edges that are not `wanted`, and add `new` ones. Basic ones stay, at 0."""
        self.upper[~wanted] = 0
        kept, basic = wanted.copy(), self.basic
        kept[basic[basic < len(kept)]] = True
        self._change_edges(kept.nonzero()[0], new)

    def fix(self, edge: int, value: int) -> None:
        """Branch on an edge that is in the basis."""
        self.lp.variables.lower[edge] = self.lp.variables.upper[edge] = value

    def _change_edges(self, kept: Array, new: Array) -> None:
        self._rebuild(self.lp, kept, new)
        # So little noise, summed over a tour, cannot keep a subproblem from closing.
        noise = (0.1 if self.costs.exact else SLACK / 8) / self.n
        open_edges(self.lp, len(kept), self.costs.matrix, noise, self.unit)
        self._needs_restart = True

    def _rebuild(self, old: Lp, kept: Array, new: Array) -> None:
        """Get fresh tables, with the `kept` edges of the `old` LP and the `new` ones."""
        ends = np.empty((len(kept) + len(new), 2), np.uint32)
        ends[: len(kept)] = old.ends.take(kept, axis=0)
        ends[len(kept) :] = new
        count, most_cuts = self.cut_count, len(old.cuts.right)
        room = count * len(new) + 2 * _FREE_ROWS * len(ends)
        if count:
            room += int((old.entries.stop[:count] - old.entries.start[:count]).sum())
        variables = new_variables(len(ends) + self.n + most_cuts)
        own = self.lp
        self.lp = Lp(
            self.n, ends, variables, own.basis, own.cuts, new_entries(most_cuts, room), own.work
        )
        move_columns(old, kept, self.lp)
        duals, reduced = np.zeros(self.n + most_cuts, np.int64), np.empty(len(ends), np.int64)
        self._exact = Exact(self.costs.matrix, self.shift, duals, reduced)

    # Cuts

    def drop_slack_cuts(self) -> None:
        """Drop the cuts that the present solution does not come close to."""
        drop_slack_cuts(self.lp)

    def subtours(self, tight: float) -> Subtours:
        """Sets whose slack is below `tight`."""
        self._other_work += 2 * self.n**2
        return find_subtours(self.n, self.lp.ends, self.values, tight)

    def add_subtours(self, subtours: Subtours) -> int:
        """Add those that are violated, and return how many."""
        if not len(subtours.slacks):
            return 0
        self._make_room_for_entries()
        return add_violated_subtours(self.lp, subtours)

    def add_zero_half(self, subtours: Subtours) -> int:
        """Add {0, 1/2}-cuts whose teeth are these sets or the LP's own, and return how many."""
        self._make_room_for_entries()
        lp = self.lp
        own = lp.cuts.is_subtour[: self.cut_count].nonzero()[0]
        own_slacks = lp.variables.value[len(lp.ends) + self.n :].take(own)
        teeth = Subtours(
            np.concatenate((lp.cuts.handle.take(own, axis=0), subtours.sets)),
            np.concatenate((own_slacks, subtours.slacks)),
        )
        self._other_work += ELIMINATION.work_per_call + 10 * (self.n + len(teeth.slacks)) ** 2
        most = int(ELIMINATION.cuts_per_node * self.n) + 5
        found = find_zero_half_cuts(lp.ends, self.values, teeth, ELIMINATION.least_violation, most)
        return add_zero_half_cuts(lp, found)

    def coefficients(self, c: int) -> Array:
        """Each edge's coefficient in cut c, in the form that goes with `Cuts.right`."""
        entries = self.lp.entries
        own = slice(entries.start[c], entries.stop[c])
        halves = self.lp.cuts.inner[c][self.ends].sum(axis=1)
        halves[entries.edge[own]] += entries.halves[own]
        return halves // 2

    def _make_room_for_entries(self) -> None:
        entries, edge_count = self.lp.entries, len(self.lp.ends)
        if len(entries.edge) - entries.filled.item() < _FREE_ROWS * edge_count:
            self._rebuild(self.lp, np.arange(edge_count), NO_EDGES)

    # Going back, and going separate ways

    def snapshot(self) -> Snapshot:
        """The basis and the bounds, to come back to."""
        k = self.lp.basis.binding_count.item()
        vectors = [vector.copy() for vector in self._changing_vectors()]
        return Snapshot(vectors, self.lp.basis.inverse[:k, :k].copy())

    def restore(self, saved: Snapshot) -> None:
        """Go back to a snapshot of the same edges and cuts."""
        for vector, content in zip(self._changing_vectors(), saved.vectors, strict=True):
            vector[:] = content
        k = len(saved.inverse)
        self.lp.basis.inverse[:k, :k] = saved.inverse
        self._other_work += k * k

    def _changing_vectors(self) -> tuple[Array, ...]:
        variables, basis = self.lp.variables, self.lp.basis
        return (*variables, *basis.forest, basis.variable, basis.binding, basis.binding_count)

    def copy(self) -> "Relaxation":
        """One that shares nothing that changes."""
        new = copy.copy(self)
        new.lp = empty_lp(self.n, len(self.lp.cuts.right))
        new._other_work = 0
        copy_cuts(self.lp.cuts, new.lp.cuts)
        new._rebuild(self.lp, np.arange(len(self.ends)), NO_EDGES)
        new.restore(self.snapshot())
        return new
