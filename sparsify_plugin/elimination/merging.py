"""Tour merging (Cook and Seymour, 2003): the best tour among the edges of a few good ones.

EAX applies one AB-cycle at a time, and so misses gains that need several at once, as between
clusters. Branch and cut finds those. It is quick here, since few cities have any choice.
"""

from collections.abc import Sequence

import numpy as np

from .._runtime import Array
from ..heuristics import Search, greedy_tour
from ..problem import MATRIX, Instance, Space, fixed_among, fixed_table, tour_edges, union
from .parameters import ELIMINATION
from .proving import eliminate


def merge_tours(search: Search, elites: Sequence[Sequence[Array]]) -> None:
    """Merge the best tour with ever more of each population's, for as long as that finishes."""
    for most in ELIMINATION.merged_tours:
        if not _merged(search, [tour for elite in elites for tour in elite[:most]]):
            return


def _merged(search: Search, tours: Sequence[Array]) -> bool:
    """Offer the best tour that is found in the union; return whether it has no better one."""
    instance, best = search.instance, search.best.tour
    if best is None or search.on_target:
        return False
    edges = union(*map(tour_edges, (best, *tours)))
    lengths = instance.lengths(edges)
    edges, lengths = edges[lengths < np.inf], lengths[lengths < np.inf]
    has_choice = np.bincount(edges.ravel(), minlength=instance.n) > 2
    places = np.flatnonzero(has_choice[best])
    cities, count = best[places], len(places)
    if not 4 < count <= ELIMINATION.most_nodes:
        return count <= 4

    # Those cities go by their order in the best tour. A path of others becomes a fixed edge.
    number = np.full(instance.n, -1)
    number[cities] = own = np.arange(count)
    steps, inside = tour_edges(own), has_choice[edges].all(axis=1)
    is_path = (np.roll(places, -1) - places) % instance.n > 1
    fixed = steps[is_path | fixed_among(instance.space, cities[steps])]
    missing = 4 * float(np.abs(lengths[inside]).sum()) + 1
    matrix = np.full((count, count), missing)
    for (a, b), values in ((number[edges[inside]].T, lengths[inside]), (fixed.T, 0)):
        matrix[a, b] = matrix[b, a] = values
    np.fill_diagonal(matrix, 0)
    space = Space(MATRIX, matrix, fixed_table(count, fixed), missing=missing)
    small = Search(
        Instance("union", "EXPLICIT", space, None, None, missing), search.seed, search.workers
    )

    small.offer(own)
    try:
        return eliminate(small, ELIMINATION.merging_work).tolerance is not None
    finally:
        assert small.best.tour is not None
        chosen = cities[tour_edges(small.best.tour)]
        search.offer(greedy_tour(instance.space, np.concatenate((edges[~inside], chosen))))
