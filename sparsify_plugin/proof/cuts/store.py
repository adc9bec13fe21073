"""Cuts, each stored as its derivation.

A cut has a handle H, teeth T, and a set F of upper edges. Add the degree equations of H, the
subtour constraints of the teeth, and x <= 1 for F; halve the sum, and round both sides down. That
gives the *inside form*, which every tour keeps, whatever the sets are:

    sum of floor((ends in H + teeth that hold both ends + [in F]) / 2) * x
        <= floor((2 |H| + sum(|T| - 1) + |F|) / 2).

A subtour constraint is the cut that has its set as a tooth twice. Pricing and certificates use this
form. A city's *share* is 2 if it is in H, plus 1 for each of its teeth. Take a quarter of the share
times each city's degree equation off the cut, and multiply by -2. That leaves the much sparser
*crossing form*, which both LPs use:

    sum of (teeth crossed / 2 + [odd] - 2 [odd, and in F]) * x >= teeth - |F| + [rounded].

An edge is odd if its ends in H and the teeth that hold both ends are an odd number. The last term
is 1 if the right side was rounded. A unit of dual on the crossing form is two on the inside form.

Cities are numbered along a tour, so a set is a few runs of consecutive cities, however large it is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import (
    Array,
    Const,
    Int,
    Matrix,
    Paired,
    Vector,
    bit_count,
    inlined,
    kernel,
    routine,
)

SUBTOUR_MARK = 0b110


class Cuts(NamedTuple):
    """Cut c has ascending runs from `run_start[c]`, and upper edges from `upper_start[c]`."""

    run_start: Vector[np.int64]
    runs: Paired[Matrix[np.int32]]  # the first city, and the one after the last
    marks: Vector[np.uint64]  # of each run; bit 0: in the handle; each other bit: in one tooth
    upper_start: Vector[np.int64]
    upper: Paired[Matrix[np.int32]]  # the lower city first


def cut_count(cuts: Cuts) -> int:
    """The number of cuts."""
    return len(cuts.run_start) - 1


def starts_of(counts: Array) -> Array:
    """Where each of these many items begins in one list, and where the last ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def room_for(count: int, runs: int, uppers: int) -> Cuts:
    """Space for a kernel to write so many cuts, with so many runs and upper edges in all."""
    return Cuts(
        np.zeros(count + 1, np.int64),
        np.empty((runs, 2), np.int32),
        np.empty(runs, np.uint64),
        np.zeros(count + 1, np.int64),
        np.empty((uppers, 2), np.int32),
    )


NO_CUTS = room_for(0, 0, 0)


