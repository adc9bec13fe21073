"""The LP relaxation of a tour, over a set of edges and cuts that both change."""

import copy
from itertools import starmap
from typing import NamedTuple

import numpy as np

from .._runtime import Array, spans
from ..problem import locate
from .bounds import LARGEST, exact_bound, price_all_pairs
from .costs import SLACK, WholeCosts
from .lp import (
    BASIC,
    BINDING,
    COST,
    IS_SUBTOUR,
    LISTED,
    LOWER,
    OTHER,
    REDUCED,
    RIGHT,
    ROWS,
    UNBOUNDED,
    UPPER,
    VALUE,
    WEIGHT,
    WORK,
    Cuts,
    Lp,
    counts_of,
)
from .parameters import ELIMINATION
from .rows import SUBTOUR, add_cuts
from .simplex import dual_simplex
from .subtours import find_subtours
from .zero_half import zero_half_sums

_NO_SETS = np.empty((0, 0), bool)


class Snapshot(NamedTuple):
    """What `Relaxation.restore` needs."""

    state: Array
    basis: Array
    inverse: Array


class Relaxation:
    """Its values and bounds are in whole costs; the simplex works in mean edges."""

    def __init__(self, costs: WholeCosts, edges: Array, fixed: Array) -> None:
        """`edges` include the `fixed` ones, and those of some tour."""
        n = self.n = len(costs.matrix)
        self.costs, room = costs, n + ELIMINATION.spare_cuts
        self.unit = max(costs.upper / n, 1.0)
        self.shift = min(54 - costs.upper.bit_length(), 24 if costs.exact else 10)  # see `bounds`
        self.cuts = Cuts(
            np.empty((room, n), bool), np.empty((room, n), np.uint64), np.empty((room, 3), np.int64)
        )
        state = np.zeros((WEIGHT + 1, n + room))
        state[UPPER, n:] = UNBOUNDED
        self.lp = Lp(
            np.array([n, 0, 0, 0]), np.empty((0, 2), np.uint32), state,
            np.empty((5, n + room + 1), np.uint32), np.empty((room, room)),
            np.empty((room, 0), np.int8), np.empty((room, n), np.int8),
            np.empty((0, 0), np.uint32),
        )  # fmt: skip
        self._duals = np.zeros(n + room, np.int64)
        self.forget_basis()
        self.change_edges(np.empty(0, np.int64), edges)
        self.lp.state[LOWER, locate(edges, fixed)] = 1

    @property
    def rows(self) -> int:
        """The cities and the cuts."""
        return int(self.lp.counts[ROWS])

    @property
    def basic(self) -> Array:
        """The variables in the basis."""
        return self.lp.basis[BASIC, : self.rows]

    def of_edges(self, part: int) -> Array:
        """One row of the state, for the edges alone."""
        return self.lp.state[part, : len(self.lp.ends)]

    @property
    def duals(self) -> Array:
        """Those of the last `bound`, in fixed point."""
        return self._duals[: self.rows]

    def forget_basis(self) -> None:
        """Go back to the basis of slacks, which is free of rounding errors."""
        lp, n = self.lp, self.n
        lp.basis[:] = np.arange(lp.basis.shape[1])
        lp.basis[BASIC] += len(lp.ends)
        lp.basis[OTHER], lp.counts[BINDING] = n, 0
        lp.state[REDUCED], lp.state[WEIGHT], self._stale = 0, 1, True

    def change_edges(self, kept: Array, new: Array) -> None:
        """Keep these columns, which include the basic ones, and add `new` edges.

        No edge that was dropped may come back: a cut would have forgotten its bound.
        """
        lp, cuts, m, old = self.lp, self.cuts, self.rows, len(self.lp.ends)
        count, c = len(kept) + len(new), m - self.n
        ends = np.concatenate((lp.ends[kept], new)).astype(np.uint32, order="C")
        state = np.zeros((len(lp.state), count + self.n + len(cuts.about)))
        state[:, : len(kept)], state[:, count:] = lp.state[:, kept], lp.state[:, old:]
        state[UPPER, len(kept) : count] = 1
        whole = self.costs.matrix[tuple(ends.T)]
        # Ties would stall the simplex. This noise is too small to keep a node from closing.
        a, b = ends.T.astype(np.int64)
        noise = (
            ((a * 7919 + b * 104729 + 1) ** 2 % 1000003 / 1000003)
            * (0.1 if self.costs.exact else SLACK / 8)
            / self.n
        )
        state[COST, :count] = (whole + noise) / self.unit
        coefficients = np.empty((len(cuts.about), count), np.int8)
        coefficients[:c, : len(kept)] = lp.coefficients[:c, kept]
        for part in starmap(slice, spans(c, 1 + 100_000 // (len(new) + 1))):
            coefficients[part, len(kept) :] = counts_of(cuts, part, new) >> 1
        renamed = np.arange(old + m) + count - old
        renamed[kept] = np.arange(len(kept))
        self.basic[:] = renamed[self.basic]
        entries, lp.counts[LISTED] = np.empty((len(cuts.about), count + 2), np.uint32), 0
        self.lp = lp._replace(ends=ends, state=state, coefficients=coefficients, entries=entries)
        self._whole, self._stale = whole << self.shift, True
        self._make_room()

    def keep_only(self, wanted: Array, new: Array) -> None:
        """Eliminate the edges that are not `wanted`, and add `new` ones."""
        self.of_edges(UPPER)[~wanted] = 0
        wanted, basic = wanted.copy(), self.basic
        wanted[basic[basic < len(wanted)]] = True
        self.change_edges(np.flatnonzero(wanted), new)

    def solve(self, cutoff: float, pivots: int) -> tuple[int, float]:
        """See `dual_simplex`."""
        n, stale, self._stale = self.n, self._stale, False
        if stale:
            right, c = self._scratch[1][1, :, 0], self.rows - n
            right[:n] = 2
            right[n : n + c] = self.cuts.about[:c, RIGHT] - self.lp.inner[:c].sum(axis=1)
        ending, value = dual_simplex(self.lp, n, cutoff / self.unit, pivots, stale, *self._scratch)
        return ending, value * self.unit

    def bound(self, limit: int = LARGEST * 2) -> tuple[int, int]:
        """See `exact_bound`; by default nothing is fixed. It sets `duals` and `reduced`."""
        factor = self.unit * 2.0**self.shift
        return exact_bound(
            self.lp,
            self.cuts,
            self._whole,
            factor,
            limit,
            self._duals,
            self.reduced,
            self._scratch[0][0],
        )

    def priced(self, most: int, room: int) -> tuple[Array, int, int]:
        """Up to `room` rows of `price_all_pairs` under the last `duals`, and what it returns."""
        in_lp, found = np.zeros((self.n, self.n), bool), np.empty((room, 3), np.int64)
        in_lp[tuple(self.lp.ends.T)] = True
        self.lp.counts[WORK] += 10 * self.n**2
        count, total = price_all_pairs(
            self.costs.matrix,
            self.shift,
            in_lp,
            self.cuts,
            self.duals,
            most,
            found,
            np.empty(self.rows, np.int64),
        )
        return found[:count], count, total

    def subtours(self, tight: float) -> tuple[Array, Array]:
        """The sets whose slack is below `tight`, and those slacks."""
        used = ((values := self.of_edges(VALUE)) > 1e-7).nonzero()[0]
        self.lp.counts[WORK] += 2 * self.n**2
        return find_subtours(self.n, self.lp.ends.take(used, 0), values[used], tight)

    def add_subtours(self, sets: Array) -> int:
        """Return how many found room."""
        return len(sets) and add_cuts(
            self.lp, self.cuts, sets, _NO_SETS, np.full(len(sets), SUBTOUR), 1e-6, len(sets)
        )

    def add_zero_half(self, sets: Array, slacks: Array) -> int:
        """Add {0, 1/2}-cuts of these nearly tight sets and the LP's own; return how many."""
        own = self.cuts.about[: self.rows - self.n, IS_SUBTOUR].nonzero()[0]
        sets = np.concatenate((self.cuts.handle[own], sets))
        slacks = np.concatenate((self.lp.state[VALUE, len(self.lp.ends) + self.n + own], slacks))
        parts, turned = zero_half_sums(self.lp.ends, self.of_edges(VALUE), sets, slacks)
        self.lp.counts[WORK] += ELIMINATION.work_per_call + 10 * (self.n + len(sets)) ** 2
        return add_cuts(
            self.lp,
            self.cuts,
            parts,
            sets,
            turned,
            ELIMINATION.least_violation,
            int(ELIMINATION.cuts_per_node * self.n) + 5,
        )

    def fix(self, edge: int, value: int) -> None:
        """Branch on an edge that is in the basis."""
        self.lp.state[LOWER, edge] = self.lp.state[UPPER, edge] = value

    def snapshot(self) -> Snapshot:
        """The basis, to come back to."""
        lp, k = self.lp, self.lp.counts[BINDING]
        return Snapshot(lp.state.copy(), lp.basis.copy(), lp.inverse[:k, :k].copy())

    def restore(self, saved: Snapshot) -> None:
        """Go back to a snapshot of the same edges and cuts."""
        lp, k = self.lp, len(saved.inverse)
        lp.state[:], lp.basis[:], lp.inverse[:k, :k] = saved
        lp.counts[BINDING] = k
        lp.counts[WORK] += k * k

    def copy(self) -> "Relaxation":
        """One that shares nothing that changes. Only the rows in use take up memory."""
        new, lp, c = copy.copy(self), self.lp, self.rows - self.n
        new.lp, new.cuts = Lp(*map(np.empty_like, lp)), Cuts(*map(np.empty_like, self.cuts))
        new.lp.counts[:], new.lp.ends[:] = lp.counts, lp.ends
        new.lp.counts[[WORK, LISTED]] = 0
        for target, source in zip(
            (new.lp.coefficients, new.lp.inner, *new.cuts),
            (lp.coefficients, lp.inner, *self.cuts),
            strict=True,
        ):
            target[:c] = source[:c]
        new.restore(self.snapshot())
        new._duals = self._duals.copy()
        new._make_room()
        return new

    def _make_room(self) -> None:
        size = self.lp.state.shape[1]
        self.reduced = np.empty(len(self.lp.ends), np.int64)
        self._scratch = np.empty((5, size)), np.zeros((3, size, 2)), np.empty((4, size), np.uint32)
