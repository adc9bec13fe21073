"""Following the steps which show that no tour costs less than the cutoff.

A *case* is a set of tours. It gives each edge a value: 0, 1 or free. The first step looks at all
pairs, and leaves a list of edges. All others are 0 from then on.

Costs are shifted by `dual_bits` here, so all is whole. A cost is at most 2^61 in size, a node's
dual is below 2^60, and a charge below 2^62. So a reduced cost fits in 64 bits. Sums of reduced
costs are taken in Python's integers.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._runtime import Array
from .cuts import CutDuals, Cuts
from .edges import Edges
from .exact import Fractions
from .nodes import Nodes
from .pairs import near_pairs
from .reading import checking, columns, fraction, reject, require, whole, wholes

_MOST_COST, _MOST_DUAL = 2**61, 2**60
_FREE = -1

Poll = Callable[[], None]  # is called between pieces of work, and may raise to end the check


class _Duals(NamedTuple):
    of_nodes: Array
    of_cuts: CutDuals

    def bound(self, reduced: Array, values: Array) -> int:
        """No tour of the case costs less, if these are all its edges that add to the sum."""
        counted = (values == 1) | ((values == _FREE) & (reduced < 0))
        paid = 2 * sum(self.of_nodes.tolist()) + self.of_cuts.paid
        return int(sum(reduced[counted].tolist()) - paid)


def proved_by_steps(nodes: Nodes, certificate: Mapping[str, Any], poll: Poll) -> Fraction:
    """A length that no tour is below, since the steps close every case."""
    with checking("The cuts"):
        cuts = Cuts(certificate["cuts"], nodes.count)
    with checking("The costs"):
        checker = _Checker(nodes, cuts, certificate, poll)
    with checking("The tree"):
        checker.close_all(certificate["steps"])
    return checker.length_at_cutoff


class _Checker:
    def __init__(
        self, nodes: Nodes, cuts: Cuts, certificate: Mapping[str, Any], poll: Poll
    ) -> None:
        self._nodes, self._cuts, self._poll = nodes, cuts, poll
        self._potentials = Fractions.of_texts(certificate["potentials"])
        require(len(self._potentials) == nodes.count, "there must be one potential for each node")
        self._scale = fraction(certificate["scale"])
        require(self._scale > 0, "the scale must be above 0")
        self._bits = whole(certificate["dual_bits"], 0, 62)
        cutoff = whole(certificate["cutoff"])
        self._limit = (cutoff - 1) << self._bits  # a bound above this closes a case
        paid_by_all = 2 * self._potentials.total() + self._shifted(*nodes.fixed).total()
        self.length_at_cutoff = paid_by_all + cutoff / self._scale

    def _shifted(self, a: Array, b: Array) -> Fractions:
        return self._nodes.exact_lengths(a, b) - (self._potentials[a] + self._potentials[b])

    def _costs(self, a: Array, b: Array, is_fixed: Array) -> Array:
        """Rounding down and capping only lower a cost, so a bound on the costs stays true."""
        most = _MOST_COST >> self._bits
        costs = np.where(is_fixed, 0, (self._shifted(a, b) * self._scale).floors())
        require(costs.min(initial=0) >= -most, "a cost is too far below 0")
        return np.minimum(costs, most).astype(np.int64) << self._bits

    def _duals(self, step: Mapping[str, Any]) -> _Duals:
        of_nodes = wholes(step["degree_duals"], 1 - _MOST_DUAL, _MOST_DUAL)
        require(len(of_nodes) == self._nodes.count, "it needs one dual for each node")
        return _Duals(of_nodes, CutDuals(self._cuts, *columns(step["cut_duals"], 2)))

    def close_all(self, steps: Any) -> None:
        """Show that no tour at all costs less than the cutoff."""
        if "edge" in steps[0]:
            self._close(steps, *self._before_any_bound(), path="")
            return
        with checking("Step 1"):
            case = self._after_first(self._duals(steps[0]))
        if case is not None:
            self._close(steps, *case, path="", done=1)

    def _before_any_bound(self) -> tuple[Edges, Array]:
        """All edges and their values, but for huge ones that duals of 0 already rule out."""
        duals = self._duals({"degree_duals": [0] * self._nodes.count, "cut_duals": []})
        edges, _, values = self._edges_up_to(max(self._gap(duals), 2 * _MOST_COST), duals)
        return edges, values

    def _after_first(self, duals: _Duals) -> tuple[Edges, Array] | None:
        """The edges that the first step leaves, and their values; None if it closes the case."""
        gap = self._gap(duals)
        if gap < 0:
            return None
        edges, reduced, values = self._edges_up_to(gap, duals)
        _fix(values, reduced, gap)
        return edges, values

    def _gap(self, duals: _Duals) -> int:
        """How far the bound over all pairs is below the limit."""
        _, reduced, values = self._edges_up_to(0, duals)
        return self._limit - duals.bound(reduced, values)

    def _edges_up_to(self, most: int, duals: _Duals) -> tuple[Edges, Array, Array]:
        """All edges that are fixed or have a reduced cost up to `most`; that, and their values."""
        # Such an edge is near under these potentials, since rounding took less than 1 off its cost.
        per_length = self._scale * 2**self._bits
        twice_raised = most + 2**self._bits - 2 * duals.of_nodes.astype(object)
        potentials = self._potentials + Fractions(twice_raised, 2) * (1 / per_length)
        found = []
        for a, b, charges, is_fixed in near_pairs(
            self._nodes, potentials, duals.of_cuts, per_length
        ):
            self._poll()
            costs = self._costs(a, b, is_fixed)
            reduced = costs + duals.of_nodes[a] + duals.of_nodes[b] + charges
            values = np.where(is_fixed, 1, _FREE).astype(np.int8)
            found.append((a.astype(np.int32), b.astype(np.int32), costs, reduced, values))
        a, b, costs, reduced, values = map(np.concatenate, zip(*found, strict=True))
        return Edges(a, b, costs, self._cuts), reduced, values

    def _close(self, steps: Any, edges: Edges, values: Array, path: str, done: int = 0) -> None:
        """Show that this case holds no tour below the cutoff. The first steps may be `done`."""
        for number, step in enumerate(steps[done:], done + 1):
            self._poll()
            if not path and 2 * np.count_nonzero(values) < len(edges):
                edges, values = edges.only(values != 0), values[values != 0]
            with checking(f"Step {path}{number}"):
                if "edge" in step:
                    inner, is_closed = self._split(step, edges, values)
                    if inner is not None:
                        self._close(step["steps"], edges, inner, f"{path}{number}.")
                else:
                    is_closed = self._bound_closes(self._duals(step), edges, values)
            if is_closed:
                return
        reject(f"after step {path}{len(steps)}, tours remain that could be shorter")

    def _split(
        self, step: Mapping[str, Any], edges: Edges, values: Array
    ) -> tuple[Array | None, bool]:
        """Split off the inner case of a branch, if it has tours. Say if it was the whole case."""
        a, b = np.sort(columns([step["edge"]], 2, self._nodes.count), axis=0)
        value = whole(step["value"], 0, 2)
        _, index = edges.find(a, b)
        before = values[index[0]] if len(index) else 0
        if before != _FREE:  # earlier steps have decided it
            return (values, True) if before == value else (None, False)
        inner = values.copy()
        inner[index] = value
        values[index] = 1 - value
        return inner, False

    def _bound_closes(self, duals: _Duals, edges: Edges, values: Array) -> bool:
        """Fix the edges that the duals decide; return whether they close the case."""
        reduced = edges.charges(duals.of_cuts)
        reduced += edges.costs
        reduced += duals.of_nodes[edges.a]
        reduced += duals.of_nodes[edges.b]
        gap = self._limit - duals.bound(reduced, values)
        if gap >= 0:
            _fix(values, reduced, gap)
        return gap < 0


def _fix(values: Array, reduced: Array, gap: int) -> None:
    """Fix each free edge whose other value would lift the bound by more than `gap`."""
    decided = (values == _FREE) & (np.abs(reduced) > min(gap, 2**63 - 1))
    values[decided] = reduced[decided] < 0
