"""Arithmetic on the first elements of vectors, with the same result on every processor."""

import numpy as np

from .._runtime import Const, Vector, inlined


@inlined
def subtract(
    target: Vector[np.float64], source: Const[Vector[np.float64]], factor: float, size: int
) -> None:
    """Take a multiple of `source` off `target`."""
    for j in range(np.uint64(size)):
        target[j] -= factor * source[j]


@inlined
def dot(one: Const[Vector[np.float64]], other: Const[Vector[np.float64]], size: int) -> float:
    """The scalar product. Its four partial sums need not wait for each other."""
    sum0 = sum1 = sum2 = sum3 = 0.0
    for block in range(size >> 2):
        sum0 += one[4 * block] * other[4 * block]
        sum1 += one[4 * block + 1] * other[4 * block + 1]
        sum2 += one[4 * block + 2] * other[4 * block + 2]
        sum3 += one[4 * block + 3] * other[4 * block + 3]
    for j in range(np.uint64(size - size % 4), np.uint64(size)):
        sum0 += one[j] * other[j]
    return (sum0 + sum1) + (sum2 + sum3)
