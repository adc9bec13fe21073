"""Frequency cycles among near cities alone."""

from ..graphs import Draft
from ..instances import Instance, Space
from ..runtime import Workers
from ..steps import THOROUGH, local_cycles, neighbourhood
from .options import MethodOptions
from .shared import capped_draft, plain_tour

EDGES_PER_NODE = 5


def draft(instance: Instance, options: MethodOptions, workers: Workers) -> Draft:
    """The graph of `sparsify(instance, "local")`."""
    return capped_draft(local_edges, instance, options, workers)


def local_edges(space: Space, budget: int, seed: int, workers: Workers) -> Draft:
    """Frequency cycles on the neighbourhood graph."""
    near = neighbourhood(space, workers)
    scores, cycles = local_cycles(space, near.edges, budget, THOROUGH, workers)
    return Draft(near.edges, scores, *plain_tour(space, near, seed, workers), cycles)
