"""elkai's older functions, which most programs still call."""

from typing import Any

from adapters.elkai.calls import matrix_tour


def solve_int_matrix(matrix: Any, runs: int = 10, skip_end: bool = True) -> list[int]:
    """The cities in the order of travel, from 0; and 0 again at the end unless `skip_end`."""
    return matrix_tour(matrix, runs) + ([] if skip_end else [0])


def solve_float_matrix(matrix: Any, runs: int = 10, skip_end: bool = True) -> list[int]:
    """The same as `solve_int_matrix`: both take any real numbers."""
    return solve_int_matrix(matrix, runs, skip_end)
