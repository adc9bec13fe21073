"""The paper's algorithm, from the complete graph."""

from dataclasses import replace

from ..graphs import Draft
from ..instances import Instance
from ..runtime import Workers
from ..steps import Elimination, eliminate
from .knn import nearest_edges
from .options import MethodOptions
from .shared import capped_draft, on_spots


def draft(instance: Instance, options: MethodOptions, workers: Workers) -> Draft:
    """The graph of `sparsify(instance, "frequency")`."""
    if instance.n < 4:
        return capped_draft(nearest_edges, instance, options, workers)
    jitter, budget = 1.0 if options.jitter is None else options.jitter, options.budget(instance.n)
    run = Elimination(instance, options.samples, jitter, options.seed, workers)
    if not options.connect:
        return eliminate(run, options.cycles, budget, None).tidied()
    guide = on_spots(instance, nearest_edges, instance.n, options.seed, workers)
    found = eliminate(run, options.cycles, budget, guide.tour)
    return replace(found, penalties=guide.penalties).tidied()
