"""Recording the steps of a proof, from which `certificate` makes a file."""

import copy
from typing import Any

import numpy as np

from ..._runtime import Array
from .relaxation import Relaxation


class ProofLog:
    """The duals and branches of one `BranchAndCut`, and the cuts that those duals use."""

    def __init__(self) -> None:
        self.steps: list[dict[str, Any]] = []
        self.cuts: list[dict[str, Any]] = []
        self._made: list[dict[str, Any]] = []  # all cuts of any subproblem, by their serials
        self._places: dict[int, int] = {}  # of those serials in `cuts`

    def note_cuts(self, relaxation: Relaxation, count: int) -> None:
        """Keep the derivations of the last `count` cuts, while the LP still has all their edges."""
        for c in range(relaxation.cut_count - count, relaxation.cut_count):
            relaxation.lp.cuts.serial[c] = len(self._made)
            self._made.append(_derivation(relaxation, c))

    def note_duals(self, relaxation: Relaxation) -> None:
        """Add the duals of the last bound as a step."""
        n, duals = relaxation.n, relaxation.duals.tolist()
        serials = relaxation.lp.cuts.serial[: relaxation.cut_count].tolist()
        cut_duals = [
            [self._place_of(serial), dual]
            for serial, dual in zip(serials, duals[n:], strict=True)
            if dual
        ]
        self.steps.append({"degree_duals": duals[:n], "cut_duals": cut_duals})

    def _place_of(self, serial: int) -> int:
        """A cut is listed only once a step uses it."""
        if serial not in self._places:
            self._places[serial] = len(self.cuts)
            self.cuts.append(self._made[serial])
        return self._places[serial]

    def side(self, edge: Array, value: int) -> "ProofLog":
        """The log whose steps close the side on which `edge` has this value."""
        inner = copy.copy(self)
        inner.steps = []
        self.steps.append({"edge": edge.tolist(), "value": value, "steps": inner.steps})
        return inner


def _derivation(relaxation: Relaxation, c: int) -> dict[str, Any]:
    cuts = relaxation.lp.cuts
    handle, teeth = cuts.handle[c], cuts.teeth[c]
    if cuts.is_subtour[c]:
        return {"subtour": np.flatnonzero(handle).tolist()}
    tooth_bits = (np.uint64(1 << t) for t in range(int(teeth.max()).bit_length()))
    # An edge has its upper bound in the cut if its coefficient was rounded up.
    a, b = relaxation.ends.T
    counted = np.bitwise_count(teeth[a] & teeth[b]) + handle[a] + handle[b]
    return {
        "degrees": np.flatnonzero(handle).tolist(),
        "subtours": [np.flatnonzero(teeth & bit).tolist() for bit in tooth_bits],
        "edges": relaxation.ends[2 * relaxation.coefficients(c) > counted].tolist(),
    }
