"""The edges of the first LP, and tours from an LP's solution, which need no population."""

import numpy as np

from .._runtime import Array
from ..candidates import listed_edges
from ..heuristics import Search, candidate_lists, greedy_tour, polished
from ..problem import Instance, city_ranks, fixed_pairs, union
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
    edges = union(listed_edges(np.argpartition(lengths, k - 1, axis=1)[:, :k]))
    own = lengths[tuple(edges.T)]
    return edges[np.argsort(own, kind="stable")[: np.count_nonzero(own < np.inf)]]


def offer_lp_tour(search: Search, relaxation: Relaxation, number: int) -> None:
    """Take the LP's edges greedily, and search among them, with its duals as penalties."""
    space, n, lp = search.instance.space, relaxation.n, relaxation.lp
    order = np.lexsort((relaxation.of_edges(REDUCED), -relaxation.of_edges(VALUE).round(3)))
    edges = lp.ends[order].astype(np.int32)
    edges = edges[city_ranks(n, edges, np.arange(len(edges))) < 2 * ELIMINATION.nearest]
    penalties = lp.state[REDUCED, len(lp.ends) :][:n] * (relaxation.unit / relaxation.costs.scale)
    lists, kicks = candidate_lists(space, penalties, edges), int(ELIMINATION.kicks_per_node * n)
    search.offer(
        polished(lists, greedy_tour(space, edges), kicks, search.seed + number, search.workers)
    )
    lp.counts[WORK] += 30_000 * kicks
