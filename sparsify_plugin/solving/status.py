"""The one place where a proof becomes a status, a tolerance and a lower bound."""

import math
from typing import NamedTuple

from .. import problem
from ..problem import Instance, Reduction, difference_above
from .state import Ending, Proof

OPTIMAL = "optimal"
OPTIMAL_ON_GRAPH = "optimal_on_graph"
HEURISTIC = "heuristic"
TIME_LIMIT = "time_limit"
STOPPED = "stopped"

LOOSE = 1e-3  # of the length: a proof with a larger tolerance says less than a heuristic tour does


class Claim(NamedTuple):
    """What is known about a tour, in the user's own numbers. See `Solution`."""

    status: str
    tolerance: float
    lower_bound: float | None
    proved_by: str | None


def claim_of(reduction: Reduction, ending: Ending, length: float) -> Claim:
    """For the ending's tour, which the user measures as `length`."""
    status, proof = _status_of(reduction, ending), ending.proof
    bound = ending.bound
    if proof is not None and status == OPTIMAL and not proof.exact:
        # A conversion is slow, and a bound that is no higher than the proof's would add nothing.
        bound = bound if bound > proof.length - proof.tolerance else -math.inf
    bound = reduction.bound_out(bound)
    tolerance, proved_by = 0.0, None
    if proof is not None and status in (OPTIMAL, OPTIMAL_ON_GRAPH):
        task = reduction.original
        if proof.exact:
            lowest = task.bound_for_user(length)
        else:
            lowest = min(length, reduction.bound_out(proof.length - proof.tolerance))
        tolerance, proved_by = _tolerance(task, length, lowest), proof.by
        if status == OPTIMAL:
            bound = max(bound, lowest)
        if tolerance > LOOSE * abs(length):
            status, proved_by = HEURISTIC, None
    return Claim(status, tolerance, None if bound == -math.inf else min(bound, length), proved_by)


def _status_of(reduction: Reduction, ending: Ending) -> str:
    """The status of exactly this tour."""
    best, proof = ending.best, ending.proof
    if proof is None:
        return STOPPED if ending.stopped else TIME_LIMIT
    if proof.length == -math.inf:
        return HEURISTIC
    if best.length > proof.length and best.length - proof.length > _noise(reduction, proof):
        return HEURISTIC
    if proof.graph is None or len(proof.graph.edges) == problem.road_count(reduction.reduced):
        return OPTIMAL
    return OPTIMAL_ON_GRAPH if proof.graph.holds(best.tour) else HEURISTIC


def _noise(reduction: Reduction, proof: Proof) -> float:
    """The best tour by the user's lengths can be this much longer in reduced ones."""
    return reduction.rounding.margin(proof.length)


def _tolerance(task: Instance, length: float, lowest: float) -> float:
    """From the `lowest` that any tour may measure, to the most that this one may."""
    return difference_above(length + _error_of(task, length), lowest)


def _error_of(task: Instance, length: float) -> float:
    """How far `length` can be from the sum of the user's own numbers."""
    error = task.rounding.at(length)
    if task.integral and task.rounding.keeps_whole:
        return math.floor(error)
    return error + math.ulp(length) if error else 0.0  # for the rounding of the sum with `length`


def rounding_warnings(task: Instance, length: float, tolerance: float) -> list[str]:
    """Lost digits, and a proof that says next to nothing, must not pass in silence."""
    warnings = []
    if task.integral and task.rounding.keeps_whole and (error := _error_of(task, length)):
        warnings.append(
            f"Whole numbers from 2^53 (about 9e15) up lose their last digits here, so this tour's "
            f"length can be off by {error:.3g}. Use smaller numbers, or a plain matrix without "
            "revisit, visit or symmetrize."
        )
    if tolerance > LOOSE * abs(length):
        warnings.append(
            f"No proof: under rounded lengths a tour may be shorter by {tolerance:.3g}, "
            f"where this one measures {length:.6g}. The lengths span too wide a range: if the "
            "largest stand for missing roads, write inf in their place."
        )
    return warnings
