"""Running a method, and finishing its graph."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from ..graphs import Draft, Graph, require_enough_roads
from ..instances import Instance
from ..runtime import Workers
from . import METHODS
from .options import MethodOptions

Method = Callable[[Instance, MethodOptions, Workers], Draft]


def build_graph(
    instance: Instance, options: MethodOptions, workers: Workers, method: Method | None = None
) -> Graph:
    """Like `sparsify`, but the graph has no tour if none was found over a matrix's roads."""
    if options.connect:
        require_enough_roads(instance)
    method = method or import_module(METHODS[options.method], __package__).draft
    draft = method(instance, options, workers)
    draft = replace(draft, details={"seed": int(options.seed), **draft.details})
    return Graph.from_draft(instance, draft, options.method)
