"""The edges of a population that has converged under EAX."""

from dataclasses import replace

from ..._runtime import Workers
from ...problem import Instance, ScoredEdges, is_split
from ...search import GeneticAlgorithm, Population, population_size, rerouted, threads_for
from .options import MethodOptions
from .shared import finished

USUAL_CAP, MOST_CAP = 2.0, 3.0  # edges per city, where the user gives none
GRAPH_FACTOR = 2.5  # times the usual population, which loses fewer edges


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "evolved")`."""
    seed = int(options.seed)
    genetic = GeneticAlgorithm(instance.space, seed, threads_for(instance.n, workers))
    size = population_size(instance.n, GRAPH_FACTOR)
    population = genetic.evolved(size)
    cap = options.edges_per_node or _default_cap(instance, population, genetic.one_way)
    found = rerouted(instance, genetic.edges_of(population, cap), seed, workers)
    budget = replace(options, edges_per_node=cap).budget(instance.n)
    return finished(instance, found, options, budget)


def _default_cap(instance: Instance, population: Population, one_way: bool) -> float:
    """Where many lengths tie, the last tours use more edges, and none is likelier than the rest."""
    in_use = int((population.history()[1] > 1).sum()) + 0.5  # a half, so that rounding drops none
    usual, most = USUAL_CAP, MOST_CAP
    if is_split(instance.space):  # a one-way city is two nodes and the edge between them
        usual, most = (usual + 1) / 2, (most + 1) / 2
    cities = population.orders.shape[1]
    # A one-way population holds cities, and does not count the edge between a city's nodes.
    per_node = (in_use / cities + 1) / 2 if one_way else in_use / cities
    return min(max(usual, per_node), most)
