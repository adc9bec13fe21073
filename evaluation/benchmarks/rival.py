"""fast-tsp, the strongest heuristic on pip that is neither LKH nor ours. Its runs have no seed."""

from importlib import import_module

import numpy as np

from sparsify_plugin._runtime import Array
from sparsify_plugin.errors import SolverError

LONGEST = 65_535  # of the lengths that it takes


def fitted(matrix: Array) -> Array:
    """Fractional lengths as the finest whole numbers that it takes."""
    return np.asarray(np.rint(matrix * (LONGEST / matrix.max())), np.int64)


def fast_tsp_tour(matrix: Array, seconds: float) -> Array:
    """Its tour of a symmetric matrix, after so long on one core."""
    try:
        fast_tsp = import_module("fast_tsp")
    except ImportError:
        raise SolverError("This benchmark needs fast-tsp: pip install '.[benchmarks]'") from None
    return np.array(fast_tsp.find_tour(matrix, seconds))
