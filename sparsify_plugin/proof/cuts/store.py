"""Cuts, each stored as its derivation.

A cut has a handle H, teeth T, and a set F of upper edges. Add the degree equations of H, the
subtour constraints of the teeth, and x <= 1 for F; halve the sum, and round both sides down. That
gives the *inside form*, which every tour keeps, whatever the sets are:

    sum of floor((ends in H + teeth that hold both ends + [in F]) / 2) * x
        <= floor((2 |H| + sum(|T| - 1) + |F|) / 2).

A subtour constraint is the cut that has its set as a tooth twice. The exact bound uses this form.
The LP subtracts degree equations from it, which leaves the much sparser *crossing form*:

    sum of (teeth crossed / 2 + [odd] - 2 [in F]) * x >= teeth - |F| + [rounded],

where an edge is odd if its ends in H and the teeth that hold both ends are an odd number. A unit of
dual on the crossing form is two units on the inside form.

Cities are numbered along a tour, so a set is a few runs of consecutive cities, however large it is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, bit_count, inlined, kernel, routine

SUBTOUR_MARK = 0b110


class Cuts(NamedTuple):
    """Cut c has ascending runs from `run_start[c]`, and upper edges from `upper_start[c]`."""

    run_start: Vector[np.int64]
    runs: Matrix[np.int32]  # the first city, and the one after the last
    marks: Vector[np.uint64]  # of each run; bit 0: in the handle; each other bit: in one tooth
    upper_start: Vector[np.int64]
    upper: Matrix[np.int32]  # the lower city first


def cut_count(cuts: Cuts) -> int:
    """The number of cuts."""
    return len(cuts.run_start) - 1


def starts_of(counts: Array) -> Array:
    """Where each of these many items begins in one list, and where the last ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def no_cuts() -> Cuts:
    """The empty list."""
    pairs = np.empty((0, 2), np.int32)
    return Cuts(np.zeros(1, np.int64), pairs, np.empty(0, np.uint64), np.zeros(1, np.int64), pairs)


def joined(lists: Sequence[Cuts]) -> Cuts:
    """Several lists as one."""
    return Cuts(
        starts_of(np.concatenate([np.diff(each.run_start) for each in lists])),
        np.concatenate([each.runs for each in lists]),
        np.concatenate([each.marks for each in lists]),
        starts_of(np.concatenate([np.diff(each.upper_start) for each in lists])),
        np.concatenate([each.upper for each in lists]),
    )


def selected(cuts: Cuts, kept: Array) -> Cuts:
    """The cuts for which `kept` is true."""
    run_counts, upper_counts = np.diff(cuts.run_start), np.diff(cuts.upper_start)
    kept_runs = np.repeat(kept, run_counts)
    return Cuts(
        starts_of(run_counts[kept]),
        cuts.runs.compress(kept_runs, axis=0),
        cuts.marks[kept_runs],
        starts_of(upper_counts[kept]),
        cuts.upper.compress(np.repeat(kept, upper_counts), axis=0),
    )


@inlined
def tooth_count(mark: Int) -> int:
    """The number of teeth in a mark."""
    return bit_count(mark >> np.uint64(1))


@inlined
def in_handle(mark: Int) -> int:
    """1 if the mark has the handle, and else 0."""
    return int(np.int64(mark & np.uint64(1)))


@inlined
def times_summed(p: Int, q: Int) -> int:
    """How often the derivation adds an edge whose ends have these marks, F aside."""
    return in_handle(p) + in_handle(q) + tooth_count(p & q)


@routine
def _mark_of(cuts: Cuts, c: int, city: int) -> np.uint64:
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        if cuts.runs[run, 0] <= city < cuts.runs[run, 1]:
            return np.uint64(cuts.marks[run])
    return np.uint64(0)


class InsideForm(NamedTuple):
    """What follows from the derivations."""

    right: Vector[np.int64]
    crossing_right: Vector[np.int64]
    teeth: Vector[np.int64]
    raised: Vector[np.bool_]  # for each upper edge, whether being in F adds 1 to its coefficient


