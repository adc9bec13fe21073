"""The charges of the few edges that remain after the first step of a proof.

Along a sorted list of edges, a cut's coefficient seldom changes. So we note where it does, once for
each cut. A step adds up these changes, each times its dual, and a running sum gives the charges.
"""

from functools import lru_cache, partial

import numpy as np

from .._runtime import Array
from .cuts import CutDuals, Cuts, coefficients
from .pairs import charge_tables

_MOST_PER_NODE = 25  # with more edges, it is quicker to go through all pairs
_CUTS_KEPT = 8000  # the changes of older cuts are dropped, to save memory
_CUTS_AT_ONCE = 200


class Edges:
    """Edges from the places `a` to the higher places `b`, in ascending order, and their costs."""

    def __init__(self, a: Array, b: Array, costs: Array, cuts: Cuts) -> None:
        self.a, self.b, self.costs, self._cuts = a, b, costs, cuts
        self._keys = a * np.int64(cuts.nodes) + b
        self._start = np.searchsorted(a, np.arange(cuts.nodes + 1))  # of each place's edges
        self._changes_of = lru_cache(_CUTS_KEPT)(partial(_changes, cuts, a, b, self._start))

    def __len__(self) -> int:
        return len(self.a)

    def only(self, chosen: Array) -> "Edges":
        """A shorter list."""
        return Edges(self.a[chosen], self.b[chosen], self.costs[chosen], self._cuts)

    def find(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Which of these edges are listed, and where those are."""
        keys = a * self._cuts.nodes + b
        index = np.searchsorted(self._keys, keys)
        is_listed = index < np.searchsorted(self._keys, keys, "right")
        return is_listed, index[is_listed]

    def charges(self, duals: CutDuals) -> Array:
        """Those of all listed edges."""
        if len(self) > _MOST_PER_NODE * self._cuts.nodes:
            return self._charges_from_tables(duals)
        changes = np.zeros(len(self) + 1, np.int64)
        for first in range(0, len(duals.numbers), _CUTS_AT_ONCE):
            batch = slice(first, first + _CUTS_AT_ONCE)
            where, by = zip(*map(self._changes_of, duals.numbers[batch].tolist()), strict=True)
            values = np.repeat(duals.duals[batch], list(map(len, by))) * np.concatenate(by)
            np.add.at(changes, np.concatenate(where), values)
        charges = changes[:-1].cumsum()
        a, b, of_own_bound = duals.of_own_bounds()
        is_listed, index = self.find(a, b)
        np.add.at(charges, index, of_own_bound[is_listed])
        return charges

    def _charges_from_tables(self, duals: CutDuals) -> Array:
        charges = np.empty(len(self), np.int64)
        for top, table in charge_tables(duals):
            here = slice(self._start[top], self._start[top + len(table)])
            charges[here] = table[self.a[here] - top, self.b[here] - top]
        return charges


def _changes(cuts: Cuts, a: Array, b: Array, start: Array, cut: int) -> tuple[Array, Array]:
    """At which edges the coefficient differs from the one before, and by how much."""
    marks = cuts.marks(cut)
    # A coefficient is 0 unless both ends are marked.
    marked = marks.nonzero()[0]
    first, stop = (start[marked[0]], start[marked[-1] + 1]) if len(marked) else (0, 0)
    padded = np.zeros(stop - first + 2, np.int8)  # a coefficient is at most 32
    padded[1:-1] = coefficients(marks.take(a[first:stop]), marks.take(b[first:stop]))
    changes = padded[1:] - padded[:-1]
    where = (changes != 0).nonzero()[0]
    return (first + where).astype(np.int32), changes[where]
