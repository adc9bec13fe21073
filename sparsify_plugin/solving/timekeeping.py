"""What a call is left with when its time runs out, or the user stops it.

The stages run on the caller's thread. Between their pieces of work they ask `Workers`, and raise
`OutOfTimeError` if the call is to end. Their best tour and bound are then still in the search.
"""

import time
from collections.abc import Callable

from .. import search as heuristics
from .._runtime import OutOfTimeError, Workers
from ..errors import SolverError
from ..search import NoneFoundError
from ..search.sizes import LARGE
from .request import Request
from .state import Ending, Proof, SolverSearch


def run_in_time(request: Request, search: SolverSearch, stages: Callable[[], Proof]) -> Ending:
    """Run the stages until they end, or something ends them."""
    # Two kinds of stop look like the deadline, but are no cause for a warning. One is a limit among
    # the solver's own options. The other is a solver that was stopped because the gap was reached.
    own_deadline = time.monotonic() + request.solver.time_limit(request.options.own)
    proof = Proof()
    is_cut_short = False
    try:
        with search.until(own_deadline), search.workers.keeping_threads():
            proof = stages()
    except OutOfTimeError:
        is_cut_short = True

    if not proof.is_complete and search.workers.cancelled.is_set():
        return _stopped(search)
    by_own_limit = time.monotonic() >= own_deadline and not search.workers.late
    if is_cut_short and not (by_own_limit or search.within_gap()):
        return _timed_out(search, request.options.time_limit or 0)
    if is_cut_short:
        _improvise(search)
    if search.best.tour is None:
        raise NoneFoundError(proved=False)
    return Ending(search.best, proof, search.lower_bound)


def _stopped(search: SolverSearch) -> Ending:
    """The user knows why, so there is no warning."""
    improvised = _improvise(search)
    if search.best.tour is None:
        raise SolverError("The call was stopped before a tour over the roads was found.")
    return Ending(search.best, None, search.lower_bound, stopped=True, improvised=improvised)


def _timed_out(search: SolverSearch, limit: float) -> Ending:
    ran_out = f"The time limit of {limit:g} s ran out"
    improvised = _improvise(search)
    if search.best.tour is None:
        raise SolverError(f"{ran_out} before a tour over the roads was found. Raise time_limit.")
    if improvised:
        finding = " before the solver had a tour, so this one is only a quick construction"
    else:
        finding = "; this is the best tour found by then"
    search.warnings.append(f"{ran_out}{finding}. Raise time_limit to go on for longer.")
    return Ending(search.best, None, search.lower_bound, improvised=improvised)


def _improvise(search: SolverSearch) -> bool:
    """If there is no tour yet, make one in a moment. Return whether that was needed."""
    if search.best.tour is not None:
        return False
    if search.instance.n <= LARGE:  # a local optimum takes only hundredths of a second
        workers, search.workers = search.workers, Workers(1, deadline=0)
        heuristics.offer_quick_tour(search)
        search.workers = workers
    if search.best.tour is None:
        search.offer(heuristics.fallback_tour(search.instance))
    return True
