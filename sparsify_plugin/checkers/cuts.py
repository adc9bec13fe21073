"""The cuts of a certificate, derived again from their sets.

A cut is the sum of a handle's degree equations, some teeth's subtour constraints, and x <= 1 for
some edges. That sum is halved, and both sides are rounded down. Each place has a *mark*, whose bit
0 puts it in the handle, and each other bit in one tooth. The file lists *runs* of places with one
mark; all other places have the mark 0.

The *charge* of an edge is the sum, over the cuts, of each dual times the edge's coefficient.
"""

from itertools import chain
from operator import mul
from typing import Any

import numpy as np

from .._runtime import Array
from .reading import columns, reject, require

_MOST_CHARGE = 2**62


def coefficients(p: Array, q: Array, own_bound: int = 0) -> Array:
    """Those of edges between the marks `p` and `q`. With `own_bound` 1, the cut lists the edges."""
    return ((p & 1) + (q & 1) + np.bitwise_count((p & q) >> 1) + own_bound) >> 1


def ranges(firsts: Array, stops: Array) -> Array:
    """`range(first, stop)` for each of the pairs, one after the other."""
    sizes = stops - firsts
    return np.arange(sizes.sum()) + np.repeat(stops - np.cumsum(sizes), sizes)


class Cuts:
    """All cuts, in flat arrays. The runs of cut c are `range(start[c], start[c + 1])`."""

    def __init__(self, listed: Any, nodes: int) -> None:
        self.count, self.nodes = len(listed), nodes
        runs, self._owner = _joined(listed, "runs", 3, 2**63)
        self.first, self.stop, self.mark = np.ascontiguousarray(runs)
        self.start = np.searchsorted(self._owner, np.arange(self.count + 1))
        self._check_runs()

        (one, other), owner = _joined(listed, "edges", 2, nodes)
        edges = np.column_stack((owner, np.minimum(one, other), np.maximum(one, other)))
        owner, a, b = np.unique(edges, axis=0).T
        edge_counts = np.bincount(owner, minlength=self.count)
        self.right = self._right_sides(edge_counts)
        diagonal = self._per_cut(np.maximum, coefficients(self.mark, self.mark))
        self.largest = diagonal + (edge_counts > 0)  # no coefficient is larger

        # An edge's own bound raises its coefficient by 1, or is lost in the rounding.
        p, q = self._marks_at(owner, a), self._marks_at(owner, b)
        is_raised = (coefficients(p, q, 1) > coefficients(p, q)) & (a < b)
        self.raised = a[is_raised], b[is_raised]
        self.raised_start = np.searchsorted(owner[is_raised], np.arange(self.count + 1))

    def _check_runs(self) -> None:
        is_wrong = (self.first >= self.stop) | (self.stop > self.nodes)
        is_wrong[1:] |= (self._owner[1:] == self._owner[:-1]) & (self.first[1:] < self.stop[:-1])
        if is_wrong.any():
            reject(f"the runs of cut {self._owner[is_wrong][0]} overlap, or are out of range")
        covered = self._per_cut(np.add, self.stop - self.first)
        everywhere = self._per_cut(np.bitwise_and, self.mark)
        is_false = (covered == self.nodes) & (everywhere > 1)
        if is_false.any():
            reject(f"in cut {is_false.argmax()}, a tooth holds all nodes")

    def _right_sides(self, edge_counts: Array) -> Array:
        """A place of the handle gives 2, a tooth T gives |T| - 1, and an edge 1. That is halved."""
        per_place = 2 * (self.mark & 1) + np.bitwise_count(self.mark >> 1)
        of_places = self._per_cut(np.add, (self.stop - self.first) * per_place)
        teeth = np.bitwise_count(self._per_cut(np.bitwise_or, self.mark) >> 1)
        return (of_places - teeth + edge_counts) // 2

    def _per_cut(self, operation: np.ufunc, of_runs: Array) -> Array:
        """The values of each cut's runs, combined; 0 for a cut without runs."""
        combined = np.zeros(self.count, np.int64)
        has_runs = self.start[:-1] < self.start[1:]
        combined[has_runs] = operation.reduceat(of_runs, self.start[:-1][has_runs])
        return combined

    def _marks_at(self, cuts: Array, places: Array) -> Array:
        """The mark that each of these cuts gives to one place."""
        wanted, offsets = cuts * self.nodes + places, self._owner * self.nodes
        begun = np.searchsorted(offsets + self.first, wanted, "right")
        ended = np.searchsorted(offsets + self.stop, wanted, "right")
        marks = np.zeros(len(places), np.int64)
        marks[begun > ended] = self.mark[ended[begun > ended]]
        return marks

    def marks(self, cut: int) -> Array:
        """The marks that one cut gives to all places."""
        runs = slice(self.start[cut], self.start[cut + 1])
        changes = np.zeros(self.nodes + 1, np.int64)
        changes[self.first[runs]] = self.mark[runs]
        changes[self.stop[runs]] -= self.mark[runs]
        return changes[:-1].cumsum()


def _joined(listed: Any, key: str, width: int, stop: int) -> tuple[Array, Array]:
    """The columns of all cuts' tables under this key, and the cut of each row."""
    tables = [cut[key] for cut in listed]
    owners = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return columns(chain.from_iterable(tables), width, stop), owners


class CutDuals:
    """Duals of at least 0 for the cuts with these `numbers`. Every charge is below 2^62."""

    def __init__(self, cuts: Cuts, numbers: Array, duals: Array) -> None:
        require(np.all(numbers < cuts.count), "it names a cut that is not listed")
        self.cuts, self.numbers, self.duals = cuts, numbers, duals
        most = sum(map(mul, duals.tolist(), cuts.largest[numbers].tolist()))
        require(most < _MOST_CHARGE, "the duals are too large")
        self.paid: int = sum(map(mul, duals.tolist(), cuts.right[numbers].tolist()))

    def of_own_bounds(self) -> tuple[Array, Array, Array]:
        """The edges that a cut charges for their own bound: both ends, and that cut's dual."""
        start, (a, b) = self.cuts.raised_start, self.cuts.raised
        firsts, stops = start[self.numbers], start[self.numbers + 1]
        rows = ranges(firsts, stops)
        return a[rows], b[rows], np.repeat(self.duals, stops - firsts)
