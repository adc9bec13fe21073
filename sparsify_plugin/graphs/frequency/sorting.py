"""Sorting many short rows of 64-bit keys, by way of 32-bit ones, which NumPy sorts far faster."""

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, wide_kernel

PADDING = np.iinfo(np.int64).max
WIDEST = 1024  # in wider rows, too many keys would agree in the bits that are left


@wide_kernel
def _abridge(keys: Const[Matrix[np.int64]], column_bits: int, short: Matrix[np.uint32]) -> None:
    """A short key is the key's leading bits within its row's range, and then its column."""
    top = (1 << (32 - column_bits)) - 1
    for r in range(len(short)):
        row, low, high, shift = keys[r], PADDING, -PADDING, 0
        for i in range(short.shape[1]):
            low, high = min(low, row[i]), max(high, -PADDING if row[i] == PADDING else row[i])
        while (high >> shift) - (low >> shift) >= top:
            shift += 1
        for i in range(short.shape[1]):
            leading = top if row[i] == PADDING else (row[i] >> shift) - (low >> shift)
            short[r, i] = leading << column_bits | i


@wide_kernel
def _arrange(
    keys: Matrix[np.int64],
    column_bits: int,
    short: Const[Matrix[np.uint32]],
    unsorted: Vector[np.bool_],
) -> None:
    """Put each row into the order of its short keys, and note the rows where that is not enough."""
    width, mask = short.shape[1], (1 << column_bits) - 1
    moved = np.empty(width, np.int64)
    for r in range(len(short)):
        row, descents = keys[r], 0
        for i in range(width):
            moved[i] = row[np.uint64(short[r, i] & mask)]
        for i in range(width):
            row[i] = moved[i]
        for i in range(width - 1):
            descents += moved[i] > moved[i + 1]
        unsorted[r] = descents > 0


def sort_rows(keys: Array, width: int) -> None:
    """Sort the first `width` keys of each row. Each is `PADDING`, or within 2^62 of zero."""
    unsorted = np.ones(len(keys), bool)
    if width <= WIDEST:
        short, column_bits = np.empty((len(keys), width), np.uint32), int(width).bit_length()
        _abridge(keys, column_bits, short)
        short.sort(axis=1)
        _arrange(keys, column_bits, short, unsorted)
    if unsorted.all():
        keys[:, :width].sort(axis=1)
    else:
        keys[unsorted, :width] = np.sort(keys[unsorted, :width], axis=1)
