"""Tours from an LP's solution, which need no population."""

import numpy as np

from ...problem import ScoredEdges, city_ranks
from ...search import Search, candidate_lists, greedy_tour, polished
from .parameters import ELIMINATION
from .relaxation import Relaxation

_RANKED_PER_CITY = 12
_WORK_PER_KICK = 30_000


def lp_ranking(relaxation: Relaxation) -> ScoredEdges:
    """Each city's best edges by their values and reduced costs, with the duals as penalties."""
    n = relaxation.n
    reduced = relaxation.lp.variables.reduced[: len(relaxation.ends)]
    order = np.lexsort((reduced, np.rint(-1000 * relaxation.values)))
    edges = relaxation.costs.edges_of(relaxation.ends.take(order, axis=0))
    ranks = city_ranks(n, edges, np.arange(len(edges)))
    best = ranks < _RANKED_PER_CITY
    relaxation.bound()
    penalties = relaxation.in_lengths(relaxation.degree_duals()[relaxation.costs.place])
    return ScoredEdges(edges[best], 1 / (1 + ranks[best]), None, penalties)


def offer_lp_tour(search: Search, relaxation: Relaxation, node_number: int) -> None:
    """Take the LP's edges greedily, and improve that tour by 3-opt among them."""
    space, ranking = search.instance.space, lp_ranking(relaxation)
    assert ranking.penalties is not None
    lists = candidate_lists(space, ranking.penalties, ranking.edges)
    kicks = int(ELIMINATION.kicks_per_node * relaxation.n)
    tour = greedy_tour(space, ranking.edges)
    search.offer(polished(lists, tour, kicks, search.seed + node_number, search.workers))
    relaxation.add_work(_WORK_PER_KICK * kicks)
    if node_number <= 1:  # below the root, an LP describes only one side of a branch
        search.lp_ranking = ranking
