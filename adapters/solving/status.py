"""The one place where a proof becomes a status."""

from sparsify_plugin.heuristics import Best
from sparsify_plugin.problem import Instance, road_count

from ..solvers.search import Proof

OPTIMAL = "optimal"
OPTIMAL_ON_GRAPH = "optimal_on_graph"
HEURISTIC = "heuristic"
TIME_LIMIT = "time_limit"


def status_of(instance: Instance, best: Best, proof: Proof | None) -> str:
    """The status of exactly this tour. A `proof` of None means that time ran out."""
    if proof is None:
        return TIME_LIMIT
    if best.length > proof.length:
        return HEURISTIC
    if proof.graph is None or len(proof.graph.edges) == road_count(instance):
        return OPTIMAL
    return OPTIMAL_ON_GRAPH if proof.graph.holds(best.tour) else HEURISTIC
