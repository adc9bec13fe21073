"""Gaussian elimination modulo 2, which finds the sums of rows that `zero_half` turns into cuts.

Only parities matter, so a sum of rows is kept as bits, and adding two sums is an exclusive or.
There is a column for each thing that can weaken a cut: a fractional edge that the sum counts an odd
number of times, or a subtour constraint with slack. A column's weight is how much it weakens it.

At first each degree row and each subtour constraint is a sum by itself. The columns are then taken
from the heaviest to the lightest, and each is cleared from all sums but one. What remains are sums
with few and light columns (Koster, Zymolka and Kutschka, 2009). The pivots, which each keep the
column that they were used to clear, are candidates for cuts like all the others.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Int, Matrix, Vector, inlined, routine


class Sums(NamedTuple):
    """As many sums as there are rows: the n degree rows, and then the subtour constraints."""

    columns: Matrix[np.uint64]  # bit j: the sum is odd in column j
    summands: Matrix[np.uint64]  # bit i: row i is part of the sum
    odd_right: Vector[np.bool_]  # whether its right side is odd, with the upper bounds of F
    is_pivot: Vector[np.bool_]  # whether it has been used to clear a column


@inlined
def words_for(bits: Int) -> int:
    """The number of 64-bit words that hold so many bits."""
    return (bits + 63) >> 6


@inlined
def flip(table: Matrix[np.uint64], i: Int, j: Int) -> None:
    """Change bit j of row i."""
    table[i, j >> 6] ^= np.uint64(1) << np.uint64(j & 63)


@inlined
def has(table: Const[Matrix[np.uint64]], i: Int, j: Int) -> bool:
    """Whether bit j of row i is set."""
    return bool(table[i, j >> 6] >> np.uint64(j & 63) & np.uint64(1))


@inlined
def _add(sums: Sums, target: Int, source: Int) -> None:
    for word in range(sums.columns.shape[1]):
        sums.columns[target, word] ^= sums.columns[source, word]
    for word in range(sums.summands.shape[1]):
        sums.summands[target, word] ^= sums.summands[source, word]
    sums.odd_right[target] ^= sums.odd_right[source]


@routine
def clear_columns(sums: Sums, column_count: Int, listed: Vector[np.uint32]) -> None:
    """Clear each column in turn from all sums but one, if a sum that is no pivot yet has it.

    Most sums have few columns. So for each word of 64 columns, those that have any of them are
    first put into `listed`, and the others are not looked at.
    """
    for word in range(words_for(column_count)):
        count = 0
        for i in range(len(sums.columns)):
            if sums.columns[i, word]:
                listed[count] = i
                count += 1
        for j in range(64 * word, min(64 * word + 64, column_count)):
            pivot = -1
            for i in listed[:count]:
                if has(sums.columns, i, j) and not sums.is_pivot[i]:
                    pivot = i
                    break
            if pivot < 0:
                continue
            sums.is_pivot[pivot] = True
            for i in listed[:count]:
                if has(sums.columns, i, j) and i != pivot:
                    _add(sums, i, pivot)
