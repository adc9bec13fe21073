"""Running a method, and finishing its graph."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from ..graphs import Draft, Graph
from ..instances import Instance
from ..runtime import Workers
from . import METHODS
from .options import MethodOptions
from .reduction import reduce_task

Method = Callable[[Instance, MethodOptions, Workers], Draft]


def build_graph(
    instance: Instance, options: MethodOptions, workers: Workers, method: Method | None = None
) -> Graph:
    """Like `sparsify`, but the graph has no tour if none was found over the roads."""
    module, reduction = import_module(METHODS[options.method], __package__), reduce_task(instance)
    if cap := options.edges_per_node or getattr(module, "EDGES_PER_NODE", None):
        options = replace(options, edges_per_node=reduction.cap_in(cap))
    draft = (method or module.draft)(reduction.reduced, options, workers)
    draft = replace(draft, details={"seed": int(options.seed), **draft.details})
    return reduction.graph_out(Graph.from_draft(reduction.reduced, draft, options.method))
