"""The best tour known, and the edges that survive the safe elimination against it."""

import math
from contextlib import suppress

import numpy as np

from ..._runtime import Workers
from ...errors import SolverError
from ...problem import Instance, ScoredEdges, every_edge
from ...proof.exact import ELIMINATION, eliminate
from ...search import Decomposition, NoneFoundError, Search, core_graph, wants_decomposition
from ...search.sizes import SMALL
from .options import MethodOptions

PROBING_WORK = 2e8  # a tenth of a second, which proves most small instances outright


def scored_edges(instance: Instance, options: MethodOptions, workers: Workers) -> ScoredEdges:
    """The graph of `sparsify(instance, "safe")` and of `safe_graph`."""
    search = Search(instance, int(options.seed), workers)
    survivors = _survivors(search) or every_edge(instance.n)
    details = {"lower_bound": search.lower_bound}
    return ScoredEdges(
        survivors.edges, survivors.scores, search.best.tour, details=details
    ).tidied()


def _survivors(search: Search) -> ScoredEdges | None:
    """None if no edge could be ruled out."""
    n = search.instance.n
    if n <= 3:  # there is only one tour
        search.lower_bound = search.offer(np.arange(n))
        return None
    with suppress(NoneFoundError):
        # First a good tour, since the shorter it is, the fewer edges survive.
        if n <= SMALL // 2:
            eliminate(search, PROBING_WORK)
        elif wants_decomposition(search, shared=False):
            Decomposition(search, None).run()
        else:
            core_graph(search)
        if n > ELIMINATION.most_nodes:
            return _first_order_survivors(search)
        return eliminate(search, math.inf, branches=0, keep_ties=True, thorough=True).survivors
    return None


def _first_order_survivors(search: Search) -> ScoredEdges:
    """The root ends where the simplex would take over."""
    from ...proof.bound import surviving_edges
    from ...proof.exact import first_order_lp

    if search.best.tour is None:
        raise SolverError("No tour was found, so no edge can be ruled out. Try another seed.")
    lp, length = first_order_lp(search), search.best.length
    # The rounding of the instance, or of this sum, could hide a shorter tour.
    longest = length + search.instance.rounding.margin(length)
    return surviving_edges(lp, longest + 2 * math.ulp(longest), search.workers)
