"""elkai's older functions, which most programs still call."""

from typing import Any

from adapters.elkai.calls import matrix_tour


def solve_int_matrix(matrix: Any, runs: int = 10, skip_end: bool = True) -> list[int]:
    """The cities in the order of travel, from 0.

    Parameters
    ----------
    matrix : array_like
    runs : int
        Up to 10 it means the default call; each further ten add an independent run.
    skip_end : bool
        Whether to leave out the 0 at the end.

    Examples
    --------
    >>> solve_int_matrix([[0, 4, 3], [4, 0, 10], [2, 4, 0]])
    [0, 2, 1]
    """
    return matrix_tour(matrix, runs) + ([] if skip_end else [0])


def solve_float_matrix(matrix: Any, runs: int = 10, skip_end: bool = True) -> list[int]:
    """The same as `solve_int_matrix`: both take any real numbers.

    Parameters
    ----------
    matrix, runs, skip_end
        See there.

    Examples
    --------
    >>> solve_float_matrix([[0, 0.4, 0.3], [0.4, 0, 1], [0.2, 0.4, 0]], skip_end=False)
    [0, 2, 1, 0]
    """
    return solve_int_matrix(matrix, runs, skip_end)
