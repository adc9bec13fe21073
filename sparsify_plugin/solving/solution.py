"""What `solve` returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from .._basics import public
from .._runtime import Array
from ..problem import Graph

_UNITS = {"haversine": "m", "GEOM": "m", "GEO": "km"}  # of the metrics that have one


@public("adapters")
@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A tour, and what is known about it. Lengths are in the user's units.

    Attributes
    ----------
    tour, labels, length
        Each city once, in the order of travel; the same in labels; and its length.
    walk : ndarray
        Every city passed, the way back included.
    legs : ndarray
        The length from each stop to the next.
    coordinates, metric
        Those of the instance.
    status : str
        "optimal" (proved on the complete graph), "optimal_on_graph" (proved among the edges of
        `graph` only), "heuristic" (no proof), "time_limit" or "stopped" (by the caller).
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
        Whether the call ended so early that the tour is only a quick construction.
    warnings : tuple of str

    Examples
    --------
    >>> solve([(0, 0), (3, 0), (3, 4), (0, 4)], start=0, end=1).length
    11.0
    """

    tour: Array
    length: float
    status: str
    graph: Graph | None
    solver: str
    seconds: float
    sparsify_seconds: float
    cpu_seconds: float
    labels: list[Hashable] | None
    tolerance: float = 0.0
    lower_bound: float | None = None
    missing_edges: Array | None = None
    improvised: bool = False
    warnings: tuple[str, ...] = ()
    found_by: str = "sparsifier"
    walk: Array | None = None
    trace: tuple[tuple[float, float], ...] = ()
    proved_by: str | None = None
    legs: Array | None = None
    coordinates: Array | None = None
    metric: str = ""

    def __repr__(self) -> str:
        parts = [f"{len(self.tour):,} stops", f"length {self._length_text()}", self.status]
        if self.gap is not None and self.status != "optimal":
            parts.append(f"gap {self.gap:.3%}")
        return f"Solution({', '.join(parts)})"

    def _length_text(self, grouping: str = "") -> str:
        digits = grouping + ("d" if isinstance(self.length, int) else ".8g")
        return f"{self.length:{digits}} {_UNITS.get(self.metric, '')}".strip()

    @property
    def gap(self) -> float | None:
        """The tour is proved to be at most this fraction above optimal."""
        return None if self.lower_bound is None else relative_gap(self.length, self.lower_bound)

    def to_frame(self) -> Any:
        """A pandas table with a row per stop, and the columns of `tsp-solve -o stops.csv`."""
        from .notebook import stops_frame

        return stops_frame(self)

    def plot(self, ax: Any = None, positions: Any = None) -> Any:
        """Draw the tour on matplotlib's Axes `ax`, or on new ones, and return those.

        If the cities have no coordinates, give their `positions`: an (x, y) for each.
        """
        from .notebook import draw_tour

        return draw_tour(self, ax, positions, f"Length {self._length_text(',')}, {self.status}")


def relative_gap(length: float, bound: float) -> float:
    """The largest share by which `length` can exceed an optimum that is at least `bound`."""
    if length <= bound:
        return 0.0
    same_sign = bound > 0 or length < 0
    if not same_sign:
        return math.inf
    return (length - bound) / min(abs(bound), abs(length))
