"""Writing the duals of a bound for `verify_bound`. docs/certificates.md describes the format."""

from fractions import Fraction
from typing import Any

from ...problem import Reduction
from ..cuts.store import written_out
from .duals import DualSolution


def _listed_cuts(solution: DualSolution) -> list[dict[str, Any]]:
    duals = enumerate(solution.duals.tolist())
    return [{"dual": dual, **written_out(solution.cuts, c)} for c, dual in duals if dual]


def bound_certificate(
    reduction: Reduction, solution: DualSolution | None, bound: float
) -> dict[str, Any]:
    """The proof of `bound`, in the user's lengths. Up to three nodes need no `solution`."""
    assert reduction.copies is None and reduction.rescaling == ((), 1.0), (
        "the checker knows neither"
    )
    content: dict[str, Any] = {
        "instance": reduction.original.fingerprint,
        "bound": str(Fraction(bound)),
    }
    if solution is None:
        return content
    content["order"] = solution.city.tolist()
    content["scale"] = str(Fraction(solution.scale))
    content["potentials"] = solution.potentials.tolist()
    if reduction.shifts is not None:
        content["shifts"] = [
            str(Fraction(each)) for each in reduction.shifts[solution.city].tolist()
        ]
    content["cuts"] = _listed_cuts(solution)
    return content
