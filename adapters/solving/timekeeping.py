"""Running the stages so that the deadline, or Ctrl-C, ends the call at once.

They run on another thread, because no check inside them could interrupt a compilation.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sparsify_plugin._runtime import Array, OutOfTimeError
from sparsify_plugin.candidates import held_karp_bound
from sparsify_plugin.errors import SolverError
from sparsify_plugin.heuristics import Best, NoneFoundError, Search, rough_tour
from sparsify_plugin.methods import MethodOptions, build_graph
from sparsify_plugin.problem import Graph

from .._process.supervisors import end_idle
from ..solvers.search import Proof, SolverSearch
from .background import Background
from .request import COMPLETE, Request

INLINE_UP_TO = 250  # cities; there a thread costs more than Ctrl-C could wait
GRACE_SECONDS = 0.3  # after the deadline, for killing the solver and clearing its folder


class Ending(NamedTuple):
    """How a search ended, read at one moment: a stage that overran may still be reporting."""

    best: Best
    proof: Proof | None  # None if time ran out
    bound: float  # -inf if none is known
    improvised: bool


def run_in_time(
    request: Request, search: SolverSearch, search_stages: Callable[[], Proof]
) -> Ending:
    """Run the stages, and the lower bound if one was asked for."""
    options, work = request.options, partial(_within_own_limit, request, search, search_stages)
    instance, workers, limit = search.instance, search.workers, options.time_limit
    if limit is None and not options.bound and instance.n <= INLINE_UP_TO:
        proof: Proof | None = work()
        return Ending(search.best, proof, search.lower_bound, False)
    instance.lengths([])  # compile this now; later, a stage might be holding the compiler
    stages = Background(work)
    try:
        bound = Background(lambda: held_karp_bound(instance, workers)) if options.bound else None
        spare = [] if limit is None else _spare_tours(search, stages, request.graph, limit)
        proof = stages.result(workers.deadline + GRACE_SECONDS)
        improvised = proof is None and _settle_for_less(search, spare, limit or 0)
        best, value = search.best, bound.result(workers.deadline) if bound else None
        value = max(search.lower_bound, -math.inf if value is None else value)
        if bound and value == -math.inf:
            search.warnings.append("Time ran out before the bound was known. Raise time_limit.")
        return Ending(best, proof, value, improvised)
    except BaseException:
        workers.cancelled.set()
        stages.wait(time.monotonic() + GRACE_SECONDS)
        end_idle()
        raise


def _within_own_limit(request: Request, search: Search, stages: Callable[[], Proof]) -> Proof:
    """A limit among the solver's own options ends the search without a warning; any tour counts."""
    workers, proof = search.workers, Proof()
    deadline = time.monotonic() + request.solver.own_limit(request.options.own)
    if deadline < workers.deadline:
        search.workers = replace(workers, deadline=deadline)
    try:
        proof = stages()
    except OutOfTimeError:
        if search.workers is workers or workers.late:
            raise
        if search.best.tour is None:
            search.offer(rough_tour(search.instance))
    if search.best.tour is None:
        raise NoneFoundError(proved=False)
    return proof


def _spare_tours(
    search: SolverSearch, stages: Background[Proof], graph: Graph | str, limit: float
) -> list[Array | None]:
    """Tours to fall back on, if the stages have none at half time. One may be added later."""
    instance, deadline = search.instance, search.workers.deadline
    stages.wait(deadline - limit / 2)
    if search.best.tour is not None or stages.done:
        return []
    spare: list[Array | None] = [rough_tour(instance)]
    if graph in (COMPLETE, "frequency"):  # other methods are about to have a better one
        workers = replace(search.workers, threads=1, hurry_at=deadline - limit / 5)
        Background(lambda: spare.append(build_graph(instance, MethodOptions("knn"), workers).tour))
    return spare


def _settle_for_less(search: SolverSearch, spare: list[Array | None], limit: float) -> bool:
    """Warn that time ran out. Return whether the tour had to be improvised."""
    ran_out = f"The time limit of {limit:g} s ran out"
    if search.best.tour is not None:
        search.warnings.append(f"{ran_out}; this is the best tour found by then.")
        return False
    for tour in spare or [rough_tour(search.instance)]:
        search.offer(tour)
    if search.best.tour is None:
        raise SolverError(f"{ran_out} before a tour over the roads was found. Raise time_limit.")
    search.warnings.append(
        f"{ran_out} before the solver had a tour, so this one is only a quick construction. "
        "Raise time_limit (the first call after installing also has to compile)."
    )
    return True
