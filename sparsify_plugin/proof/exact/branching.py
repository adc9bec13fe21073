"""Choosing the edge to branch on: strong branching, guided by pseudo-costs.

A good edge raises the bound on both sides, so its merit is the product of the two gains. Strong
branching measures them by a few pivots. What an edge has gained before, per unit of its change, is
its pseudo-cost (Benichou and others, 1971). Most gains are local, and so stay much the same all over
the tree. So each node tries the edges with the best pseudo-costs, and some that have none yet.
"""

from collections.abc import Callable

import numpy as np

from .incumbent import GiveUpError
from .parameters import ELIMINATION
from .relaxation import Relaxation

WHOLE = 1e-6  # a value this close to 0 or 1 is not fractional
_LEAST_GAIN = 1e-4  # mean edges; so that a side without a gain does not hide the other

# The gain with an edge at a value, after so many pivots; None if that closes the side.
Trial = Callable[[int, int, int], float | None]


class Brancher:
    """All subproblems share one."""

    def __init__(self) -> None:
        self._pseudo_costs: dict[tuple[int, int], tuple[float, float]] = {}  # down and up

    def choose(self, relaxation: Relaxation, trial: Trial, effort: float) -> tuple[int, int | None]:
        """An edge; and a value, if a trial has closed that side."""
        candidates = self._candidates(relaxation, effort)
        for count, pivots in ELIMINATION.trials:
            merits = {}
            for edge in candidates[:count]:
                gains = []
                for value in (0, 1):
                    gain = trial(edge, value, int(pivots * effort))
                    if gain is None:
                        return edge, value
                    gains.append(max(gain, 0) + _LEAST_GAIN)
                merits[edge] = _merit(*gains)
                fraction = relaxation.values.item(edge)
                pair = tuple(relaxation.ends[edge].tolist())
                self._pseudo_costs[pair] = gains[0] / fraction, gains[1] / (1 - fraction)
            candidates = sorted(merits, key=merits.__getitem__, reverse=True)
        return candidates[0], None

    def _candidates(self, relaxation: Relaxation, effort: float) -> list[int]:
        """Of the edges without pseudo-costs, those are taken that are long and near a half."""
        values = relaxation.values
        edges = ((values > WHOLE) & (values < 1 - WHOLE)).nonzero()[0]
        if not len(edges):
            raise GiveUpError
        fractions = values[edges]
        lengths = relaxation.lp.variables.cost[edges]
        promise = np.minimum(fractions, 1 - fractions) ** ELIMINATION.power * (lengths + 0.3)
        order = np.argsort(-promise, kind="stable")
        pairs = relaxation.ends[edges[order]].tolist()
        new, expected = [], {}
        for edge, (a, b), value in zip(edges[order].tolist(), pairs, fractions[order].tolist(), strict=True):
            if (known := self._pseudo_costs.get((a, b))) is None:
                new.append(edge)
            else:
                expected[edge] = _merit(known[0] * value, known[1] * (1 - value))
        best = sorted(expected, key=expected.__getitem__, reverse=True)
        count = ELIMINATION.new_candidates if best else ELIMINATION.first_candidates
        return best[: int(effort * ELIMINATION.known_candidates)] + new[: int(effort * count)]


def _merit(down: float, up: float) -> float:
    return down * up * min(down, up) ** ELIMINATION.balance
