"""The voting tours, crossed until they agree."""

import time
from functools import partial

from ..graphs import Draft
from ..instances import Instance
from ..runtime import Workers
from .breeder import Breeder, population_size
from .options import MethodOptions
from .ranking import Steps
from .shared import finished, rerouted, threads_for

EDGES_PER_NODE = 2.0
GRAPH_FACTOR = 2.5  # times the usual population, which loses fewer edges


def evolved_draft(
    steps: Steps | None, instance: Instance, options: MethodOptions, workers: Workers
) -> Draft:
    """The graph from a ranking by these `steps`; None for the usual ones."""
    seed, cap = int(options.seed), options.edges_per_node or EDGES_PER_NODE
    breeder = Breeder(instance.space, seed, threads_for(instance.n, workers), steps=steps)
    size = population_size(
        instance.n, GRAPH_FACTOR, workers.deadline - time.monotonic(), workers.threads
    )
    found = rerouted(instance, breeder.draft_of(breeder.evolved(size), cap), seed, workers)
    return finished(instance, found, options, options.budget(instance.n))


draft = partial(evolved_draft, None)
