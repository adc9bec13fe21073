"""Running the stages so that the deadline, or Ctrl-C, ends the call at once.

They run on another thread, because no check inside them could interrupt a compilation.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from sparsify_plugin.errors import SolverError
from sparsify_plugin.graphs import Graph
from sparsify_plugin.methods import MethodOptions, build_graph
from sparsify_plugin.runtime import Array
from sparsify_plugin.steps import held_karp
from sparsify_plugin.tours import rough_tour

from ..processes.supervisors import end_idle
from ..solvers import SOLVERS
from ..solvers.search import Best, Proof, Search
from .background import Background
from .options import SolveOptions
from .stages import run_stages

INLINE_UP_TO = 250  # cities; there a thread costs more than Ctrl-C could wait
GRACE_SECONDS = 0.3  # after the deadline, for killing the solver and clearing its folder


class Ending(NamedTuple):
    """How a search ended, read at one moment: a stage that overran may still be reporting."""

    best: Best
    proof: Proof | None  # None if time ran out
    bound: float  # -inf if none is known
    improvised: bool


def run_in_time(search: Search, options: SolveOptions, request: Graph | str) -> Ending:
    """Run the stages, and the lower bound if one was asked for."""
    instance, workers, limit = search.instance, search.workers, options.time_limit
    if limit is None and not options.bound and instance.n <= INLINE_UP_TO:
        proof: Proof | None = run_stages(search, SOLVERS[options.solver], request)
        return Ending(search.best, proof, search.lower_bound, False)
    instance.lengths([])  # compile this now; later, a stage might be holding the compiler
    stages = Background(lambda: run_stages(search, SOLVERS[options.solver], request))
    try:
        bound = Background(lambda: held_karp(instance, workers)) if options.bound else None
        spare = [] if limit is None else _spare_tours(search, stages, request, limit)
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


def _spare_tours(
    search: Search, stages: Background[Proof], request: Graph | str, limit: float
) -> list[Array | None]:
    """Tours to fall back on, if the stages have none at half time. One may be added later."""
    instance, deadline = search.instance, search.workers.deadline
    stages.wait(deadline - limit / 2)
    if search.best.tour is not None or stages.done:
        return []
    spare: list[Array | None] = [rough_tour(instance)]
    if request in ("full", "frequency"):  # other methods are about to have a better one
        workers = replace(search.workers, threads=1, hurry_at=deadline - limit / 5)
        Background(lambda: spare.append(build_graph(instance, MethodOptions("knn"), workers).tour))
    return spare


def _settle_for_less(search: Search, spare: list[Array | None], limit: float) -> bool:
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
