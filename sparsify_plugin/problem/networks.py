"""Road networks: only the given edges exist, and memory follows their number."""

import numpy as np

from .._runtime import Array
from .distances import ROADS, Space
from .edges import edge_keys, locate, union
from .matrices import LARGEST_LENGTH, matrix_space, missing_length
from .road_tables import road_table

MOST_CITIES = 100_000_000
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


def _rough_map(n: int, edges: Array, lengths: Array) -> Array:
    """Each city's distance by road from three cities that lie far apart."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    positive = lengths - min(lengths.min(initial=0.0), 0)
    links = csr_matrix(
        (positive + (positive.mean() if len(positive) else 0) / 100 + 1e-90, tuple(edges.T)), (n, n)
    )
    columns, landmark = [], 0
    for _ in range(4):
        columns.append(np.nan_to_num(dijkstra(links, False, landmark), posinf=0.0))
        landmark = int(np.min(columns[1:] or columns, axis=0).argmax())
    return np.column_stack(columns[1:])


def both_ways(edges: Array, lengths: Array) -> tuple[Array, Array]:
    """For each of the directed `edges`, the shortest length there, and back: NaN if not listed."""
    listed = union(edges, directed=True)
    shortest, rows = np.full(len(listed) + 1, np.nan), locate(listed, edges, directed=True)
    np.fmin.at(shortest, rows[rows >= 0], lengths[rows >= 0])
    return shortest[rows], shortest[locate(listed, edges[:, ::-1], directed=True)]
