"""The edges of the first LP, and tours from an LP's solution, which need no population."""

import numpy as np

from .._runtime import Array
from ..candidates import listed_edges
from ..heuristics import Search, candidate_lists, greedy_tour, polished
from ..problem import Instance, ScoredEdges, city_ranks, fixed_pairs, union
from .lp import REDUCED, VALUE, WORK
from .parameters import ELIMINATION
from .relaxation import Relaxation


def core_edges(instance: Instance) -> Array:
    """Each city's nearest edges, shortest first, once any fee per city has been taken off."""
    n, lengths = instance.n, instance.matrix()
    a, b = fixed_pairs(instance.space).T
    lengths[a, b] = lengths[b, a] = np.inf
    np.fill_diagonal(lengths, np.inf)
    if instance.space.hub:
        lengths[-1] = lengths[:, -1] = np.inf
    if instance.coordinates is None:
        fee = np.nan_to_num(lengths.min(axis=1), posinf=0.0)
        lengths -= (fee + fee[:, None]) / 2
    k = min(ELIMINATION.nearest, n - 1)
    edges = union(listed_edges(np.argsort(lengths, axis=1, kind="stable")[:, :k]))
    own = lengths[tuple(edges.T)]
    return edges[np.argsort(own, kind="stable")[: np.count_nonzero(own < np.inf)]]


def lp_ranking(relaxation: Relaxation) -> ScoredEdges:
    """Each city's best edges by their values and reduced costs, with the duals as penalties."""
    n, lp = relaxation.n, relaxation.lp
    order = np.lexsort((relaxation.of_edges(REDUCED), -relaxation.of_edges(VALUE).round(3)))
    edges = lp.ends[order].astype(np.int32)
    ranks = city_ranks(n, edges, np.arange(len(edges)))
    relaxation.bound()
    penalties = relaxation.duals[:n] / float(2**relaxation.shift * relaxation.costs.scale)
    return ScoredEdges(edges, 1 / (1 + ranks), None, penalties).rows(
        ranks < 2 * ELIMINATION.nearest
    )


def offer_lp_tour(search: Search, relaxation: Relaxation, number: int) -> None:
    """Take the LP's edges greedily, and search among them."""
    space, ranking = search.instance.space, lp_ranking(relaxation)
    assert ranking.penalties is not None
    lists, kicks = (
        candidate_lists(space, ranking.penalties, ranking.edges),
        int(ELIMINATION.kicks_per_node * relaxation.n),
    )
    search.offer(
        polished(
            lists, greedy_tour(space, ranking.edges), kicks, search.seed + number, search.workers
        )
    )
    relaxation.lp.counts[WORK] += 30_000 * kicks
    search.lp_ranking = ranking if number <= 1 else search.lp_ranking  # later nodes are one-sided
