"""The paper's algorithm, from the complete graph."""

from dataclasses import replace

from ..._runtime import Workers
from ...problem import Instance, ScoredEdges
from ..frequency import FrequencyGraph, run_cycles
from .knn import nearest_edges
from .options import MethodOptions
from .shared import capped_edges, without_duplicates


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "frequency")`."""
    if instance.n < 4:
        return capped_edges(nearest_edges, instance, options, workers)
    jitter, budget = 1.0 if options.jitter is None else options.jitter, options.budget(instance.n)
    run = FrequencyGraph(instance, options.samples, jitter, options.seed, workers)
    if not options.connect:
        return run_cycles(run, options.cycles, budget, None).tidied()
    guide = without_duplicates(instance, nearest_edges, instance.n, options.seed, workers)
    found = run_cycles(run, options.cycles, budget, guide.tour)
    return replace(found, penalties=guide.penalties).tidied()
