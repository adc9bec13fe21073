"""The stages of a solve: get a graph, then run the solver on it."""

import math
from importlib import import_module
from itertools import permutations

import numpy as np

from sparsify_plugin.graphs import Graph

from ..solvers.description import Solver
from ..solvers.evolution import settled_exactly
from ..solvers.search import NoneFoundError, Proof, Search

TOO_SMALL_FOR_SOLVERS = 4


def run_stages(search: Search, solver: Solver, request: Graph | str) -> Proof:
    """`request` is a graph, a method's name or "full"."""
    module, tiny = import_module(solver.module), search.instance.n <= TOO_SMALL_FOR_SOLVERS
    if request == "auto":
        proof: Proof = settled_exactly(search) if tiny else module.plain(search)
    else:
        graph = _graph(search, request)
        proof = _try_every_tour(search, graph) if tiny else module.on_graph(search, graph)
    if search.best.tour is None:
        raise NoneFoundError(proved=tiny)
    return proof


def _graph(search: Search, request: Graph | str) -> Graph | None:
    if isinstance(request, Graph):
        return search.use_graph(request)
    return None if request == "full" else search.sparsified(request)


def _try_every_tour(search: Search, graph: Graph | None) -> Proof:
    graph = None if "certify" in search.options else graph
    tours = (np.array([0, *rest]) for rest in permutations(range(1, search.instance.n)))
    lengths = [search.offer(tour) for tour in tours if graph is None or graph.holds(tour)]
    return Proof(min(lengths, default=-math.inf), 0.0, graph)
