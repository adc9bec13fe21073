"""elkai's private way into LKH, which some programs use."""

import math
from collections.abc import Sequence

import numpy as np

from adapters.elkai.calls import ElkaiArgumentError, matrix_tour
from sparsify_plugin._runtime import Workers
from sparsify_plugin.errors import SolverError


def _deprecated_solve(matrix: Sequence[float], runs: int) -> list[int]:
    """`solve_int_matrix`, for a matrix whose rows are joined into one list."""
    n = math.isqrt(len(matrix))
    if n * n != len(matrix):
        raise ElkaiArgumentError(f"{len(matrix)} numbers do not fill a square matrix.")
    return matrix_tour(np.reshape(matrix, (n, n)), runs)


def solve_problem(params: str, problem: str) -> list[int]:
    """Hand both texts to LKH as they are, so nothing is sparsified. The tour counts from 1."""
    from adapters._process.job import new_job
    from adapters.solvers.libraries import lkh_library

    with new_job() as job:
        job.write({"parameters": params, "problem": problem})
        try:
            job.run("LKH", "adapters.solvers.lkh.child", lkh_library(), Workers(1), lambda _: False)
        except SolverError as error:
            raise ElkaiArgumentError(*error.args) from None
        return list(np.fromfile(job.folder / "result", np.intc).tolist())
