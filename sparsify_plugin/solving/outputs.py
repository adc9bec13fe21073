"""The files that a call was asked to write. A failure becomes a warning: the tour is kept."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from .._basics import write_files
from ..errors import InputError
from ..problem import Reduction
from .bounding import Bounder
from .request import Request
from .solution import Solution
from .status import OPTIMAL
from .timekeeping import Ending


def write_outputs(
    request: Request, reduction: Reduction, ending: Ending, bounder: Bounder, solution: Solution
) -> Solution:
    """Write the solver's own files and the certificate; return the solution with any warnings."""
    warnings = []
    try:
        request.solver.write_files(request.options.own, solution.tour, solution.length)
    except InputError as error:
        warnings.append(f"The tour file was not written. {error}")
    if request.certificate is not None:
        import json

        try:
            content = _certificate(request, reduction, ending, bounder, solution)
            text = json.dumps(content, separators=(",", ":")) + "\n"
            write_files({Path(request.certificate): text})
        except InputError as error:
            warnings.append(f"No certificate was written. {error}")
    return replace(solution, warnings=(*solution.warnings, *warnings)) if warnings else solution


def _certificate(
    request: Request, reduction: Reduction, ending: Ending, bounder: Bounder, solution: Solution
) -> dict[str, Any]:
    """Of optimality if there is one; or else, if the user asked for a bound, of that."""
    has_steps = ending.proof is not None and ending.proof.certificate is not None
    if request.options.wants_bound and not has_steps and request.task.n > 3:
        return bounder.certificate()
    try:
        return _of_optimality(request, reduction, ending, solution)
    except InputError:
        if not request.options.wants_bound:
            raise
    return bounder.certificate()


def _of_optimality(
    request: Request, reduction: Reduction, ending: Ending, solution: Solution
) -> dict[str, Any]:
    """Raises `InputError` unless the verifier accepts it."""
    from ..checkers.optimality import proved_length, sealed

    proof, tour = ending.proof, ending.best.tour
    if proof is None or tour is None or solution.status != OPTIMAL:
        raise InputError("The tour was not proved.")
    content = proof.certificate(reduction) if proof.certificate else {}
    content["instance"] = request.task.fingerprint
    content["tour"] = reduction.tour_out(tour).tolist()
    certificate = sealed(content)
    try:
        proved_length(request.task, certificate)
    except InputError:
        if solution.tolerance and not request.task.rounding.relative:
            raise InputError("The lengths span too wide a range.") from None
        raise
    return certificate
