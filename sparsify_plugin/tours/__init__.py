"""Our own quick tours: construction and local search."""

from .build import greedy_tour, polished
from .ring import Ring, enqueue, new_ring
from .rough import rough_tour
from .search import descend
from .smallest import MOST_FOR_EXACT, exact_tour
from .terrain import Terrain, cost, new_terrain, penalised_lengths

__all__ = [
    "MOST_FOR_EXACT",
    "Ring",
    "Terrain",
    "cost",
    "descend",
    "enqueue",
    "exact_tour",
    "greedy_tour",
    "new_ring",
    "new_terrain",
    "penalised_lengths",
    "polished",
    "rough_tour",
]
