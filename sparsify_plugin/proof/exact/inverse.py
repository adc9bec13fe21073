"""The dense part of the basis: the inverse of a k by k table (see `basis`).

It is by far the largest array, so a pivot walks through it only once. Each pivot changes it by the
product of two vectors. That change stays *pending* until the next solve, which applies it on its
way. Every inner loop adds a multiple of one row to another, which the compiler turns into vector
code.
"""

import numpy as np

from ..._runtime import Const, Int, Vector, inlined
from .lp import Inverse


@inlined
def combine_extras(
    inverse: Inverse,
    k: Int,
    positions: Const[Vector[np.uint32]],
    factors: Const[Vector[np.float64]],
    by_cut: Vector[np.float64],
) -> None:
    """For each binding cut, add up the entries of a few extra variables, times their `factors`."""
    pending = 0.0
    for i in range(len(positions)):
        pending += factors[i] * inverse.by_extra[positions[i]]
    for c in range(k):
        row = inverse.stored[c]
        total = -pending * inverse.by_cut[c]
        for i in range(len(positions)):
            total += factors[i] * row[positions[i]]
        by_cut[c] = total


@inlined
def multiply(
    inverse: Inverse,
    k: Int,
    left: tuple[Vector[np.float64], Vector[np.float64]],
    extras: tuple[Vector[np.float64], Vector[np.float64]],
) -> None:
    """Find the `extras` that take up what the binding cuts have `left`, in two systems.

    Two rows are taken at a time, which halves the writes to `extras`. If k is odd, the last of them
    is a spare row of zeros.
    """
    first, second = extras
    by_extra = inverse.by_extra
    for p in range(k):
        first[p] = second[p] = inverse.stored[k, p] = 0.0
    inverse.by_cut[k] = left[0][k] = left[1][k] = 0.0
    for c in range(0, k, 2):
        even_row, odd_row = inverse.stored[c], inverse.stored[c + 1]
        even_change, odd_change = inverse.by_cut[c], inverse.by_cut[c + 1]
        even_first, odd_first = left[0][c], left[0][c + 1]
        even_second, odd_second = left[1][c], left[1][c + 1]
        for p in range(np.uint64(k)):
            even = even_row[p] = even_row[p] - even_change * by_extra[p]
            odd = odd_row[p] = odd_row[p] - odd_change * by_extra[p]
            first[p] += even_first * even + odd_first * odd
            second[p] += even_second * even + odd_second * odd
    for c in range(k):
        inverse.by_cut[c] = 0.0


@inlined
def set_extra(inverse: Inverse, k: Int, p: Int, factor: float) -> None:
    """The extra variable in position p is new. Its entries are `by_cut` times the factor."""
    inverse.by_extra[p] = -factor
    for c in range(k):
        inverse.stored[c, p] = 0.0


@inlined
def remove(inverse: Inverse, last: Int, c: Int, p: Int) -> None:
    """The last cut and the last extra variable take the positions of these."""
    for other in range(last + 1):
        inverse.stored[c, other] = inverse.stored[last, other]
    for other in range(last):
        inverse.stored[other, p] = inverse.stored[other, last]
    inverse.by_cut[c] = inverse.by_cut[last]
    inverse.by_extra[p] = inverse.by_extra[last]
