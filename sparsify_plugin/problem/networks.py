"""Road networks: only the given edges exist, and memory follows their number."""

import numpy as np

from .._runtime import Array
from .distances import ROADS, Space
from .edges import edge_keys, locate, union
from .matrices import ROUNDING, matrix_space, missing_length, rounding_of_merging
from .numbers import LARGEST_LENGTH, all_whole, rounding_of_long_numbers
from .road_tables import road_table
from .rounding import Rounding

DENSE_SHARE = 0.25  # of all pairs; from here a matrix is as small as a list, and faster


def network_space(
    n: int, edges: Array, lengths: Array, directed: bool, places: Array | None = None
) -> Space:
    """Of several roads between two cities, the shortest counts. `places` is a map, if known."""
    real = (edges[:, 0] != edges[:, 1]) & (lengths < LARGEST_LENGTH)
    edges, lengths = edges[real], lengths[real]
    if not directed:
        edges, lengths = np.concatenate((edges, edges[:, ::-1])), np.tile(lengths, 2)
    keys = edge_keys(edges, directed=True)
    order = np.lexsort((lengths, keys))
    order = order[np.diff(keys[order], prepend=-1) > 0]
    edges, lengths = edges[order], lengths[order]
    if len(edges) >= DENSE_SHARE * n * (n - 1):
        matrix = np.full((n, n), np.inf)
        matrix[tuple(edges.T)] = lengths
        return matrix_space(matrix)
    missing = missing_length(n, lengths.min(initial=0.0), lengths.max(initial=0.0))
    places = _rough_map(n, edges, lengths) if places is None else places
    return Space(ROADS, places, roads=road_table(n, edges, lengths), missing=missing)


def network_rounding(n: int, edges: Array, lengths: Array, directed: bool) -> Rounding:
    """What `network_space` loses: the last digits of long numbers, and the longer of two ways.

    Where the two directions of a two-way road differ by noise, a tour may travel either.
    """
    real = (edges[:, 0] != edges[:, 1]) & (lengths < LARGEST_LENGTH)
    edges, lengths = edges[real], lengths[real]
    rounding = rounding_of_long_numbers(lengths, n)
    upwards = edges[:, 0] < edges[:, 1]
    if directed or upwards.all() or not upwards.any() or all_whole(lengths):
        return rounding
    there, back = both_ways(edges, lengths)
    kept = np.fmin(there, back)
    by_noise = there - kept <= 2 * ROUNDING * np.abs(kept)
    return rounding.plus(rounding_of_merging(np.where(by_noise, there, kept), kept, n))


def _rough_map(n: int, edges: Array, lengths: Array) -> Array:
    """Each city's distance by road from three cities that lie far apart."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    positive = lengths - min(lengths.min(initial=0.0), 0)
    per_road = (positive.mean() if len(positive) else 0) / 100  # so that no road is free
    links = csr_matrix((positive + per_road + 1e-90, tuple(edges.T)), (n, n))
    columns, landmark = [], 0
    for _ in range(4):  # the first search only finds a city on the rim
        columns.append(np.nan_to_num(dijkstra(links, False, landmark), posinf=0.0))
        landmark = int(np.min(columns[1:] or columns, axis=0).argmax())
    return np.column_stack(columns[1:])


def both_ways(edges: Array, lengths: Array) -> tuple[Array, Array]:
    """For each of the directed `edges`, the shortest length there, and back: NaN if not listed."""
    listed = union(edges, directed=True)
    rows = locate(listed, edges, directed=True)
    shortest = np.full(len(listed) + 1, np.nan)  # row -1, for an edge that is not listed, stays NaN
    np.fmin.at(shortest, rows[rows >= 0], lengths[rows >= 0])
    return shortest[rows], shortest[locate(listed, edges[:, ::-1], directed=True)]
