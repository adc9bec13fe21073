"""Running the stages so that the deadline, or Ctrl-C, ends the call at once.

They run on another thread, because no check inside them could interrupt a compilation.
"""

import time
from dataclasses import replace

from sparsify_plugin.arrays import Array
from sparsify_plugin.bound import held_karp
from sparsify_plugin.errors import SolverError
from sparsify_plugin.graph import Graph
from sparsify_plugin.sparsifier import Options, build_graph

from . import supervisors
from .background import Background
from .reserve import rough_tour
from .search import Search
from .solution import TIME_LIMIT
from .stages import run_stages

GRACE_SECONDS = 0.3  # after the deadline, for killing the solver and clearing its folder


def run_in_time(search: Search, request: Graph | str, initial: Array | None) -> float | None:
    """Leave a tour in `search`, and return the lower bound if one was asked for."""
    instance, workers, limit = search.instance, search.workers, search.options.time_limit
    instance.lengths([])  # compile this now; later, a stage might be holding the compiler
    stages = Background(lambda: run_stages(search, request, initial))
    try:
        bound = Background(lambda: held_karp(instance, workers)) if search.options.bound else None
        spare = [] if limit is None else _spare_tours(search, stages, request, limit)
        stages.result(workers.deadline + GRACE_SECONDS)
        if search.status == TIME_LIMIT:
            _settle_for_less(search, spare)
        value = bound.result(workers.deadline) if bound else None
        if bound and value is None:
            search.warnings.append("Time ran out before the bound was known. Raise time_limit.")
        return value
    except BaseException:
        workers.cancelled.set()
        stages.wait(time.monotonic() + GRACE_SECONDS)
        supervisors.end_idle()
        raise


def _spare_tours(
    search: Search, stages: Background[None], request: Graph | str, limit: float
) -> list[Array | None]:
    """Tours to fall back on, if the stages have none at half time. One may be added later."""
    instance, deadline = search.instance, search.workers.deadline
    stages.wait(deadline - limit / 2)
    if search.tour is not None or stages.done:
        return []
    spare: list[Array | None] = [rough_tour(instance)]
    if request in ("full", "frequency"):  # other methods are about to have a better one
        workers = replace(search.workers, threads=1, hurry_at=deadline - limit / 5)
        Background(lambda: spare.append(build_graph(instance, Options("knn"), workers).tour))
    return spare


def _settle_for_less(search: Search, spare: list[Array | None]) -> None:
    ran_out = f"The time limit of {search.options.time_limit:g} s ran out"
    if search.tour is not None:
        search.warnings.append(f"{ran_out}; this is the best tour found by then.")
        return
    search.improvised = True
    for tour in spare or [rough_tour(search.instance)]:
        search.offer(tour)
    if search.tour is None:
        raise SolverError(f"{ran_out} before a tour over the roads was found. Raise time_limit.")
    search.warnings.append(
        f"{ran_out} before the solver had a tour, so this one is only a quick construction. "
        "Raise time_limit (the first call after installing also has to compile)."
    )
