"""The one place where a proof becomes a status."""

import math

from sparsify_plugin.heuristics import Best
from sparsify_plugin.problem import Reduction, road_count

from ..solvers.search import Proof

OPTIMAL = "optimal"
OPTIMAL_ON_GRAPH = "optimal_on_graph"
HEURISTIC = "heuristic"
TIME_LIMIT = "time_limit"

LOOSE = 1e-3  # of the length: a proof with a larger tolerance says less than a heuristic tour does


def status_of(reduction: Reduction, best: Best, proof: Proof | None) -> str:
    """The status of exactly this tour. A `proof` of None means that time ran out."""
    if proof is None:
        return TIME_LIMIT
    if proof.length == -math.inf or best.length > proof.length + reduction.error(proof.length):
        return HEURISTIC
    if proof.graph is None or len(proof.graph.edges) == road_count(reduction.reduced):
        return OPTIMAL
    return OPTIMAL_ON_GRAPH if proof.graph.holds(best.tour) else HEURISTIC


def tolerance_of(reduction: Reduction, best: Best, proof: Proof) -> float:
    """By how much, in the user's units, a tour that `proof` covers may still be shorter."""
    lowest = best.value
    if not proof.exact:
        lowest = min(lowest, reduction.bound_out(proof.length - proof.tolerance))
    tolerance = float(gap := best.value - lowest)
    tolerance = tolerance if tolerance >= gap else math.nextafter(tolerance, math.inf)
    return tolerance + reduction.original.asymmetry


def looseness_warnings(tolerance: float, length: float) -> tuple[str, ...]:
    """A proof that says next to nothing must not pass in silence."""
    if tolerance <= LOOSE * abs(length):
        return ()
    return (
        f"The proof is about rounded lengths, so a tour may be shorter by {tolerance:.3g}, where "
        f"this one measures {length:.6g}. The lengths span too wide a range: if the largest stand "
        "for missing roads, write inf in their place.",
    )
