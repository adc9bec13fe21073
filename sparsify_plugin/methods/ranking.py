"""Ranking the neighbourhood, which is where the voting tours search."""

from dataclasses import dataclass

import numpy as np

from ..graphs import Draft
from ..instances import Space, ascending, city_ranks
from ..runtime import Array, Workers
from ..steps import QUICK, local_cycles, nearness, neighbourhood, node_penalties
from ..tours import penalised_lengths

FREQUENCY_WEIGHT = 0.25  # in the ranking, against alpha-nearness; at a half, more edges are lost
REFINEMENT = np.geomspace(0.1, 0.005, 70)  # sizes of further ascent steps, on the voted graph


@dataclass(frozen=True)
class Steps:
    """The steps of the default method; the benchmark turns them off one at a time."""

    frequency: bool = True
    penalties: bool = True
    voting: bool = True


def ranked_edges(space: Space, steps: Steps, workers: Workers) -> Draft:
    """Score edges in (0, 1] by a blend of their ranks by alpha-nearness and by frequency."""
    near = neighbourhood(space, workers)
    n, edges = len(space.data), near.edges

    def by_nearness() -> tuple[Array, Array]:
        penalties = node_penalties(space, near.core, workers) if steps.penalties else np.zeros(n)
        costs = penalised_lengths(space, penalties, edges)
        cheapest_first = ascending(costs)
        alpha = nearness(n, edges, costs, cheapest_first)
        return penalties, city_ranks(n, edges, cheapest_first[ascending(alpha[cheapest_first])])

    if not steps.frequency:
        penalties, ranks = by_nearness()
        return Draft(edges, 1 / (1 + ranks), None, penalties)
    (penalties, ranks), local = workers.both(
        by_nearness, lambda: local_cycles(space, edges, len(edges) // 2, QUICK, workers)
    )
    ranks = ranks + FREQUENCY_WEIGHT * (city_ranks(n, edges, ascending(-local.scores)) - ranks)
    return Draft(edges, 1 / (1 + ranks), None, penalties, local.cycles)
