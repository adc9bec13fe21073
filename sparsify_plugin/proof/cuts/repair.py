"""Repairing stored cuts, so that they are violated again.

A cut's *loss* is what its sum gives away (see `zero_half`); below 1, the cut is violated. After a
few pivots, a cut that has served well often needs only a small change. Applegate, Bixby, Chvatal
and Cook (2006) name two:

- *Teething* chooses the set F afresh, which is the best choice of the teeth that are single edges.
- *Tightening* moves cities from one side of a border to the other. A city takes the mark of a
  neighbour. Along a path of whole edges such a move gains nothing, so the next cities may follow
  with the same mark, and the best beginning of that chain is kept.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Vector, inlined, kernel, routine
from .rows import Point
from .store import (
    Cuts,
    first_cuts,
    room_for,
    set_marks,
    share,
    times_summed,
    tooth_count,
    write_runs,
)

_TIGHTENED_BELOW = 1.5  # the loss; one that is further from being violated seldom gets there
_LONGEST_CHAIN = 12
_NEGLIGIBLE = 1e-6
_NONE = -1


class _Draft(NamedTuple):
    """The cut that is being repaired."""

    marks: Vector[np.uint64]  # of each city
    is_upper: Vector[np.bool_]  # for each edge
    odd: Vector[np.uint32]  # scratch: the edges that are counted an odd number of times
    chain: Vector[np.uint32]  # scratch: the cities that have been moved


def repaired(cuts: Cuts, point: Point, violation: float) -> tuple[Cuts, Array]:
    """Those that can be made to have this `violation`, and their losses. No value may be 0."""
    count = len(cuts.run_start) - 1
    n = len(point.around.start) - 1
    uppers = len(cuts.upper) + 8 * count + len(point.ends)
    room = room_for(count, 2 * len(cuts.marks) + n, uppers)
    losses = np.empty(count)
    count = _repair(cuts, point, 1 - 2 * violation, room, losses)
    return first_cuts(room, count), losses[:count]


@kernel
def _repair(
    cuts: Cuts, point: Point, most_loss: float, found: Cuts, losses: Vector[np.float64]
) -> int:
    """Fill the first of the `found` cuts, and return their number."""
    n, edge_count = len(point.around.start) - 1, len(point.ends)
    draft = _Draft(
        np.zeros(n, np.uint64),
        np.zeros(edge_count, np.bool_),
        np.empty(edge_count, np.uint32),
        np.empty(_LONGEST_CHAIN, np.uint32),
    )
    cities = np.empty(n, np.int32)
    for a in range(n):
        cities[a] = a
    count = 0
    for c in range(len(cuts.run_start) - 1):
        if found.run_start[count] + n > len(found.marks):
            break
        if found.upper_start[count] + edge_count > len(found.upper):
            break
        set_marks(cuts, c, True, draft.marks)
        loss, uppers = _choose_upper_edges(cuts, c, point, draft)
        gain = 0.0
        if loss < _TIGHTENED_BELOW:
            gain = _tighten(cuts, c, point, draft, uppers)
        if gain == 0 and loss > most_loss:
            set_marks(cuts, c, False, draft.marks)
            continue
        write_runs(cities, draft.marks, found, count)
        losses[count], uppers = _choose_upper_edges(found, count, point, draft)
        _write_upper_edges(point, draft.odd[:uppers], found, count)
        set_marks(found, count, False, draft.marks)
        count += losses[count] <= most_loss
    return count


@routine
def _choose_upper_edges(  # noqa: C901
    cuts: Cuts, c: Int, point: Point, draft: _Draft
) -> tuple[float, int]:
    """Teething. Return the least loss of these sets; and how many of `draft.odd` form F."""
    around, marks = point.around, draft.marks
    loss, switch_cost = 0.0, 2.0
    right = uppers = covered = 0
    switched = _NONE
    somewhere, everywhere = np.uint64(0), ~np.uint64(0)
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        p, first, stop = cuts.marks[run], cuts.runs[run, 0], cuts.runs[run, 1]
        somewhere |= p
        everywhere &= p
        covered += stop - first
        right += (stop - first) * share(p)
        is_odd_inside = tooth_count(p) & 1
        for i in range(np.uint64(around.start[first]), np.uint64(around.start[stop])):
            b, e = around.city[i], around.edge[i]
            q = marks[b]
            if (q == p and not is_odd_inside) or (q != 0 and b == point.ends[e, 0]):
                continue  # it loses nothing, or is counted at its other end
            value = point.values[e]
            loss += value * tooth_count(p ^ q) / 2
            if times_summed(p, q) & 1:
                loss += min(value, 1 - value)
                draft.odd[uppers] = e
                uppers += value > 0.5
                if abs(1 - 2 * value) < switch_cost:
                    switch_cost, switched = abs(1 - 2 * value), int(np.int64(e))

    if covered == len(marks) and tooth_count(everywhere):  # a tooth has grown to all cities
        return np.inf, 0
    loss -= tooth_count(somewhere)
    if (right - tooth_count(somewhere) + uppers) & 1:
        return loss, uppers
    if switched == _NONE:
        return np.inf, 0
    # The right side must be odd, so the edge that is nearest to 1/2 joins F or leaves it.
    for i in range(uppers):
        if draft.odd[i] == switched:
            draft.odd[i] = draft.odd[uppers - 1]
            return loss + switch_cost, uppers - 1
    draft.odd[uppers] = switched
    return loss + switch_cost, uppers + 1


@inlined
def _write_upper_edges(point: Point, edges: Const[Vector[np.uint32]], cuts: Cuts, c: Int) -> None:
    stop = cuts.upper_start[c]
    for e in edges:
        cuts.upper[stop, 0] = point.ends[e, 0]
        cuts.upper[stop, 1] = point.ends[e, 1]
        stop += 1
    cuts.upper_start[c + 1] = stop


@routine
def _tighten(cuts: Cuts, c: Int, point: Point, draft: _Draft, uppers: Int) -> float:
    """Try a chain from both ends of each edge that crosses a border. Return the gain."""
    around, marks = point.around, draft.marks
    for e in draft.odd[:uppers]:
        draft.is_upper[e] = True
    gain = 0.0
    for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
        for a in range(np.uint32(cuts.runs[run, 0]), np.uint32(cuts.runs[run, 1])):
            for i in range(np.uint64(around.start[a]), np.uint64(around.start[a + 1])):
                b = around.city[i]
                if marks[b] == marks[a]:
                    continue
                if marks[b] == 0:  # no run will start a chain there
                    gain += _follow_chain(point, draft, b, marks[a])
                gain += _follow_chain(point, draft, a, marks[b])
    for e in draft.odd[:uppers]:
        draft.is_upper[e] = False
    return gain


@routine
def _follow_chain(point: Point, draft: _Draft, a: Int, new: np.uint64) -> float:
    """Give the `new` mark to A and to those that follow, as far as that gains. Return the gain."""
    around, marks = point.around, draft.marks
    old = marks[a]
    if old == new or tooth_count(old ^ new) & 1:  # that would make the right side even
        return 0.0
    total = best = 0.0
    moved = kept = 0
    city, gain = np.uint32(a), _gain_of_move(point, draft, a, new)
    while moved < _LONGEST_CHAIN and total + gain > -_NEGLIGIBLE:
        marks[city] = new
        draft.chain[moved] = city
        moved += 1
        total += gain
        if total > best + _NEGLIGIBLE:
            best, kept = total, moved
        gain = -np.inf
        for b in around.city[around.start[city] : around.start[city + 1]]:
            if marks[b] == old:
                its_gain = _gain_of_move(point, draft, b, new)
                if its_gain > gain:
                    city, gain = b, its_gain
    for city in draft.chain[kept:moved]:
        marks[city] = old
    return best


@inlined
def _gain_of_move(point: Point, draft: _Draft, a: Int, new: np.uint64) -> float:
    """How much less the edges at A lose if it has the `new` mark, and F stays as it is."""
    around, old = point.around, draft.marks[a]
    gain = 0.0
    for i in range(np.uint64(around.start[a]), np.uint64(around.start[a + 1])):
        q, e = draft.marks[around.city[i]], around.edge[i]
        before = tooth_count(old ^ q) / 2 + ((times_summed(old, q) + draft.is_upper[e]) & 1)
        after = tooth_count(new ^ q) / 2 + ((times_summed(new, q) + draft.is_upper[e]) & 1)
        gain += point.values[e] * (before - after)
    return gain
