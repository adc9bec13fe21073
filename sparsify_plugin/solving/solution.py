"""What `solve` returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from .._basics import public
from .._runtime import Array
from ..problem import Graph


@public("adapters")
@dataclass(frozen=True, eq=False)
class Solution:
    """A tour, and what is known about it. Lengths are in the user's units.

    Attributes
    ----------
    tour, labels, length
        Each city once, in the order of travel; the same in labels; and its length.
    walk : ndarray
        Every city passed, the way back included.
    status : str
        "optimal" (proved on the complete graph), "optimal_on_graph" (proved among the edges of
        `graph` only), "heuristic" (no proof) or "time_limit".
    tolerance : float
        A proof about rounded lengths leaves room for a tour that is this much shorter.
    lower_bound : float, optional
        It holds on the complete graph.
    graph : Graph, optional
        None on the complete graph, or if time ran out before it was built.
    missing_edges : ndarray, optional
        With `certify`: what the graph lacked of a better tour.
    solver, found_by : str
        Who first had this length: "sparsifier", "lkh", "concorde" or "initial_tour".
    proved_by : str, optional
        Who proved the status: "sparsifier" or "concorde".
    seconds, sparsify_seconds, cpu_seconds : float
        Wall time, the part of it spent on the graph, and CPU time with the solver's.
    trace : tuple
        (seconds, length) for each better tour.
    improvised : bool
        Whether time ran out so early that the tour is only a quick construction.
    warnings : tuple of str

    Examples
    --------
    >>> solve([(0, 0), (3, 0), (3, 4), (0, 4)], start=0, end=1).length
    11.0
    """

    tour: Array = field(repr=False)
    length: float
    status: str
    graph: Graph | None
    solver: str
    seconds: float
    sparsify_seconds: float
    cpu_seconds: float
    labels: list[Hashable] | None = field(repr=False)
    tolerance: float = 0.0
    lower_bound: float | None = None
    missing_edges: Array | None = None
    improvised: bool = False
    warnings: tuple[str, ...] = ()
    found_by: str = "sparsifier"
    walk: Array | None = field(default=None, repr=False)
    trace: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    proved_by: str | None = None

    @property
    def gap(self) -> float | None:
        """The tour is proved to be at most this fraction above optimal."""
        return None if self.lower_bound is None else relative_gap(self.length, self.lower_bound)


def relative_gap(length: float, bound: float) -> float:
    """The largest share by which `length` can exceed an optimum that is at least `bound`."""
    if length <= bound:
        return 0.0
    same_sign = bound > 0 or length < 0
    if not same_sign:
        return math.inf
    return (length - bound) / min(abs(bound), abs(length))
