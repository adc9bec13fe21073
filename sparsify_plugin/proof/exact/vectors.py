"""Arithmetic on the first elements of vectors, with the same result on every processor."""

import numpy as np

from ..._runtime import Const, Vector, inlined


@inlined
def subtract(
    target: Vector[np.float64], source: Const[Vector[np.float64]], factor: float, size: int
) -> None:
    """Take a multiple of `source` off `target`."""
    for j in range(np.uint64(size)):
        target[j] -= factor * source[j]


@inlined
def dot(one: Const[Vector[np.float64]], other: Const[Vector[np.float64]], size: int) -> float:
    """The scalar product, in eight partial sums that the compiler packs into vectors."""
    sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = sum6 = sum7 = 0.0
    for block in range(size >> 3):
        j = 8 * block
        sum0 += one[j] * other[j]
        sum1 += one[j + 1] * other[j + 1]
        sum2 += one[j + 2] * other[j + 2]
        sum3 += one[j + 3] * other[j + 3]
        sum4 += one[j + 4] * other[j + 4]
        sum5 += one[j + 5] * other[j + 5]
        sum6 += one[j + 6] * other[j + 6]
        sum7 += one[j + 7] * other[j + 7]
    rest = 0.0
    for last in range(np.uint64(size - size % 8), np.uint64(size)):
        rest += one[last] * other[last]
    return rest + (((sum0 + sum4) + (sum2 + sum6)) + ((sum1 + sum5) + (sum3 + sum7)))
