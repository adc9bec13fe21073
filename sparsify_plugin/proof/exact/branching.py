"""Choosing the edge to branch on: strong branching, guided by pseudo-costs.

A good edge raises the bound on both sides, and above all on its weaker one. Strong branching
measures the two gains by a few pivots. What an edge has gained before, per unit of its change, is
its pseudo-cost (Benichou and others, 1971). Most gains are local, and so stay much the same all
over the tree. So each node tries the edges with the best pseudo-costs, and some that have none yet.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .parameters import Trials
from .relaxation import Relaxation

WHOLE = 1e-6  # a value this close to 0 or 1 is not fractional
_LEAST_GAIN = 1e-4  # mean edges; so that a side without a gain does not hide the other

PseudoCosts = dict[tuple[int, int], tuple[float, float]]  # for the ends of an edge: down, and up


class Tried(NamedTuple):
    """What pivots on both sides of an edge have shown."""

    edge: int
    closed: int | None  # a value at which the edge closes the subproblem
    down: float = 0.0  # if there is none, the gains in mean edges
    up: float = 0.0

    @property
    def merit(self) -> float:
        """The larger, the better."""
        down, up = max(self.down, 0) + _LEAST_GAIN, max(self.up, 0) + _LEAST_GAIN
        return down * up * min(down, up)


def choose_branch(
    relaxation: Relaxation,
    try_edge: Callable[[int, int], Tried],
    trials: Trials,
    pseudo_costs: PseudoCosts,
) -> Tried | None:
    """The best edge, or the first that closes a side; None if no edge is fractional.

    `try_edge` takes an edge and a number of pivots, and leaves the LP as it was.
    """
    edges = _candidates(relaxation, trials, pseudo_costs)
    best = None
    for count, pivots in (len(edges), trials.pivots), (trials.finalists, trials.final_pivots):
        results = []
        for edge in edges[:count]:
            tried = try_edge(edge, pivots)
            if tried.closed is not None:
                return tried
            value, (a, b) = relaxation.values.item(edge), relaxation.ends[edge].tolist()
            pseudo_costs[a, b] = tried.down / value, tried.up / (1 - value)
            results.append(tried)
        if results:
            results.sort(key=lambda each: -each.merit)
            best, edges = results[0], [each.edge for each in results]
    return best


def _candidates(relaxation: Relaxation, trials: Trials, pseudo_costs: PseudoCosts) -> list[int]:
    """Of the edges without pseudo-costs, those are taken that are long and near a half."""
    values = relaxation.values
    edges = ((values > WHOLE) & (values < 1 - WHOLE)).nonzero()[0]
    fractions = np.minimum(values[edges], 1 - values[edges])
    promise = fractions**2 * (relaxation.lp.variables.cost[edges] + 0.3)
    edges = edges[np.argsort(-promise, kind="stable")]

    new, expected = [], []
    listed = zip(
        edges.tolist(), relaxation.ends[edges].tolist(), values[edges].tolist(), strict=True
    )
    for edge, (a, b), value in listed:
        if (known := pseudo_costs.get((a, b))) is None:
            new.append(edge)
        else:
            expected.append(Tried(edge, None, known[0] * value, known[1] * (1 - value)))
    expected.sort(key=lambda each: -each.merit)
    new_count = trials.new if expected else trials.first
    return [each.edge for each in expected[: trials.known]] + new[:new_count]
