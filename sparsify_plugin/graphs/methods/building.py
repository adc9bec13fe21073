"""Running a method, and finishing its graph."""

from dataclasses import replace
from importlib import import_module

from ..._runtime import Workers
from ...problem import Graph, Instance, reduce_task
from .options import MethodOptions


def build_graph(instance: Instance, options: MethodOptions, workers: Workers) -> Graph:
    """Like `sparsify`, but the graph has no tour if none was found over the roads."""
    module, reduction = import_module(f".{options.method}", __package__), reduce_task(instance)
    if cap := options.edges_per_node or getattr(module, "EDGES_PER_NODE", None):
        options = replace(options, edges_per_node=reduction.cap_in(cap))
    scored = module.scored_edges(reduction.reduced, options, workers)
    details = {"seed": int(options.seed), **scored.details}
    if "lower_bound" in details:
        details["lower_bound"] = reduction.bound_out(details["lower_bound"])
    scored = replace(scored, details=details)
    return reduction.graph_out(Graph.from_draft(reduction.reduced, scored, options.method))
