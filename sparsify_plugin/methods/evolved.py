"""The voting tours, crossed until they agree."""

import time
from dataclasses import replace
from functools import partial

from ..graphs import Draft
from ..instances import Instance, is_all_mated
from ..runtime import Workers
from ..steps import Population
from .breeder import Breeder, population_size
from .options import MethodOptions
from .ranking import Steps
from .shared import finished, rerouted, threads_for

USUAL_CAP, MOST_CAP = 2.0, 3.0  # edges per city, where the user gives none
GRAPH_FACTOR = 2.5  # times the usual population, which loses fewer edges


def evolved_draft(
    steps: Steps | None, instance: Instance, options: MethodOptions, workers: Workers
) -> Draft:
    """The graph from a ranking by these `steps`; None for the usual ones."""
    seed = int(options.seed)
    breeder = Breeder(instance.space, seed, threads_for(instance.n, workers), steps=steps)
    size = population_size(
        instance.n, GRAPH_FACTOR, workers.deadline - time.monotonic(), workers.threads
    )
    population = breeder.evolved(size)
    cap = options.edges_per_node or _default_cap(instance, population)
    found = rerouted(instance, breeder.draft_of(population, cap), seed, workers)
    budget = replace(options, edges_per_node=cap).budget(instance.n)
    return finished(instance, found, options, budget)


def _default_cap(instance: Instance, population: Population) -> float:
    """Where many lengths tie, the last tours use more edges, and none is likelier than the rest."""
    in_use = int((population.history()[1] > 1).sum()) + 0.5  # a half, so that rounding drops none
    usual, most = USUAL_CAP, MOST_CAP
    if is_all_mated(instance.space):  # a one-way city is two nodes and the edge between them
        usual, most = (usual + 1) / 2, (most + 1) / 2
    return min(max(usual, in_use / population.orders.shape[1]), most)


draft = partial(evolved_draft, None)
