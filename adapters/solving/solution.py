"""What `solve` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from sparsify_plugin.graphs import Graph
from sparsify_plugin.runtime import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """A tour, and what is known about it. Lengths are in the user's units.

    `status` is "optimal" (proved on the complete graph), "optimal_on_graph" (proved among the
    edges of `graph` only), "heuristic" (no proof) or "time_limit". A proof about lengths that had
    to be rounded leaves room for a tour that is shorter by at most `tolerance`.
    """

    tour: Array = field(repr=False)  # each city once, in the order of travel
    length: float
    status: str
    graph: Graph | None  # None on the complete graph, or if time ran out before it was built
    solver: str
    seconds: float  # wall time of the whole call
    sparsify_seconds: float  # the part of it spent on the graph
    cpu_seconds: float  # of this process and the solver's, during the call
    labels: list[Hashable] | None = field(repr=False)  # the tour in the instance's labels
    tolerance: float = 0.0
    lower_bound: float | None = None  # holds on the complete graph
    missing_edges: Array | None = None  # with `certify`: what the graph lacked of a better tour
    improvised: bool = False  # time ran out so early that the tour is only a quick construction
    warnings: tuple[str, ...] = ()
    found_by: str = (
        "sparsifier"  # or "lkh", "concorde" or "initial_tour": who first had this length
    )
    walk: Array | None = field(default=None, repr=False)  # every city passed, the way back included
    trace: tuple[tuple[float, float], ...] = field(default=(), repr=False)  # (seconds, best length)

    @property
    def gap(self) -> float | None:
        """The tour is proved to be at most this fraction above optimal."""
        if self.lower_bound is None:
            return None
        if self.length <= self.lower_bound:
            return 0.0
        nearest_zero = min(abs(self.lower_bound), abs(self.length))
        same_sign = self.lower_bound * self.length > 0
        return (self.length - self.lower_bound) / nearest_zero if same_sign else float("inf")
