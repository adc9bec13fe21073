"""The edges that survive the safe elimination at the root of its tree, and the best tour known."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._runtime import Workers
from ...problem import Instance, ScoredEdges, every_edge
from ...proof.exact import eliminate, with_best_tour
from ...search import NoneFoundError, Search, core_graph
from .options import MethodOptions

SEARCHED_FROM = 100  # nodes; from here the LP's own tours leave too many edges
PROBING_WORK = 2e8  # a tenth of a second, which proves most small instances outright


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "safe")`."""
    search = Search(instance, int(options.seed), workers)
    survivors = _survivors(search) or every_edge(instance.n)
    return replace(with_best_tour(search, survivors), details={"lower_bound": search.lower_bound})


def _survivors(search: Search) -> ScoredEdges | None:
    """None if no edge could be ruled out."""
    n = search.instance.n
    if n <= 3:  # there is only one tour
        search.lower_bound = search.offer(np.arange(n))
        return None
    with suppress(NoneFoundError):
        # First a good tour, since the shorter it is, the fewer edges survive.
        if n >= SEARCHED_FROM:
            core_graph(search)
        else:
            eliminate(search, PROBING_WORK)
        return eliminate(search, math.inf, branches=0, keep_ties=True).survivors
    return None
