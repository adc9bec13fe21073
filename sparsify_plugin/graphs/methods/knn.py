"""Nearest neighbours, as a yardstick."""

import math

import numpy as np

from ..._runtime import Workers
from ...problem import (
    ROADS,
    Instance,
    ScoredEdges,
    Space,
    ascending,
    city_ranks,
    edge_lengths,
    union,
)
from ...search.candidates import listed_edges, nearest_neighbours, neighbourhood
from .options import MethodOptions
from .shared import capped_edges, tour_and_penalties

EDGES_PER_NODE = 5


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "knn")`."""
    return capped_edges(nearest_edges, instance, options, workers)


def nearest_edges(space: Space, budget: int, seed: int, workers: Workers) -> ScoredEdges:
    """Nearest neighbours. An edge scores minus its better rank at either end."""
    n = len(space.data)
    near, k = neighbourhood(space, workers), math.ceil(2 * budget / n)
    if len(space.fixed) or space.hub or space.kind == ROADS:
        edges = near.edges
    else:
        edges = union(listed_edges(nearest_neighbours(space, k, workers)))
    shortest_first = ascending(edge_lengths(space, edges))
    scores = -city_ranks(n, edges, shortest_first).astype(float)
    scores[shortest_first] -= np.arange(len(edges)) / len(edges)
    return ScoredEdges(edges, scores, *tour_and_penalties(space, near, seed, workers))
