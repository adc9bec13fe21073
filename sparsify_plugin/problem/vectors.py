"""Vectors of any dimension, which become a matrix of SciPy's distances."""

import numpy as np

from .._basics import require_memory
from .._runtime import Array
from ..errors import InputError


def vector_distances(vectors: Array, metric: str, scipy_name: str | None) -> Array:
    """All n x n distances. SciPy may know the `metric` by another name."""
    from scipy.spatial.distance import pdist, squareform

    n = len(vectors)
    require_memory(
        40 * n * n, f"A matrix of {metric} distances between {n:,} vectors",
        "Split them, or project them to 2 or 3 dimensions, where no matrix is needed.",
    )  # fmt: skip
    matrix = squareform(pdist(vectors, scipy_name or metric))
    if (undefined := ~np.isfinite(matrix)).any():
        raise InputError(
            f"Vector {undefined.sum(axis=1).argmax()} has no {metric} distance to others, since it "
            "is all zero or constant. Drop it, or choose another metric."
        )
    return np.ascontiguousarray(matrix)