def first_cuts(room: Cuts, count: int) -> Cuts:
    """The cuts that a kernel has written."""
    runs, uppers = room.run_start[count], room.upper_start[count]
    return Cuts(
        room.run_start[: count + 1],
        room.runs[:runs],
        room.marks[:runs],
        room.upper_start[: count + 1],
        room.upper[:uppers],
    )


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
def scrambled(number: Int) -> np.uint64:
    """A word that looks random, for keys and for noise. The factors are those of SplitMix64."""
    word = (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.uint64(word ^ (word >> np.uint64(29)))


@inlined
def tooth_count(mark: Int) -> int:
    """The number of teeth in a mark."""
    return bit_count(mark >> np.uint64(1))


@inlined
def in_handle(mark: Int) -> int:
    """1 if the mark has the handle, and else 0."""
    return int(np.int64(mark & np.uint64(1)))


@inlined
def share(mark: Int) -> int:
    """See the top of this file."""
    return 2 * in_handle(mark) + tooth_count(mark)


@inlined
def times_summed(p: Int, q: Int) -> int:
    """How often the derivation adds an edge whose ends have these marks, F aside."""
    return in_handle(p) + in_handle(q) + tooth_count(p & q)


@inlined
def set_marks(cuts: Cuts, c: Int, present: bool, marks: Vector[np.uint64]) -> None:
    """Give the cities of cut c their marks, or clear those again."""
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        mark = cuts.marks[run] if present else np.uint64(0)
        for a in range(np.uint64(cuts.runs[run, 0]), np.uint64(cuts.runs[run, 1])):
            marks[a] = mark


@routine
def write_runs(
    cities: Const[Vector[np.int32]], marks: Const[Vector[np.uint64]], cuts: Cuts, c: Int
) -> None:
    """Give cut c the runs in which the ascending `cities` have these `marks`."""
    count = cuts.run_start[c]
    first = 0
    for stop in range(1, len(cities) + 1):
        goes_on = stop < len(cities) and cities[stop] == cities[stop - 1] + 1
        if not goes_on or marks[stop] != marks[first]:
            if marks[first]:
                cuts.runs[count, 0] = cities[first]
                cuts.runs[count, 1] = cities[stop - 1] + 1
                cuts.marks[count] = marks[first]
                count += 1
            first = stop
    cuts.run_start[c + 1] = count


@inlined
def fits(source: Cuts, c: Int, target: Cuts, d: Int) -> bool:
    """Whether `target` has room for cut c of `source`, as its cut d."""
    runs = target.run_start[d] + source.run_start[c + 1] - source.run_start[c]
    uppers = target.upper_start[d] + source.upper_start[c + 1] - source.upper_start[c]
    return bool(runs <= len(target.marks) and uppers <= len(target.upper))


@routine
def copy_cut(source: Cuts, c: Int, target: Cuts, d: Int) -> None:
    """Make it cut d of `target`, after the cuts before. It may move forward within one list."""
    count = target.run_start[d]
    for run in range(source.run_start[c], source.run_start[c + 1]):
        target.runs[count, 0] = source.runs[run, 0]
        target.runs[count, 1] = source.runs[run, 1]
        target.marks[count] = source.marks[run]
        count += 1
    target.run_start[d + 1] = count
    count = target.upper_start[d]
    for u in range(source.upper_start[c], source.upper_start[c + 1]):
        target.upper[count, 0] = source.upper[u, 0]
        target.upper[count, 1] = source.upper[u, 1]
        count += 1
    target.upper_start[d + 1] = count


@routine
def derive(cuts: Cuts, c: Int, n: Int) -> tuple[int, int, int]:
    """The right sides of cut c in its inside form and in its crossing form, and its teeth."""
    upper_count = cuts.upper_start[c + 1] - cuts.upper_start[c]
    total, covered = upper_count, 0
    somewhere, everywhere = np.uint64(0), ~np.uint64(0)
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        mark, size = cuts.marks[run], cuts.runs[run, 1] - cuts.runs[run, 0]
        total += size * share(mark)
        covered += size
        somewhere |= mark
        everywhere &= mark
    teeth = proper = tooth_count(somewhere)
    if covered == n:  # a tooth of all cities holds n edges, not n - 1
        proper -= tooth_count(everywhere)
    total -= proper
    return total >> 1, proper - upper_count + (total & 1), teeth


@routine
def _mark_of(cuts: Cuts, c: int, city: int) -> np.uint64:
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        if cuts.runs[run, 0] <= city < cuts.runs[run, 1]:
            return np.uint64(cuts.marks[run])
    return np.uint64(0)


class InsideForm(NamedTuple):
    """What follows from the derivations."""

    right: Vector[np.int64]
    teeth: Vector[np.int64]
    raised: Vector[np.bool_]  # for each upper edge, whether being in F adds 1 to its coefficient


@kernel
def _derive_all(cuts: Cuts, n: int, form: InsideForm) -> None:
    for c in range(len(form.right)):
        form.right[c], _, form.teeth[c] = derive(cuts, c, n)
        for u in range(cuts.upper_start[c], cuts.upper_start[c + 1]):
            p, q = _mark_of(cuts, c, cuts.upper[u, 0]), _mark_of(cuts, c, cuts.upper[u, 1])
            form.raised[u] = times_summed(p, q) & 1 == 1
            for earlier in range(cuts.upper_start[c], u):  # a repeated edge is raised only once
                if cuts.upper[earlier, 0] == cuts.upper[u, 0]:
                    form.raised[u] &= cuts.upper[earlier, 1] != cuts.upper[u, 1]


def inside_form(cuts: Cuts, n: int) -> InsideForm:
    """Derive the cuts, so that nothing depends on what the separation took them for."""
    right, teeth = np.empty((2, cut_count(cuts)), np.int64)
    form = InsideForm(right, teeth, np.empty(len(cuts.upper), bool))
    _derive_all(cuts, n, form)
    return form


def written_out(cuts: Cuts, c: int) -> dict[str, list[list[int]]]:
    """Cut c as a certificate has it."""
    own = slice(cuts.run_start[c], cuts.run_start[c + 1])
    runs = zip(cuts.runs[own].tolist(), cuts.marks[own].tolist(), strict=True)
    edges = cuts.upper[cuts.upper_start[c] : cuts.upper_start[c + 1]]
    return {"runs": [[*run, mark] for run, mark in runs], "edges": edges.tolist()}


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
