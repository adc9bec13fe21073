"""The pool: cuts that have had a dual anywhere in the tree, and may serve again."""

import threading

import numpy as np

from ..._runtime import Array
from ...problem import adjacency, ascending
from .repair import repaired
from .rows import Point
from .store import NO_CUTS, Cuts, cut_count, joined, selected

_NEGLIGIBLE = 1e-6


class Pool:
    """All threads share one. Once it is full, the cuts go that have not been used for longest."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._cuts = NO_CUTS
        self._serials: Array = np.empty(0, np.int64)
        self._lock = threading.Lock()

    def keep(self, cuts: Cuts, serials: Array) -> None:
        """Store these, which are known by their serials."""
        with self._lock:
            others = ~np.isin(self._serials, serials)
            older = others.nonzero()[0]
            others[older[: max(len(older) + len(serials) - self._room, 0)]] = False
            self._cuts = joined([selected(self._cuts, others), cuts])
            self._serials = np.concatenate((self._serials[others], serials))

    def violated(self, point: Point, violation: float, most: int) -> Cuts:
        """The `most` violated that can be made of the stored cuts; see `repaired`."""
        used = point.values > _NEGLIGIBLE
        ends = point.ends.compress(used, axis=0)
        support = Point(ends, point.values[used], adjacency(len(point.around.start) - 1, ends))
        cuts, losses = repaired(self._cuts, support, violation)
        best = np.zeros(cut_count(cuts), bool)
        best[ascending(losses)[:most]] = True
        return selected(cuts, best)
