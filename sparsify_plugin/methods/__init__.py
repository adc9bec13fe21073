"""The methods of `sparsify`. This file loads no NumPy, because the commands list the table."""

from typing import TYPE_CHECKING

from ..basics import lazy_names

if TYPE_CHECKING:
    from .ahead import compile_crossing_beside as compile_crossing_beside
    from .ahead import compile_everything as compile_everything
    from .auto import voted_draft as voted_draft
    from .breeder import FEWEST_TOURS as FEWEST_TOURS
    from .breeder import MOST_TOURS as MOST_TOURS
    from .breeder import Breeder as Breeder
    from .breeder import affordable_tours as affordable_tours
    from .breeder import population_size as population_size
    from .building import build_graph as build_graph
    from .evolved import evolved_draft as evolved_draft
    from .options import MethodOptions as MethodOptions
    from .ranking import Steps as Steps
    from .reduction import Reduction as Reduction
    from .reduction import reduce_task as reduce_task
    from .shared import rerouted as rerouted
    from .shared import threads_for as threads_for
    from .shared import trivial_draft as trivial_draft

# name: the module whose `draft(instance, options, workers)` makes the graph. Its
# `EDGES_PER_NODE`, if it has one, is the default cap.
METHODS = {
    "auto": ".auto",
    "local": ".local",
    "frequency": ".frequency",
    "knn": ".knn",
    "evolved": ".evolved",
}  # fmt: skip

__getattr__ = lazy_names(
    __name__,
    {
        "Breeder": ".breeder",
        "affordable_tours": ".breeder",
        "population_size": ".breeder",
        "MOST_TOURS": ".breeder",
        "build_graph": ".building",
        "MethodOptions": ".options",
        "Steps": ".ranking",
        "Reduction": ".reduction",
        "reduce_task": ".reduction",
        "rerouted": ".shared",
        "threads_for": ".shared",
        "trivial_draft": ".shared",
        "FEWEST_TOURS": ".breeder",
        "evolved_draft": ".evolved",
        "compile_crossing_beside": ".ahead",
        "compile_everything": ".ahead",
        "voted_draft": ".auto",
    },
)
