"""Tour merging (Cook and Seymour, 2003): the best tour among the edges of a few good ones.

EAX applies one AB-cycle at a time, and so misses gains that need several at once, as between
clusters. Branch and cut finds those. It is quick here, since few cities have any choice.
"""

from collections.abc import Sequence

import numpy as np

from ..._runtime import Array
from ...problem import MATRIX, Instance, Space, fixed_among, fixed_table, tour_edges, union
from ...search import Contraction, Search, contract_paths, greedy_tour
from .parameters import ELIMINATION
from .proving import eliminate


def merge_tours(search: Search, elites: Sequence[Sequence[Array]]) -> None:
    """Merge the best tour with ever more of each population's, for as long as that finishes."""
    for most in ELIMINATION.merged_tours:
        if not _solve_union(search, [tour for elite in elites for tour in elite[:most]]):
            return


def _solve_union(search: Search, tours: Sequence[Array]) -> bool:
    """Offer the best tour that is found in the union; return whether it has no better one."""
    instance, best = search.instance, search.best.tour
    if best is None or search.on_target:
        return False
    edges = union(*map(tour_edges, (best, *tours)))
    edges = edges[instance.lengths(edges) < np.inf]
    has_choice = np.bincount(edges.ravel(), minlength=instance.n) > 2
    contraction = contract_paths(best, has_choice)
    count = len(contraction.cities)
    if count <= 4:
        return True
    if count > ELIMINATION.most_quick_nodes:
        return False

    is_kept = has_choice[edges].all(axis=1)
    small = Search(_contracted(instance, contraction, edges[is_kept]), search.seed, search.workers)
    small.offer(np.arange(count))
    work = float(np.clip(ELIMINATION.merging_share * search.work, *ELIMINATION.merging_work))
    try:
        return eliminate(small, work).tolerance is not None
    finally:  # a better tour counts even if the time has run out
        assert small.best.tour is not None
        chosen = contraction.cities[tour_edges(small.best.tour)]
        search.offer(greedy_tour(instance.space, np.concatenate((edges[~is_kept], chosen))))


def _contracted(instance: Instance, contraction: Contraction, edges: Array) -> Instance:
    """The network of the cities that have a choice: these edges, and a fixed one for each path."""
    count, lengths = len(contraction.cities), instance.lengths(edges)
    missing = 4 * float(np.abs(lengths).sum()) + 1
    matrix = np.full((count, count), missing)
    a, b = contraction.number[edges].T
    matrix[a, b] = matrix[b, a] = lengths

    steps = tour_edges(np.arange(count))
    fixed = steps[contraction.is_path | fixed_among(instance.space, contraction.cities[steps])]
    a, b = fixed.T
    matrix[a, b] = matrix[b, a] = 0
    np.fill_diagonal(matrix, 0)
    space = Space(MATRIX, matrix, fixed_table(count, fixed), missing=missing)
    return Instance("union", "EXPLICIT", space, None, None, missing)
