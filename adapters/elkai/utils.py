"""elkai's helpers for lists of lists."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

from adapters.elkai.calls import ElkaiArgumentError


def path_distance(path: Sequence[int], distance_matrix: Any) -> Any:
    """The length of a round trip.

    Parameters
    ----------
    path, distance_matrix
        The cities, with or without the first one again; and their distances.

    Examples
    --------
    >>> path_distance([0, 2, 1], [[0, 4, 3], [4, 0, 10], [2, 4, 0]])
    11
    """
    stops = [*path] if len(path) == len(distance_matrix) + 1 else [*path, path[0]]
    return sum(distance_matrix[a][b] for a, b in pairwise(stops))


def flatten_matrix(matrix: Any) -> list[Any]:
    """The entries of a matrix, row by row.

    Parameters
    ----------
    matrix : list of lists
        A square of three or more cities.

    Examples
    --------
    >>> flatten_matrix([[0, 4, 3], [4, 0, 10], [2, 4, 0]])[:4]
    [0, 4, 3, 4]
    """
    if len(matrix) < 3 or {len(row) for row in matrix} != {len(matrix)}:
        raise ElkaiArgumentError("Give a square matrix of at least three cities.")
    return [entry for row in matrix for entry in row]


def is_2d_matrix(obj: Any) -> bool:
    """Whether this is a square of Python numbers.

    Parameters
    ----------
    obj : list of lists

    Examples
    --------
    >>> is_2d_matrix([[0, 1]])
    False
    """
    square = all(len(row) == len(obj) for row in obj)
    return square and all(isinstance(entry, int | float) for row in obj for entry in row)


def is_symmetric_matrix(obj: Any) -> bool:
    """Whether both directions of every edge are equal.

    Parameters
    ----------
    obj : list of lists

    Examples
    --------
    >>> is_symmetric_matrix([[0, 1], [1, 0]])
    True
    """
    return all(obj[a][b] == obj[b][a] for a, b in combinations(range(len(obj)), 2))