@kernel
def _derive(cuts: Cuts, n: int, form: InsideForm) -> None:
    for c in range(len(form.right)):
        upper_count = cuts.upper_start[c + 1] - cuts.upper_start[c]
        total, covered = upper_count, 0
        somewhere, everywhere = np.uint64(0), ~np.uint64(0)
        for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
            mark, size = cuts.marks[run], cuts.runs[run, 1] - cuts.runs[run, 0]
            total += size * (2 * in_handle(mark) + tooth_count(mark))
            covered += size
            somewhere |= mark
            everywhere &= mark
        form.teeth[c] = tooth_count(somewhere)
        proper = form.teeth[c]  # a tooth of all cities holds n edges, not n - 1
        if covered == n:
            proper -= tooth_count(everywhere)
        total -= proper
        form.right[c] = total >> 1
        form.crossing_right[c] = proper - upper_count + (total & 1)
        for u in range(cuts.upper_start[c], cuts.upper_start[c + 1]):
            p, q = _mark_of(cuts, c, cuts.upper[u, 0]), _mark_of(cuts, c, cuts.upper[u, 1])
            form.raised[u] = times_summed(p, q) & 1 == 1


def inside_form(cuts: Cuts, n: int) -> InsideForm:
    """Derive the cuts, so that nothing depends on what the separation took them for."""
    right, crossing_right, teeth = (np.empty(cut_count(cuts), np.int64) for _ in range(3))
    form = InsideForm(right, crossing_right, teeth, np.empty(len(cuts.upper), bool))
    _derive(cuts, n, form)
    return form


@kernel
def _list_runs(
    cities: Const[Vector[np.int32]],
    marks: Const[Matrix[np.uint64]],
    run_start: Vector[np.int64],
    runs: Matrix[np.int32],
    run_marks: Vector[np.uint64],
) -> None:
    count = 0
    for c in range(len(marks)):
        for i in range(len(cities)):
            mark = marks[c, i]
            if mark == 0:
                continue
            if i == 0 or mark != marks[c, i - 1] or cities[i] != cities[i - 1] + 1:
                runs[count, 0] = cities[i]
                run_marks[count] = mark
                count += 1
            runs[count - 1, 1] = cities[i] + 1
        run_start[c + 1] = count


def marked_cuts(cities: Array, marks: Array, upper_start: Array, upper: Array) -> Cuts:
    """The cuts in which the ascending `cities` have these `marks`, one row for each cut."""
    most = np.count_nonzero(marks)
    run_start = np.zeros(len(marks) + 1, np.int64)
    runs, run_marks = np.empty((most, 2), np.int32), np.empty(most, np.uint64)
    _list_runs(cities, marks, run_start, runs, run_marks)
    count = run_start[-1]
    return Cuts(run_start, runs[:count].copy(), run_marks[:count].copy(), upper_start, upper)


@kernel
def _list_borders(
    order: Const[Vector[np.int32]],
    place: Const[Vector[np.int32]],
    intervals: Const[Matrix[np.int64]],
    borders: Vector[np.int64],
) -> int:
    """Count the cities at which a run begins or stops, and list those that there is room for."""
    n, count = len(order), 0
    for c in range(len(intervals)):
        first, stop = intervals[c, 0], intervals[c, 1]
        inside = 2 * (stop - first) <= n  # or else the other side is taken
        low, high = (first, stop) if inside else (stop, first + n)
        for i in range(low, high):
            a = order[i if i < n else i - n]
            for side in range(2):
                b = a - 1 + 2 * side
                if b < 0 or b == n or (first <= place[b] < stop) != inside:
                    if count < len(borders):
                        borders[count] = c << 32 | (a + side)
                    count += 1
    return count


def subtours_along(order: Array, intervals: Array) -> Cuts:
    """The subtour constraints of the sets `order[first:stop]`, each by its smaller side."""
    order, intervals = order.astype(np.int32), np.ascontiguousarray(intervals, np.int64)
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    borders = np.empty(64 * len(intervals), np.int64)
    count = _list_borders(order, place, intervals, borders)
    if count > len(borders):
        borders = np.empty(count, np.int64)
        _list_borders(order, place, intervals, borders)
    borders = np.sort(borders[:count])
    run_start = np.searchsorted(borders[::2] >> 32, np.arange(len(intervals) + 1))
    runs = (borders & 0xFFFFFFFF).astype(np.int32).reshape(-1, 2)
    marks = np.full(len(runs), SUBTOUR_MARK, np.uint64)
    return Cuts(run_start, runs, marks, np.zeros_like(run_start), np.empty((0, 2), np.int32))
