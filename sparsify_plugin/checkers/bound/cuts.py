"""The cuts of a certificate, derived again, and what their duals add to the cost of an edge."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._basics.certificates import checking, require, whole
from ..._runtime import Array

LARGEST = 2**62  # all charges together stay below this, so NumPy's integers cannot overflow


class _Cut:
    """Half a sum of degree equations, subtour constraints and upper bounds, rounded down."""

    def __init__(self, about: Mapping[str, Any], nodes: int) -> None:
        self.dual = whole(about["dual"], 0, LARGEST)
        self.runs: list[tuple[int, int, int]] = []
        covered, total, done = 0, 0, 0
        somewhere, everywhere = 0, -1
        for first, stop, mark in about["runs"]:
            first = whole(first, done, nodes)
            done = whole(stop, first + 1, nodes + 1)
            self.runs.append((first, done, whole(mark, 1, 2**63)))
            covered += done - first
            total += (done - first) * (2 * (mark & 1) + (mark >> 1).bit_count())
            somewhere |= mark
            everywhere &= mark
        require(covered < nodes or everywhere >> 1 == 0, "a tooth holds all nodes")
        self.teeth = (somewhere >> 1).bit_count()
        pairs = [(whole(a, 0, nodes), whole(b, 0, nodes)) for a, b in about["edges"]]
        self.edges = {(min(pair), max(pair)) for pair in pairs}
        self.right = (total - self.teeth + len(self.edges)) // 2

    def _mark(self, place: int) -> int:
        run = bisect_right(self.runs, place, key=lambda each: each[0]) - 1
        return self.runs[run][2] if run >= 0 and place < self.runs[run][1] else 0

    def is_odd(self, a: int, b: int) -> bool:
        """Whether the sum has edge AB an odd number of times, before its own upper bound."""
        p, q = self._mark(a), self._mark(b)
        return ((p & 1) + (q & 1) + ((p & q) >> 1).bit_count()) % 2 == 1


class Cuts:
    """All the cuts. The *charge* of an edge is the sum of each dual times its coefficient."""

    def __init__(self, listed: Any, nodes: int) -> None:
        self._cuts: list[_Cut] = []
        for number, about in enumerate(listed):
            with checking(f"Cut {number}"):
                self._cuts.append(_Cut(about, nodes))
        most = sum(cut.dual * (cut.teeth + 2) for cut in self._cuts)
        require(most < LARGEST, "the duals are too large")
        self.paid = sum(cut.dual * cut.right for cut in self._cuts)
        self._upper_charges: Counter[tuple[int, int]] = Counter()
        for cut in self._cuts:
            for edge in cut.edges:
                self._upper_charges[edge] += cut.dual * cut.is_odd(*edge)
        runs = [(first, stop, c) for c, cut in enumerate(self._cuts) for first, stop, _ in cut.runs]
        self._runs = np.array(runs, np.int64).reshape(-1, 3)
        self._nodes = nodes

    def upper_charge(self, a: int, b: int) -> int:
        """The part of the charge that comes from the edge's own upper bound."""
        return self._upper_charges[min(a, b), max(a, b)]

    def set_charges(self, one: Array, other: Array) -> Array:
        """The rest of the charges of the edges from the ascending places `one` to `other`."""
        charges, marks = np.zeros(len(one), np.int64), np.zeros(self._nodes, np.int64)
        start = np.searchsorted(one, np.arange(self._nodes + 1))
        firsts, stops, owners = self._runs.T
        # A coefficient is 0 unless both ends are marked.
        for c in np.unique(owners[start[firsts] < start[stops]]).tolist():
            cut = self._cuts[c]
            for first, stop, mark in cut.runs:
                marks[first:stop] = mark
            rows = np.concatenate([np.arange(start[run[0]], start[run[1]]) for run in cut.runs])
            p, q = marks[one[rows]], marks[other[rows]]
            charges[rows] += cut.dual * (((p & 1) + (q & 1) + np.bitwise_count((p & q) >> 1)) // 2)
            for first, stop, _ in cut.runs:
                marks[first:stop] = 0
        return charges
