"""The files that a call was asked to write. A failure becomes a warning: the tour is kept."""

import json
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .._basics import write_files
from .._runtime import OutOfTimeError
from ..errors import InputError
from ..problem import Reduction
from .bounding import Bounder
from .request import Request
from .solution import Solution, relative_gap
from .state import Ending
from .status import OPTIMAL


def with_files_written(
    request: Request, reduction: Reduction, ending: Ending, bounder: Bounder, solution: Solution
) -> Solution:
    """Write the solver's own files and the certificate. The solution gets the time and warnings."""
    warnings, cpu = [], time.process_time()
    try:
        request.solver.write_files(request.options.own, solution.tour, solution.length)
    except InputError as error:
        warnings.append(f"The tour file was not written. {error}")
    if request.certificate is not None:
        try:
            content = _certificate(request, reduction, ending, bounder, solution)
            text = json.dumps(content, separators=(",", ":")) + "\n"
            write_files({Path(request.certificate): text})
        except InputError as error:
            warnings.append(f"No certificate was written. {error}")
        except OutOfTimeError:
            warnings.append("No certificate was written. The call was stopped first.")
    return replace(
        solution,
        warnings=(*solution.warnings, *warnings),
        seconds=time.monotonic() - request.began,
        cpu_seconds=solution.cpu_seconds + time.process_time() - cpu,
    )


def _certificate(
    request: Request, reduction: Reduction, ending: Ending, bounder: Bounder, solution: Solution
) -> dict[str, Any]:
    """Of optimality if there is one; or else, if the user asked for a bound, of that."""
    if request.watch is not None:
        request.watch.begin("certificate")
    _check_for_stop(request)
    if not request.options.wants_bound:
        return _of_optimality(request, reduction, ending, solution)
    has_steps = ending.proof is not None and ending.proof.certificate is not None
    if has_steps or request.task.n <= 3:
        try:
            return _of_optimality(request, reduction, ending, solution)
        except InputError:
            pass  # the lengths were rounded too coarsely, and the bound may do better
    return bounder.certificate()


def _of_optimality(
    request: Request, reduction: Reduction, ending: Ending, solution: Solution
) -> dict[str, Any]:
    """Raises `InputError` unless the checker finds that it proves what was asked for."""
    from ..checkers.bound import proved_bound
    from ..checkers.optimality import proved_length, sealed

    task, proof, tour = request.task, ending.proof, ending.best.tour
    if proof is None or tour is None or solution.status != OPTIMAL:
        raise InputError("The tour was not proved.")
    content = proof.certificate(reduction) if proof.certificate else {}
    content["instance"] = task.fingerprint
    content["tour"] = reduction.tour_out(tour).tolist()
    certificate, poll = sealed(content), partial(_check_for_stop, request)
    if request.options.gap:
        bound = proved_bound(task, certificate, poll)
        if relative_gap(solution.length, bound) > request.options.gap:
            raise InputError("The proof is about rounded lengths, and leaves more than the gap.")
        return certificate
    try:
        proved_length(task, certificate, poll)
    except InputError:
        if solution.tolerance and not task.rounding.relative:
            raise InputError("The lengths span too wide a range.") from None
        raise
    return certificate


def _check_for_stop(request: Request) -> None:
    """The time limit does not end the check, which would waste the proof; but the user may."""
    if request.workers.cancelled.is_set():
        raise OutOfTimeError
