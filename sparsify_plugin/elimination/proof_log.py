"""Recording the steps of a proof, from which `certificate` makes a file."""

import copy
from typing import Any

import numpy as np

from .._runtime import Array
from .lp import IS_SUBTOUR, NUMBER, counts_of
from .relaxation import Relaxation


class ProofLog:
    """The duals and branches of one `BranchAndCut`, and the cuts that those duals use."""

    def __init__(self) -> None:
        self.steps: list[dict[str, Any]] = []
        self.cuts: list[dict[str, Any]] = []
        self._made: list[dict[str, Any]] = []  # by their `NUMBER` in any subproblem's LP
        self._listed: dict[int, int] = {}  # their places in `cuts`

    def note_cuts(self, relaxation: Relaxation, count: int) -> None:
        """Keep the derivations of the last `count` cuts, while the LP still has all their edges."""
        cuts, stop = relaxation.cuts, relaxation.rows - relaxation.n
        for c in range(stop - count, stop):
            handle, teeth = cuts.handle[c], cuts.teeth[c]
            cut: dict[str, Any] = {"subtour": np.flatnonzero(handle).tolist()}
            if not cuts.about[c, IS_SUBTOUR]:
                counted = counts_of(cuts, c, relaxation.lp.ends)
                cut = {
                    "degrees": cut["subtour"],
                    "subtours": [
                        np.flatnonzero(teeth >> np.uint64(t) & np.uint64(1)).tolist()
                        for t in range(int(teeth.max()).bit_length())
                    ],
                    "edges": relaxation.lp.ends[
                        2 * relaxation.lp.coefficients[c] > counted
                    ].tolist(),
                }
            cuts.about[c, NUMBER] = len(self._made)
            self._made.append(cut)

    def note_duals(self, relaxation: Relaxation) -> None:
        """Add the duals of the last bound as a step."""
        duals, n, used = relaxation.duals.tolist(), relaxation.n, []
        for number, dual in zip(relaxation.cuts.about[:, NUMBER].tolist(), duals[n:], strict=False):
            if dual:
                if self._listed.setdefault(number, len(self.cuts)) == len(self.cuts):
                    self.cuts.append(self._made[number])
                used.append([self._listed[number], dual])
        self.steps.append({"degree_duals": duals[:n], "cut_duals": used})

    def side(self, edge: Array, value: int) -> "ProofLog":
        """The log whose steps close the side on which `edge` has this value."""
        inner = copy.copy(self)
        inner.steps = []
        self.steps.append({"edge": edge.tolist(), "value": value, "steps": inner.steps})
        return inner
