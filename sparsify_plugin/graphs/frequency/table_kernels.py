"""Passes over the paper's table of lengths.

Exact scores use a table and scores of 64 bits. Sampled ones use 32, to halve the memory. A kernel
has one signature, so each pass is a routine, with a kernel for either width.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Matrix, Vector, inlined, kernel, routine

GONE = -1


class Cut(NamedTuple):
    """Scores above `cutoff` stay. At it, lengths below `longest` do, and `spare` of that length."""

    cutoff: float
    longest: int
    spare: int


class Lost(NamedTuple):
    """For each city, the two best edges that a cut has taken from it, the better one first."""

    city: Matrix[np.int64]
    length: Matrix[np.int64]
    score: Matrix[np.float64]


@routine
def _count_rows(table: Matrix[np.integer], counts: Matrix[np.int64]) -> None:
    for a in range(len(table)):
        for side, cells in enumerate((table[a, :a], table[a, a:])):
            count = 0
            for b in range(len(cells)):
                count += cells[b] != GONE
            counts[side, a] = count


@routine
def _tied_lengths(
    table: Matrix[np.integer],
    scores: Vector[np.floating],
    cutoff: float,
    lengths: Vector[np.integer],
) -> None:
    """List the lengths of the edges whose score is `cutoff`."""
    e = found = 0
    for a in range(len(table)):
        for b in range(a + 1, len(table)):
            if table[a, b] != GONE:
                if scores[e] == cutoff:
                    lengths[found] = table[a, b]
                    found += 1
                e += 1


@inlined
def _beats(lost: Lost, a: int, place: int, length: int, score: float) -> bool:
    held = lost.score[a, place]
    return score > held or (score == held and length < lost.length[a, place])


@inlined
def _note(lost: Lost, a: int, b: int, length: int, score: float) -> None:
    """Keep AB if it is among the two best edges that A has lost."""
    if not _beats(lost, a, 1, length, score):
        return
    place = 1
    if _beats(lost, a, 0, length, score):
        place = 0
        lost.city[a, 1] = lost.city[a, 0]
        lost.length[a, 1] = lost.length[a, 0]
        lost.score[a, 1] = lost.score[a, 0]
    lost.city[a, place] = b
    lost.length[a, place] = length
    lost.score[a, place] = score


@routine
def _drop(table: Matrix[np.integer], scores: Vector[np.floating], cut: Cut, lost: Lost) -> None:
    """Remove the edges that do not pass `cut`."""
    cutoff, longest, spare = cut
    e = 0
    for a in range(len(table)):
        for b in range(a + 1, len(table)):
            length = table[a, b]
            if length == GONE:
                continue
            score = scores[e]
            e += 1
            if score == cutoff and length == longest and spare > 0:
                spare -= 1
            elif score < cutoff or (score == cutoff and length >= longest):
                table[a, b] = table[b, a] = GONE
                _note(lost, a, b, length, score)
                _note(lost, b, a, length, score)


@kernel
def _count_rows_32(table: Const[Matrix[np.int32]], counts: Matrix[np.int64]) -> None:
    _count_rows(table, counts)


@kernel
def _tied_lengths_32(
    table: Const[Matrix[np.int32]],
    scores: Const[Vector[np.float32]],
    cutoff: float,
    lengths: Vector[np.int32],
) -> None:
    _tied_lengths(table, scores, cutoff, lengths)


@kernel
def _drop_32(
    table: Matrix[np.int32], scores: Const[Vector[np.float32]], cut: Cut, lost: Lost
) -> None:
    _drop(table, scores, cut, lost)


@kernel
def _count_rows_64(table: Const[Matrix[np.int64]], counts: Matrix[np.int64]) -> None:
    _count_rows(table, counts)


@kernel
def _tied_lengths_64(
    table: Const[Matrix[np.int64]],
    scores: Const[Vector[np.float64]],
    cutoff: float,
    lengths: Vector[np.int64],
) -> None:
    _tied_lengths(table, scores, cutoff, lengths)


@kernel
def _drop_64(
    table: Matrix[np.int64], scores: Const[Vector[np.float64]], cut: Cut, lost: Lost
) -> None:
    _drop(table, scores, cut, lost)


class TableKernels(NamedTuple):
    """The passes for one width."""

    count_rows: Callable[..., None]
    tied_lengths: Callable[..., None]
    drop: Callable[..., None]


# By the bytes in a cell of the table
KERNELS = {
    4: TableKernels(_count_rows_32, _tied_lengths_32, _drop_32),
    8: TableKernels(_count_rows_64, _tied_lengths_64, _drop_64),
}
