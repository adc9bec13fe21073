"""Asymmetric matrices, which elkai accepts. LKH gets them whole."""

import numpy as np

from sparsify_plugin.errors import NoTourError
from sparsify_plugin.instances import checked_tour, mark_missing_roads
from sparsify_plugin.runtime import Array, Workers

from ...processes.job import new_job
from ..scaling import scaled_matrix
from .job import lkh_setup, run_lkh

_LARGEST = 1e7  # LKH needs room above the lengths to make such a problem symmetric


def directed_tour(matrix: Array, runs: int) -> Array:
    """A tour from city 0, in the direction of travel. `matrix` is overwritten."""
    n = len(matrix)
    mark_missing_roads(matrix, None)
    tour: Array = np.arange(n)
    if n > 2 and np.isfinite(matrix).sum() > n:
        whole = bool((matrix == np.rint(matrix)).all())
        scaled = scaled_matrix(matrix.copy(), whole, _LARGEST, None)
        setup = lkh_setup(scaled, None, None, "ATSP").updated({"RUNS": runs})
        with new_job() as job:
            tour = checked_tour(run_lkh(job, setup, Workers(1), lambda line: False), n)
    if np.isinf(matrix[tour, np.roll(tour, -1)]).any():
        raise NoTourError("Found no tour over the roads of this matrix. Add roads.")
    return np.roll(tour, -int(tour.argmin()))
