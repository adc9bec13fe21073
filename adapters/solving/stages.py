"""The stages of a solve: get a graph, then run the solver on it."""

import math
from importlib import import_module
from itertools import permutations

import numpy as np

from sparsify_plugin.errors import NoTourError
from sparsify_plugin.graphs import Graph, require_enough_roads

from ..solvers.description import Solver
from ..solvers.search import Proof, Search

TOO_SMALL_FOR_SOLVERS = 4


def run_stages(search: Search, solver: Solver, request: Graph | str) -> Proof:
    """`request` is a graph, a method's name or "full"."""
    module, tiny = import_module(solver.module), search.instance.n <= TOO_SMALL_FOR_SOLVERS
    if request == "auto" and not tiny:
        proof: Proof = module.plain(search)
    else:
        graph = _graph(search, request)
        proof = _try_every_tour(search, graph) if tiny else module.on_graph(search, graph)
    if search.best.tour is None:
        raise NoTourError(
            "Found no tour over the roads of this matrix, and there may be none. Add roads, or "
            'let solver="concorde" decide.'
        )
    return proof


def _graph(search: Search, request: Graph | str) -> Graph | None:
    if request == "full":
        require_enough_roads(search.instance)
        return None
    return search.use_graph(request) if isinstance(request, Graph) else search.sparsified(request)


def _try_every_tour(search: Search, graph: Graph | None) -> Proof:
    graph = None if graph is None or graph.is_complete or "certify" in search.options else graph
    tours = (np.array([0, *rest]) for rest in permutations(range(1, search.instance.n)))
    lengths = [search.offer(tour) for tour in tours if graph is None or graph.holds(tour)]
    if search.best.tour is None:
        raise NoTourError("The graph holds no tour. Add edges (or roads).")
    return Proof(min(lengths, default=-math.inf), 0.0, graph)
