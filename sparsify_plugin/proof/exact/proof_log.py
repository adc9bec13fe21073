"""Recording the steps of a proof, from which `certificate` makes a file."""

import copy
import threading
from typing import Any

from ..._runtime import Array
from ..cuts.store import written_out
from .relaxation import Relaxation


class ProofLog:
    """The duals and branches of one `BranchAndCut`, and the cuts that those duals use.

    Each subproblem appends to a list of its own, so the threads share only the cuts.
    """

    def __init__(self) -> None:
        self.steps: list[dict[str, Any]] = []
        self.cuts: list[dict[str, Any]] = []
        self._numbers: dict[int, int] = {}  # in `cuts`, by their serials
        self._lock = threading.Lock()

    def note_duals(self, relaxation: Relaxation) -> None:
        """Add the duals of the last bound as a step. A cut is listed once a step uses it."""
        table, duals = relaxation.lp.table, relaxation.cut_duals
        used = duals.nonzero()[0]
        cut_duals = []
        with self._lock:
            for c, serial in zip(used.tolist(), table.serial[used].tolist(), strict=True):
                if serial not in self._numbers:
                    self._numbers[serial] = len(self.cuts)
                    self.cuts.append(written_out(table.cuts, c))
                cut_duals.append([self._numbers[serial], duals.item(c)])
        degree_duals = relaxation.degree_duals().tolist()
        self.steps.append({"degree_duals": degree_duals, "cut_duals": cut_duals})

    def side(self, edge: Array, value: int) -> "ProofLog":
        """The log whose steps close the side on which `edge` has this value."""
        inner = copy.copy(self)
        inner.steps = []
        self.steps.append({"edge": edge.tolist(), "value": value, "steps": inner.steps})
        return inner
