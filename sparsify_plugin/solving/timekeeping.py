"""Running the stages so that the deadline, or Ctrl-C, ends the call at once.

They run on another thread, because a kernel looks at the clock only between its pieces of work.
"""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from .. import search as heuristics
from .._runtime import Array, OutOfTimeError
from ..errors import SolverError
from ..search import Best, NoneFoundError
from .plan import Plan
from .request import COMPLETE, Request
from .state import Proof, SolverSearch

if TYPE_CHECKING:
    from .background import Background

INLINE_UP_TO = 250  # cities; there a thread costs more than Ctrl-C could wait
GRACE_SECONDS = 0.3  # after the deadline, for killing the solver and clearing its folder


class Ending(NamedTuple):
    """How a search ended, read at one moment: a stage that overran may still be reporting."""

    best: Best
    proof: Proof | None  # None if time ran out
    bound: float  # -inf if none is known
    improvised: bool


def run_in_time(
    request: Request, plan: Plan, search: SolverSearch, stages: Callable[[], Proof]
) -> Ending:
    """Run the stages until they end, or the time does."""
    limit = request.options.time_limit
    if limit is None and search.instance.n <= INLINE_UP_TO:
        proved = _until_stopped(request, search, stages)
        return Ending(search.best, proved, search.lower_bound, False)
    from .background import Background

    given_up_at = _given_up_at(request, plan)
    running = Background(lambda: _until_stopped(request, search, stages))
    cancelled = search.workers.cancelled
    try:
        spare = [] if limit is None else _spare_tours(request, search, running, limit)
        proof = running.result(given_up_at)
        improvised = proof is None and _settle_for_less(search, spare, limit or 0)
        return Ending(search.best, proof, search.lower_bound, improvised)
    except BaseException:
        cancelled.set()
        running.wait(time.monotonic() + GRACE_SECONDS)
        request.solver.release()
        raise


def _given_up_at(request: Request, plan: Plan) -> float:
    """When the caller stops waiting for stages that begin now.

    Reading and reducing a large matrix can use up a short limit. The quick tour takes far less time
    than that did, and is much shorter than an improvised one, so it may take as long again.
    """
    until = request.stop.deadline
    if plan.starts_with_quick_tour:
        now = time.monotonic()
        so_far = now - request.began
        until = max(until, now + so_far)
    return until + GRACE_SECONDS


def _until_stopped(request: Request, search: SolverSearch, stages: Callable[[], Proof]) -> Proof:
    """Run the stages. Two kinds of stop look like a deadline, but are no cause for a warning.

    One is a limit among the solver's own options; the other is a solver that was stopped because
    the gap had been reached.
    """
    own_deadline = time.monotonic() + request.solver.time_limit(request.options.own)
    proof = Proof()
    try:
        with search.until(own_deadline), search.workers.keeping_threads():
            proof = stages()
    except OutOfTimeError:
        by_own_limit = time.monotonic() >= own_deadline and not search.workers.late
        if not (by_own_limit or search.within_gap()):
            raise
        if search.best.tour is None:
            search.offer(heuristics.rough_tour(search.instance))
    if search.best.tour is None:
        raise NoneFoundError(proved=False)
    return proof


def _spare_tours(
    request: Request, search: SolverSearch, running: "Background[Proof]", limit: float
) -> list[Array | None]:
    """Tours to fall back on, if the stages have none at half time. One may be added later."""
    from .background import Background

    instance, deadline = search.instance, request.stop.deadline
    running.wait(deadline - limit / 2)
    if search.best.tour is not None or running.done:
        return []
    spare: list[Array | None] = [heuristics.rough_tour(instance)]
    if request.graph in (COMPLETE, "frequency"):  # other methods are about to have a better one
        from dataclasses import replace

        from ..graphs.methods import MethodOptions, build_graph

        hurry_at = deadline - limit / 5
        workers = replace(search.workers, threads=1, hurry_at=hurry_at, deadline=deadline)
        Background(lambda: spare.append(build_graph(instance, MethodOptions("knn"), workers).tour))
    return spare


def _settle_for_less(search: SolverSearch, spare: list[Array | None], limit: float) -> bool:
    """Warn that time ran out. Return whether the tour had to be improvised."""
    ran_out = f"The time limit of {limit:g} s ran out"
    if search.best.tour is not None:
        search.warnings.append(
            f"{ran_out}; this is the best tour found by then. Raise time_limit to go on for longer."
        )
        return False
    for tour in spare or [heuristics.rough_tour(search.instance)]:
        search.offer(tour)
    if search.best.tour is None:
        raise SolverError(f"{ran_out} before a tour over the roads was found. Raise time_limit.")
    search.warnings.append(
        f"{ran_out} before the solver had a tour, so this one is only a quick construction. "
        "Raise time_limit."
    )
    return True
