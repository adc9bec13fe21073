"""The primal-dual hybrid gradient method, with Halpern's anchor (Lu and Yang, 2024).

The LP is to minimise c x, where A x is b in the degree rows and at least b in the cuts, and each
edge lies between 0 and 1. The method needs no basis and no inverse. From values x and duals y, a
step does three things:

1. Each edge moves against its reduced cost: x' = x - s (c - y A), cut back to its bounds.
2. Each dual moves with what its row lacks: y' = y + t (b - A (2 x' - x)), cut back to 0 for a cut.
   The row sees the edges twice as far along as they have moved, which damps the circling.
3. Step k goes on from the *reflected* point (2 x' - x, 2 y' - y), pulled back by 1 / (k + 2) of its
   way to the *anchor*, which is the point of the last restart.

For example, let one edge at x = 0 have the cost 1 and the row x >= 1, with y = 0 and s = t = 1.
Step 1 leaves x' = 0, since the edge costs more than its row pays. Step 2 gives y' = 1. Step 3 goes
on from y = 2, pulled half way back to 0. Only once y has passed the cost does the edge rise.

The step sizes s and t are diagonal (Pock and Chambolle, 2011). They follow the local scale of the
lengths, so that dense and sparse regions move alike.

Between two restarts, edges that are settled on a bound and cuts that are loose are left out. What
remains is packed for speed, and holds only the changes of the duals, so single precision is enough.
It may have no solution, so each dual must stay within a trust region until the next restart.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Vector, Workers, inlined, kernel, routine
from ..cuts.rows import Rows
from ..cuts.store import starts_of
from .parameters import BOUND

LANES = 4  # lines whose entries are interleaved, so that their sums do not wait for each other
# Large instances wait for memory, so an entry is one word. Its code is twice its coefficient,
# modulo 64. That holds the coefficients of cuts with up to 58 teeth.
_CODE_BITS = 6
_CODES = 2**_CODE_BITS
_COEFFICIENTS = (np.roll(np.arange(-2, _CODES - 2), -2) / 2).astype(np.float32)
_BLOCK_BITS = 14  # lines are sorted within blocks of so many edges, which stay in the cache


class Packed(NamedTuple):
    """The rows or the columns, sorted by length, in slices of `LANES`, padded with zeros."""

    start: Vector[np.int64]  # of each slice
    entry: Vector[np.uint32]  # an index, and below it the `_CODE_BITS` of a coefficient
    coefficient: Const[Vector[np.float32]]  # for each code


class Primal(NamedTuple):
    """The edges that move, in the order of their packed columns."""

    columns: Packed
    cost: Vector[np.float32]  # the reduced cost at the restart
    step: Vector[np.float32]
    anchor: Vector[np.float32]  # the value at the restart
    point: Vector[np.float32]  # x
    reflected: Vector[np.float32]  # 2 x' - x
    result: Vector[np.float32]  # x'


class Dual(NamedTuple):
    """The changes of the duals since the restart, in the order of their packed rows."""

    rows: Packed
    right: Vector[np.float32]  # less what the settled edges give
    step: Vector[np.float32]
    lowest: Vector[np.float32]  # the trust region
    highest: Vector[np.float32]
    point: Vector[np.float32]  # y
    result: Vector[np.float32]  # y'


@inlined
def _term(lines: Packed, vector: Vector[np.float32], i: np.uint64) -> np.float32:
    entry = np.uint64(lines.entry[i])
    code, index = entry & np.uint64(_CODES - 1), entry >> np.uint64(_CODE_BITS)
    return np.float32(lines.coefficient[code] * vector[index])


@routine
def _multiply(
    lines: Packed, vector: Vector[np.float32], first: int, stop: int, sums: Vector[np.float32]
) -> None:
    """The products of `vector` with the slices from `first` to `stop`."""
    start = lines.start
    one, two, three, four = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(LANES)
    for s in range(first, stop):
        a = b = c = d = np.float32(0)
        i, end = np.uint64(start[s]), np.uint64(start[s + 1])  # unsigned indices need no wrapping
        while i < end:
            a += _term(lines, vector, i)
            b += _term(lines, vector, i + one)
            c += _term(lines, vector, i + two)
            d += _term(lines, vector, i + three)
            i += four
        line = np.uint64(LANES * s)
        sums[line] = a
        sums[line + one] = b
        sums[line + two] = c
        sums[line + three] = d


@inlined
def _pull(step: int) -> np.float32:
    """The share of the anchor in the next point."""
    return np.float32(1 / (step + 2))


@routine
def _move_edges(x: Primal, y: Dual, step: int, first: int, stop: int) -> None:
    """Steps 1 and 3 for some slices. `result` holds y A at first, and then x'."""
    _multiply(x.columns, y.point, first, stop, x.result)
    pull, zero, one = _pull(step), np.float32(0), np.float32(1)
    for e in range(np.uint64(LANES * first), np.uint64(LANES * stop)):
        moved = x.point[e] - x.step[e] * (x.cost[e] - x.result[e])
        moved = moved if moved > zero else zero
        x.result[e] = moved if moved < one else one
    for e in range(np.uint64(LANES * first), np.uint64(LANES * stop)):
        reflected = x.result[e] + x.result[e] - x.point[e]
        x.reflected[e] = reflected
        x.point[e] = reflected + pull * (x.anchor[e] - reflected)


