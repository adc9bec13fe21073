"""Sparse graphs: drafts, the finished `Graph`, its file, and quick proofs that it holds no tour."""

from .connectivity import require_enough_roads, require_possible_tour, revisit_remedy
from .draft import Draft
from .graph import Graph
from .record import UNSCORED, Cycle

__all__ = [
    "UNSCORED",
    "Cycle",
    "Draft",
    "Graph",
    "require_enough_roads",
    "require_possible_tour",
    "revisit_remedy",
]
