"""The LP relaxation of a tour, over a set of edges and a set of cuts that both change."""

import copy
import itertools
from typing import NamedTuple

import numpy as np

from ..._runtime import Array
from ...problem import adjacency, locate
from ..cuts.rows import Point
from ..cuts.store import Cuts, cut_count, first_cuts
from ..cuts.subtours import Subtours
from .bounds import LARGEST, Exact, Pairs, exact_bound, find_inside_duals, price_all_pairs
from .columns import move_columns, open_edges, reset_basis
from .costs import SLACK, WholeCosts
from .lp import FIRST_ROOM, Lp, new_basis, new_table, new_variables
from .parameters import ELIMINATION
from .rows import add_cuts, add_violated_subtours, copy_table, drop_slack_cuts, refill_rows
from .simplex import dual_simplex

NO_EDGES = np.empty((0, 2), np.uint32)
_NO_LIMIT = 2 * LARGEST
_VIOLATED = -1e-6  # a slack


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
    enough = 14 + len(costs.matrix).bit_length() if costs.exact else 12
    return min(enough, 54 - costs.upper.bit_length())


class Relaxation:
    """An `Lp`, with the operations of branch and cut. Its cities are places (see `costs`).

    Objectives and cutoffs are in whole costs, and exact bounds in fixed point (see `bounds`).
    Only the simplex itself counts in `unit`s, so that its numbers are near 1.
    """

    def __init__(self, costs: WholeCosts, edges: Array, fixed: Array) -> None:
        """`edges` are sorted. They include the `fixed` ones, and those of some tour."""
        self.n = n = len(costs.matrix)
        self.costs = costs
        self.unit = max(costs.upper / n, 1.0)  # about a mean edge
        self.shift = _bits_for_fractions(costs)
        self._most_cuts = most = int(ELIMINATION.most_cuts_per_node * n) + ELIMINATION.spare_cuts
        self._batches = itertools.count()  # of cuts; copies share it
        self._other_work = 0  # that was done outside the kernels
        self._needs_restart = True
        table = new_table(most, 20 * most, 5 * most, 40 * most + len(edges))
        ends = np.ascontiguousarray(edges, np.uint32)
        variables = new_variables(len(ends) + n + most)
        basis, work = new_basis(n, most), np.zeros(1, np.int64)
        self.lp = Lp(n, ends, adjacency(n, edges), variables, basis, table, np.zeros(1), work)
        self.start_from(np.zeros(n))
        self._open_edges(0)
        if len(fixed):
            rows = locate(edges, fixed)
            assert rows.min() >= 0, "or else another edge would be fixed"
            self.lower[rows] = 1

    @property
    def ends(self) -> Array:
        """The two places of each edge."""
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
    def point(self) -> Point:
        """The solution, for the searches for cuts."""
        return Point(self.lp.ends.view(np.int32), self.values, self.lp.around)

    @property
    def cut_count(self) -> int:
        """How many cuts it has."""
        return self.lp.table.in_use.item()

    @property
    def binding_count(self) -> int:
        """How many of them have their slacks outside the basis."""
        return self.lp.basis.binding_count.item()

    @property
    def cuts(self) -> Cuts:
        """Their derivations, until the LP next changes."""
        return first_cuts(self.lp.table.cuts, self.cut_count)

    @property
    def basic(self) -> Array:
        """The variables in the basis."""
        return self.lp.basis.variable[: self.n + self.cut_count]

    @property
    def rough_duals(self) -> Array:
        """Each row's dual, as the simplex has it."""
        return self.lp.variables.reduced[len(self.lp.ends) :][: self.n + self.cut_count]

    @property
    def cut_duals(self) -> Array:
        """Each cut's dual in the last `bound`, in fixed point."""
        return self._exact.duals[self.n : self.n + self.cut_count]

    def degree_duals(self) -> Array:
        """Each city's, for the inside form of the cuts."""
        inside = np.empty(self.n, np.int64)
        find_inside_duals(self.lp, self._exact, inside)
        return inside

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
        stored = self.lp.basis.inverse.stored
        if len(stored) <= self.cut_count and len(stored) <= (k := self.binding_count) + pivots:
            self._move_inverse(stored[:k, :k], k + pivots)
        ending, objective = dual_simplex(self.lp, cutoff / self.unit, pivots, self._needs_restart)
        self._needs_restart = False
        return ending, objective * self.unit

    def _move_inverse(self, content: Array, most: int) -> None:
        """Its array has little more room than it needs, since rows far apart are slow to read."""
        room = (min(most, self.cut_count) + 40) // 8 * 8
        stored = np.empty((room, room))
        stored[: len(content), : len(content)] = content
        basis = self.lp.basis
        basis = basis._replace(inverse=basis.inverse._replace(stored=stored))
        self.lp = self.lp._replace(basis=basis)

    def start_from(self, duals: Array) -> None:
        """Forget the basis, and take these rough duals."""
        reset_basis(self.lp, duals)
        if len(self.lp.basis.inverse.stored) > FIRST_ROOM:
            self._move_inverse(self.lp.basis.inverse.stored[:0, :0], 0)
        self._needs_restart = True

    def bound(self, limit: int = _NO_LIMIT) -> tuple[int, int]:
        """See `exact_bound`. By default it fixes no edge."""
        return exact_bound(self.lp, self._exact, self.unit, limit)

    def priced(self, most: int, room: int) -> Priced:
        """The pairs whose reduced cost is at most `most`, under the duals of the last `bound`."""
        pairs = Pairs(np.empty((room, 2), np.uint32), np.empty(room, np.int64))
        number, total = price_all_pairs(self.lp, self._exact, self.degree_duals(), most, pairs)
        return Priced(pairs.ends[:number], pairs.reduced[:number], number, total)

    # Edges

    def add_edges(self, new: Array) -> None:
        """None of them may be in the LP already."""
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
        old = self.lp
        ends = np.concatenate((old.ends.take(kept, axis=0), new))
        variables = new_variables(len(ends) + self.n + self._most_cuts)
        around = adjacency(self.n, ends.view(np.int32))
        self.lp = old._replace(ends=ends, around=around, variables=variables)
        move_columns(old, kept, self.lp)
        while not refill_rows(self.lp):
            self.lp.table.rows.start[:] = 0
            self._move_table(2 * len(self.lp.table.rows.edge))
        self._open_edges(len(kept))

    def _open_edges(self, first: int) -> None:
        # So little noise, summed over a tour, cannot keep a subproblem from closing.
        noise = (0.1 if self.costs.exact else SLACK / 8) / self.n
        open_edges(self.lp, first, self.costs.matrix, noise, self.unit)
        self._needs_restart = True
        self._make_room_for_bounds()

    def _make_room_for_bounds(self) -> None:
        duals = np.zeros(self.n + self._most_cuts, np.int64)
        reduced = np.empty(len(self.ends), np.int64)
        self._exact = Exact(self.costs.matrix, self.shift, duals, reduced)

    # Cuts

    def drop_slack_cuts(self, all_idle: bool) -> None:
        """See `rows.drop_slack_cuts`."""
        drop_slack_cuts(self.lp, all_idle)

    def add_cuts(self, cuts: Cuts, most_slack: float = _VIOLATED) -> int:
        """Add those that have no more slack, as far as there are rows, and return how many."""
        count = cut_count(cuts)
        if not count:
            return 0
        before, done, serial = self.cut_count, 0, next(self._batches) << 32
        while (done := add_cuts(self.lp, cuts, done, most_slack, serial)) < count:
            self._move_table(len(self.ends), cuts)
        return self.cut_count - before

    def add_subtours(self, subtours: Subtours) -> int:
        """Add those that are violated, and return how many."""
        count = len(subtours.slacks)
        if not count:
            return 0
        before, done, serial = self.cut_count, 0, next(self._batches) << 32
        while (done := add_violated_subtours(self.lp, subtours, done, serial)) < count:
            self._move_table(len(self.ends))
        return self.cut_count - before

    def _move_table(self, spare_entries: int, coming: Cuts | None = None) -> None:
        """Give the cuts a new table, with twice the room that they take, and more."""
        table, own = self.lp.table, self.cuts
        runs, uppers = 2 * len(own.marks) + self.n, 2 * len(own.upper)
        if coming is not None:
            runs, uppers = runs + len(coming.marks), uppers + len(coming.upper)
        entries = 2 * table.rows.start.item(self.cut_count) + spare_entries + 1
        new = new_table(self._most_cuts, runs, uppers, entries)
        copy_table(table, new)
        self.lp = self.lp._replace(table=new)

    # Going back, and going separate ways

    def snapshot(self) -> Snapshot:
        """The basis and the bounds, to come back to."""
        k = self.binding_count
        vectors = [vector.copy() for vector in self._changing_vectors()]
        return Snapshot(vectors, self.lp.basis.inverse.stored[:k, :k].copy())

    def restore(self, saved: Snapshot) -> None:
        """Go back to a snapshot of the same edges and cuts."""
        for vector, content in zip(self._changing_vectors(), saved.vectors, strict=True):
            vector[:] = content
        k = len(saved.inverse)
        self.lp.basis.inverse.stored[:k, :k] = saved.inverse

    def _changing_vectors(self) -> tuple[Array, ...]:
        variables, basis = self.lp.variables, self.lp.basis
        counts = basis.variable, basis.binding, basis.binding_count
        return (*variables, *basis.forest, *basis.inverse[1:], *counts, self.lp.rest_beyond)

    def copy(self) -> "Relaxation":
        """One that shares nothing that changes."""
        new = copy.copy(self)
        new.lp = self.lp._replace(
            variables=new_variables(len(self.lp.variables.cost)),
            basis=new_basis(self.n, self._most_cuts),
            rest_beyond=np.zeros(1),
            work=np.zeros(1, np.int64),
        )
        new._other_work = 0
        new._move_table(len(self.ends))
        new._make_room_for_bounds()
        for own, copied in zip(self._changing_vectors(), new._changing_vectors(), strict=True):
            copied[:] = own
        k = self.binding_count
        new._move_inverse(self.lp.basis.inverse.stored[:k, :k], k)
        return new
