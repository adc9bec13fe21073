"""An LP's matrix, with the cuts in their crossing form; and its solution."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Paired, Vector, inlined, kernel, routine
from ...problem import Adjacency
from .store import (
    Cuts,
    cut_count,
    derive,
    scrambled,
    set_marks,
    starts_of,
    times_summed,
    tooth_count,
)


class Rows(NamedTuple):
    """Row r has the entries from `start[r]`. Its sum is `right[r]`; for a cut, at least that."""

    start: Vector[np.int64]
    edge: Vector[np.uint32]
    value: Vector[np.float32]
    right: Vector[np.float64]


class Point(NamedTuple):
    """The solution of an LP. Each edge has its lower city first."""

    ends: Const[Paired[Matrix[np.int32]]]
    values: Const[Vector[np.float64]]
    around: Adjacency


class Scratch(NamedTuple):
    """For `fill_row`, which takes zeros and leaves zeros."""

    marks: Vector[np.uint64]  # of each city
    is_upper: Vector[np.bool_]  # for each edge


def degree_rows(around: Adjacency) -> Rows:
    """Two edges at each city."""
    ones = np.ones(len(around.edge), np.float32)
    return Rows(around.start, around.edge, ones, np.full(len(around.start) - 1, 2.0))


@inlined
def has_room(rows: Rows, r: Int, around: Adjacency) -> bool:
    """Whether row r could have an entry for every edge."""
    return bool(rows.start[r] + len(around.edge) // 2 < len(rows.edge))


@inlined
def _flag_upper_edges(
    cuts: Cuts, c: Int, around: Adjacency, present: bool, is_upper: Vector[np.bool_]
) -> None:
    for u in range(cuts.upper_start[c], cuts.upper_start[c + 1]):
        a, b = cuts.upper[u, 0], cuts.upper[u, 1]
        for i in range(around.start[a], around.start[a + 1]):
            if around.city[i] == b:
                is_upper[around.edge[i]] = present


@routine
def fill_row(
    cuts: Cuts, c: Int, is_inside: bool, around: Adjacency, scratch: Scratch, rows: Rows, r: Int
) -> tuple[int, int]:
    """Make row r the crossing form of cut c, on the edges `around`; or its inside form times -2.

    Return the cut's number of teeth, and how many entries the inside form has.
    """
    marks, is_upper = scratch
    set_marks(cuts, c, True, marks)
    _flag_upper_edges(cuts, c, around, True, is_upper)
    count = np.uint64(rows.start[r])
    inside_count = 0
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        p, first, stop = cuts.marks[run], cuts.runs[run, 0], cuts.runs[run, 1]
        is_plain = not is_inside and tooth_count(p) & 1 == 0
        for a in range(first, stop):
            for i in range(np.uint64(around.start[a]), np.uint64(around.start[a + 1])):
                b, e = around.city[i], around.edge[i]
                q = marks[b]
                if q == p and is_plain:  # most edges of a large set
                    inside_count += a < b
                    continue
                summed, is_own = times_summed(p, q), (q == 0) | (a < b)
                coefficient = (summed + is_upper[e]) >> 1
                crossing = tooth_count(p ^ q) + (summed & 1) * (2 - 4 * is_upper[e])
                halves = -4 * coefficient if is_inside else crossing
                # Each edge is written, but stays only if it counts. A branch here is slower.
                rows.edge[count] = e
                rows.value[count] = 0.5 * halves
                count += np.uint64((halves != 0) & is_own)
                inside_count += (coefficient != 0) & is_own
    rows.start[r + 1] = count
    _flag_upper_edges(cuts, c, around, False, is_upper)
    set_marks(cuts, c, False, marks)
    inside_right, crossing_right, teeth = derive(cuts, c, len(marks))
    rows.right[r] = -2 * inside_right if is_inside else crossing_right
    return teeth, inside_count


@kernel
def _fill_rows(cuts: Cuts, around: Adjacency, first: int, rows: Rows) -> int:
    """Fill the rows from `first` on, and return the one that had no room, or else their number."""
    scratch = Scratch(
        np.zeros(len(around.start) - 1, np.uint64), np.zeros(len(around.edge) // 2, np.bool_)
    )
    for c in range(first, len(rows.right)):
        if not has_room(rows, c, around):
            return c
        fill_row(cuts, c, False, around, scratch, rows, c)
    return len(rows.right)


def cut_rows(cuts: Cuts, around: Adjacency) -> Rows:
    """The rows of `cuts`."""
    right = np.empty(cut_count(cuts))
    start, done = np.zeros(len(right) + 1, np.int64), 0
    room = 60 * cut_count(cuts) + len(around.edge) + 1
    edge, value = np.empty(room, np.uint32), np.empty(room, np.float32)
    while (done := _fill_rows(cuts, around, done, Rows(start, edge, value, right))) < len(right):
        edge, value = np.concatenate((edge, edge)), np.concatenate((value, value))
    return Rows(start, edge[: start[-1]], value[: start[-1]], right)


@kernel
def _copy_rows(rows: Rows, kept: Const[Vector[np.bool_]], first: int, target: Rows) -> None:
    place = first
    for r in range(len(kept)):
        if kept[r]:
            shift = np.uint64(target.start[place] - rows.start[r])
            for i in range(np.uint64(rows.start[r]), np.uint64(rows.start[r + 1])):
                target.edge[i + shift] = rows.edge[i]
                target.value[i + shift] = rows.value[i]
            target.right[place] = rows.right[r]
            place += 1


def stacked(*parts: tuple[Rows, Array | None]) -> Rows:
    """The rows of each part for which its mask is true; all of them, if it has none."""
    masks = [np.ones(len(rows.right), bool) if kept is None else kept for rows, kept in parts]
    counts = [np.diff(rows.start)[kept] for (rows, _), kept in zip(parts, masks, strict=True)]
    start = starts_of(np.concatenate(counts))
    edge, value = np.empty(start[-1], np.uint32), np.empty(start[-1], np.float32)
    target, first = Rows(start, edge, value, np.empty(len(start) - 1)), 0
    for (rows, _), kept, own in zip(parts, masks, counts, strict=True):
        _copy_rows(rows, kept, first, target)
        first += len(own)
    return target


@kernel
def _subtract_duals(
    rows: Rows, duals: Const[Vector[np.float64]], costs: Vector[np.float64]
) -> None:
    for r in range(len(duals)):
        dual = duals[r]
        if dual != 0:
            for i in range(rows.start[r], rows.start[r + 1]):
                costs[rows.edge[i]] -= dual * rows.value[i]


def reduced_costs(rows: Rows, duals: Array, costs: Array) -> Array:
    """The costs, less each dual times its row."""
    reduced = costs.copy()
    _subtract_duals(rows, duals, reduced)
    return reduced


@kernel
def _spread_scales(
    rows: Rows, row_scales: Const[Vector[np.float64]], least: float, scales: Vector[np.float64]
) -> None:
    for r in range(len(row_scales)):
        scale = row_scales[r]
        if scale > least:
            for i in range(rows.start[r], rows.start[r + 1]):
                scales[rows.edge[i]] = max(scales[rows.edge[i]], scale)


def largest_scales(rows: Rows, row_scales: Array, edge_scales: Array) -> Array:
    """For each edge, the largest of its own scale and those of its rows."""
    scales = edge_scales.copy()
    _spread_scales(rows, row_scales, edge_scales.min(initial=np.inf), scales)
    return scales


@kernel
def _hash_rows(rows: Rows, ends: Const[Matrix[np.int32]], hashes: Vector[np.uint64]) -> None:
    for r in range(len(hashes)):
        total = np.uint64(0)
        for i in range(rows.start[r], rows.start[r + 1]):
            e = rows.edge[i]
            word = scrambled(np.int64(ends[e, 0]) << 32 | ends[e, 1])
            total += word * np.uint64(np.int64(2 * rows.value[i]))
        hashes[r] = total


def row_hashes(rows: Rows, ends: Array) -> Array:
    """A number for each row, which equal rows share, in whatever order they list their edges."""
    hashes = np.empty(len(rows.right), np.uint64)
    _hash_rows(rows, ends, hashes)
    return hashes
