"""Ranking the neighbourhood by alpha-nearness and by frequency, for the local search."""

from ..._runtime import Array, Workers
from ...problem import ScoredEdges, Space, ascending, city_ranks
from .local_frequency import QUICK, local_cycles
from .neighbours import neighbourhood
from .parameters import ASCENT, NEIGHBOURHOOD, Schedule
from .penalties import node_penalties
from .spanning_trees import nearness, penalised_lengths


def ranked_edges(
    space: Space, workers: Workers, frequency: bool, schedule: Schedule = ASCENT.first
) -> ScoredEdges:
    """Score edges in (0, 1] by their rank by alpha-nearness, and perhaps by frequency."""
    near = neighbourhood(space, workers)
    n, edges = len(space.data), near.edges

    def by_nearness() -> tuple[Array, Array]:
        penalties = node_penalties(space, near.core, workers, schedule)
        costs = penalised_lengths(space, penalties, edges)
        cheapest_first = ascending(costs)
        alpha = nearness(n, edges, costs, cheapest_first)
        return penalties, city_ranks(n, edges, cheapest_first[ascending(alpha[cheapest_first])])

    if not frequency:
        penalties, ranks = by_nearness()
        return ScoredEdges(edges, 1 / (1 + ranks), None, penalties)
    (penalties, ranks), local = workers.both(
        by_nearness, lambda: local_cycles(space, edges, len(edges) // 2, QUICK, workers)
    )
    ranks = ranks + NEIGHBOURHOOD.frequency_weight * (
        city_ranks(n, edges, ascending(-local.scores)) - ranks
    )
    return ScoredEdges(edges, 1 / (1 + ranks), None, penalties, local.cycles)
