"""Writing a recorded proof for `verify`. docs/certificates.md describes the format."""

from typing import Any

from ...problem import Reduction
from .costs import WholeCosts
from .proof_log import ProofLog


def certificate_of(
    reduction: Reduction, log: ProofLog, costs: WholeCosts, shift: int, cutoff: int
) -> dict[str, Any]:
    """The proof that no tour of an unnarrowed `reduction` costs less than `cutoff`."""
    from fractions import Fraction

    common = Fraction(costs.low) / 2
    if not costs.exact:  # such a cost may be a unit above what exact arithmetic gives
        common -= Fraction(costs.unit)
    shifts = [0] * len(costs.city)
    if reduction.shifts is not None:
        shifts = reduction.shifts[costs.city].tolist()
    content = {
        "order": costs.city.tolist(),
        "potentials": [str(Fraction(each) + common) for each in shifts],
        "scale": str(costs.scale),
        "dual_bits": shift,
        "cutoff": cutoff,
        "cuts": log.cuts,
        "steps": log.steps,
    }
    if reduction.copies is not None:
        content["copies"] = reduction.copies.first[reduction.copies.place].tolist()
    return content