@routine
def _move_duals(x: Primal, y: Dual, step: int, first: int, stop: int) -> None:
    """Steps 2 and 3 for some slices. These duals count from their anchor, which is thus 0."""
    _multiply(y.rows, x.reflected, first, stop, y.result)
    kept = np.float32(1) - _pull(step)
    for r in range(np.uint64(LANES * first), np.uint64(LANES * stop)):
        moved = y.point[r] + y.step[r] * (y.right[r] - y.result[r])
        moved = moved if moved > y.lowest[r] else y.lowest[r]
        moved = moved if moved < y.highest[r] else y.highest[r]
        y.result[r] = moved
        y.point[r] = kept * (moved + moved - y.point[r])


@kernel
def _take_steps(x: Primal, y: Dual, first_step: int, stop_step: int) -> None:
    for step in range(first_step, stop_step):
        _move_edges(x, y, step, 0, len(x.point) // LANES)
        _move_duals(x, y, step, 0, len(y.point) // LANES)


@kernel
def _take_part(x: Primal, y: Dual, step: int, of_duals: bool, first: int, stop: int) -> None:
    if of_duals:
        _move_duals(x, y, step, first, stop)
    else:
        _move_edges(x, y, step, first, stop)


def _shares(lines: Packed, count: int) -> list[tuple[int, int]]:
    """Spans of slices with about equal work. A slice costs as much as a dozen further entries."""
    work = lines.start + 12 * np.arange(len(lines.start))
    borders = np.searchsorted(work, np.linspace(0, work[-1], count + 1)).tolist()
    return list(pairwise(borders))


def _iterate(x: Primal, y: Dual, steps: int, workers: Workers) -> None:
    """Each line is summed by one thread, so the result does not depend on their number."""
    count = min(workers.threads, len(y.rows.entry) // BOUND.entries_per_thread)
    if count < 2:
        at_once = 1 + 20_000_000 // (len(y.rows.entry) + 1)
        for step in range(0, steps, at_once):
            workers.check()
            _take_steps(x, y, step, min(step + at_once, steps))
        return
    halves = (False, _shares(x.columns, count)), (True, _shares(y.rows, count))
    for step in range(steps):
        for of_duals, shares in halves:
            workers.map(
                lambda part: _take_part(x, y, *part), [(step, of_duals, *s) for s in shares]
            )


class _Sizes(NamedTuple):
    """What the moving part of the matrix amounts to."""

    row_count: Vector[np.int64]  # 0 for a row that rests
    row_place: Vector[np.int64]  # one of its edges
    row_right: Vector[np.float64]
    row_scale: Vector[np.float64]
    row_weight: Vector[np.float64]
    column_count: Vector[np.int64]
    column_scale: Vector[np.float64]


@kernel
def _measure(
    rows: Rows,
    n: int,
    values: Const[Vector[np.float64]],
    weights: Const[Vector[np.float64]],
    edge_scales: Const[Vector[np.float64]],
    duals: Const[Vector[np.float64]],
    least_scales: Const[Vector[np.float64]],
    loose: float,
    sizes: _Sizes,
) -> None:
    """An edge that is settled has weight 0. A cut has at least the mean scale of its edges."""
    for r in range(len(duals)):
        count, left, settled, weight, scale = 0, 0.0, 0.0, 0.0, 0.0
        for i in range(rows.start[r], rows.start[r + 1]):
            e, value = rows.edge[i], rows.value[i]
            count += weights[e] > 0
            left += value * values[e]
            settled += value * values[e] * (weights[e] == 0)
            weight += abs(value) * weights[e]
            scale += abs(value) * weights[e] * edge_scales[e]
        if r >= n and duals[r] == 0 and left > rows.right[r] + loose:
            continue
        if count == 0:
            if left == rows.right[r] or rows.start[r] == rows.start[r + 1]:
                continue
            # Its dual must move until an edge is no longer settled.
            count, weight, scale = 1, 1.0, edge_scales[rows.edge[rows.start[r]]]
        scale = least_scales[r] if r < n else max(least_scales[r], scale / weight)
        sizes.row_count[r] = count
        sizes.row_place[r] = rows.edge[rows.start[r + 1] - 1]
        sizes.row_right[r] = rows.right[r] - settled
        sizes.row_scale[r] = scale
        sizes.row_weight[r] = weight
        for i in range(rows.start[r], rows.start[r + 1]):
            sizes.column_count[rows.edge[i]] += 1
            sizes.column_scale[rows.edge[i]] += abs(rows.value[i]) * scale


@kernel
def _pack(
    rows: Rows,
    row_order: Const[Vector[np.int64]],
    edge_place: Const[Vector[np.int64]],
    by_row: Packed,
    by_column: Packed,
) -> None:
    """Write each entry of a moving edge twice: into its row's lane, and into its column's."""
    free = np.empty(LANES * (len(by_column.start) - 1), np.int64)
    for column in range(len(free)):
        free[column] = by_column.start[column // LANES] + column % LANES
    for row in range(len(row_order)):
        slot, r = by_row.start[row // LANES] + row % LANES, row_order[row]
        for i in range(rows.start[r], rows.start[r + 1]):
            column = edge_place[rows.edge[i]]
            if column >= 0:
                code = int(2 * rows.value[i]) & (_CODES - 1)
                by_row.entry[slot] = column << _CODE_BITS | code
                slot += LANES
                by_column.entry[free[column]] = row << _CODE_BITS | code
                free[column] += LANES


def _padded(values: Array, dtype: type = np.float32) -> Array:
    padded: Array = np.zeros(-(-len(values) // LANES) * LANES, dtype)
    padded[: len(values)] = values
    return padded


def _layout(counts: Array, places: Array) -> tuple[Array, Packed]:
    """The lines that have entries, sorted by block and then by length; and room for them."""
    lines = np.flatnonzero(counts)
    order = lines[np.argsort(np.minimum(counts[lines], 2**15 - 1).astype(np.int16), kind="stable")]
    order = order[np.argsort((places[order] >> _BLOCK_BITS).astype(np.int16), kind="stable")]
    lanes = _padded(counts[order], np.int64).reshape(-1, LANES).T
    start = starts_of(LANES * np.maximum.reduce(list(lanes)))
    return order, Packed(start, np.zeros(start[-1], np.uint32), _COEFFICIENTS)


class Scales(NamedTuple):
    """How far the duals may move in one step."""

    edges: Array  # a cut has at least the mean of its edges
    rows: Array


def _primal(
    columns: Packed, order: Array, values: Array, reduced: Array, weights: Array, sizes: _Sizes
) -> Primal:
    """The edges in this `order`. The further its duals move in a step, the less an edge does."""
    anchor = _padded(values[order])
    return Primal(
        columns,
        cost=_padded(np.clip(reduced[order], -1e30, 1e30)),
        step=_padded(weights[order] / sizes.column_scale[order] / BOUND.dual_step),
        anchor=anchor,
        point=anchor.copy(),
        reflected=anchor.copy(),
        result=anchor.copy(),
    )


def _dual(rows: Packed, order: Array, floor: Array, sizes: _Sizes) -> Dual:
    """The rows in this `order`, none of whose duals may change by less than its `floor`."""
    scales = sizes.row_scale[order]
    reach = BOUND.trusted_within * scales
    right = _padded(sizes.row_right[order])
    return Dual(
        rows,
        right=right,
        step=_padded(BOUND.dual_step * scales / sizes.row_weight[order]),
        lowest=_padded(np.maximum(floor, -reach)),
        highest=_padded(reach),
        point=np.zeros_like(right),
        result=np.zeros_like(right),
    )


def restart(
    rows: Rows,
    n: int,
    values: Array,
    duals: Array,
    reduced: Array,
    moving: Array,
    scales: Scales,
    workers: Workers,
) -> int:
    """Improve `values` and `duals` in place, and return the work that it took.

    The first `n` rows are equations. Lengths should be of the order of 1.
    """
    weights = np.where(moving, np.maximum(values, BOUND.least_weight), 0.0)
    height, width = len(duals), len(values)
    sizes = _Sizes(
        np.zeros(height, np.int64),
        np.zeros(height, np.int64),
        np.zeros(height),
        np.zeros(height),
        np.zeros(height),
        np.zeros(width, np.int64),
        np.zeros(width),
    )
    _measure(rows, n, values, weights, scales.edges, duals, scales.rows, BOUND.loose_beyond, sizes)
    row_order, by_row = _layout(sizes.row_count, sizes.row_place)
    edge_order, by_column = _layout(sizes.column_count * moving, np.arange(width))
    edge_place = np.full(width, -1, np.int64)
    edge_place[edge_order] = np.arange(len(edge_order))
    _pack(rows, row_order, edge_place, by_row, by_column)

    x = _primal(by_column, edge_order, values, reduced, weights, sizes)
    floor = np.where(row_order < n, -np.inf, -duals[row_order])  # a cut's dual is not negative
    y = _dual(by_row, row_order, floor, sizes)
    _iterate(x, y, BOUND.steps, workers)

    values[edge_order] = x.result[: len(edge_order)]
    changes = y.result[: len(row_order)]
    at_zero = changes <= floor.astype(np.float32)
    duals[row_order] = np.where(at_zero, 0.0, duals[row_order] + changes)
    return BOUND.steps * len(by_row.entry)
