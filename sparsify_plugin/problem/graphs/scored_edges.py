"""What a method hands back, before it is trimmed and becomes a `Graph`."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._runtime import Array
from ..edges import ascending, city_ranks, locate, tour_edges, union_with_rows

if TYPE_CHECKING:
    from .cycle import Cycle


@dataclass(frozen=True)
class ScoredEdges:
    """Scored edges, with the tour and penalties found on the way."""

    edges: Array
    scores: Array
    tour: Array | None = None
    penalties: Array | None = None
    cycles: list["Cycle"] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    def rows(self, chosen: Array) -> "ScoredEdges":
        """The `chosen` edges only."""
        return replace(self, edges=self.edges[chosen], scores=self.scores[chosen])

    def tidied(self, directed: bool = False, closed: bool = True) -> "ScoredEdges":
        """Edges as `union` sorts them, the tour's among them. Of repeats, the first one counts."""
        edges, scores = self.edges, self.scores
        if self.tour is not None:
            own = tour_edges(self.tour, closed)
            lowest = scores.min() if len(scores) else 0
            edges = np.concatenate((edges, own))
            scores = np.concatenate((scores, np.full(len(own), lowest)))
        edges, rows = union_with_rows(edges, directed)
        return replace(self, edges=edges, scores=scores[rows])

    def trimmed(self, n: int, most: int) -> "ScoredEdges":
        """Tidy edges, cut to `most`: the tour, each city's best three, then by score."""
        if len(self.edges) <= most:
            return self
        best_first = ascending(-self.scores)
        tier = np.clip(city_ranks(n, self.edges, best_first), 1, 3)
        if self.tour is not None:
            tier[locate(self.edges, tour_edges(self.tour))] = 0
        by_tier = best_first[np.argsort(tier[best_first], kind="stable")]
        return self.rows(np.sort(by_tier[:most]))


def every_edge(n: int) -> ScoredEdges:
    """Every edge, and the cities in their own order."""
    edges = np.argwhere(~np.tri(n, dtype=bool)).astype(np.int32)
    return ScoredEdges(edges, np.ones(len(edges)), np.arange(n), np.zeros(n))
