"""Frequency cycles among near cities alone."""

from ..._runtime import Workers
from ...problem import Instance, ScoredEdges, Space
from ...search.candidates import THOROUGH, local_cycles, neighbourhood
from .options import MethodOptions
from .shared import capped_edges, tour_and_penalties

EDGES_PER_NODE = 5


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "local")`."""
    return capped_edges(local_edges, instance, options, workers)


def local_edges(space: Space, budget: int, seed: int, workers: Workers) -> ScoredEdges:
    """Frequency cycles on the neighbourhood graph."""
    near = neighbourhood(space, workers)
    scores, cycles = local_cycles(space, near.edges, budget, THOROUGH, workers)
    return ScoredEdges(near.edges, scores, *tour_and_penalties(space, near, seed, workers), cycles)
