"""{0, 1/2}-cuts (Caprara and Fischetti, 1996), which include blossoms and combs.

Add up some inequalities that hold for every tour:

- the degree rows of the cities in a set H, the handle: the edges at a city add up to 2;
- the subtour constraints of some sets T, the teeth: the edges inside T add up to at most |T| - 1;
- the upper bounds of a set F of edges: each is at most 1.

Halve the sum, and round all its coefficients down. The left side is then a whole number for every
tour, so the right side may be rounded down too. If it was odd, that gains a half.

For example, let three cities form a triangle of edges at 1/2, and let a whole edge leave each.
With H the triangle and F those three edges, the sum counts all six edges twice, and its right side
is 2 * 3 + 3 = 9. So the six add up to at most 4 in a tour, but here they add up to 4.5.

The cut is violated by (1 - loss) / 2, where the loss adds up what the sum gives away:

- the slack of each tooth;
- for each edge that H and the teeth count an odd number of times, either its value x, if it is
  rounded down, or 1 - x, if it is put into F to make its count even.

Each such edge takes the cheaper way, so it is in F if x > 1/2. If the right side then comes out
even, the one of those edges that is nearest to 1/2 is switched to the other way.

`parity` finds sums with a small loss.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Int, Matrix, Vector, inlined, kernel, lowest_bit, without_lowest_bit
from .parity import Sums, clear_columns, flip, has, words_for
from .sorting import sort_by_keys
from .store import Cuts, first_cuts, room_for, share, times_summed, tooth_count, write_runs
from .subtours import Subtours, Window

_NEGLIGIBLE = 1e-6  # a smaller value or loss counts as 0
_NONE = -1


class Limits(NamedTuple):
    """Which {0, 1/2}-cuts are wanted.

    A cut *touches* each edge in use that leaves a tooth, or is counted an odd number of times. It
    is kept only if fewer than `most_per_edge` earlier cuts have touched one of those edges.
    """

    least_violation: float
    most_teeth: int  # at most 62, since a city's teeth are bits of one word
    most_per_edge: int


class _Point(NamedTuple):
    """The solution that is to be cut off."""

    ends: Const[Matrix[np.uint32]]
    values: Const[Vector[np.float64]]
    support: Const[Vector[np.uint32]]  # the edges whose value is not 0
    sets: Const[Matrix[np.bool_]]  # those that may be teeth


class _Columns(NamedTuple):
    """What can add to a loss. Of E edges, item e is an edge, and item E + s the slack of set s."""

    items: Vector[np.uint32]  # of each column, heaviest first
    weights: Vector[np.float64]  # of each item


def find_zero_half_cuts(window: Window, subtours: Subtours, limits: Limits, most: int) -> Cuts:
    """Up to `most` different cuts whose teeth are among `subtours`, the least loss first."""
    n = len(window.cities)
    room = room_for(most, most * min(n, 100) + n, 20 * most + len(window.ends))
    return first_cuts(room, _separate(window, subtours, limits, room))


@kernel
def _separate(window: Window, subtours: Subtours, limits: Limits, cuts: Cuts) -> int:
    """Fill the first of the `cuts`, and return their number."""
    ends, values = window.ends, window.values
    set_count, n = subtours.sets.shape
    rows = n + set_count
    support = np.empty(len(ends), np.uint32)
    point = _Point(ends, values, support[: _list_support(values, support)], subtours.sets)

    # Find sums of rows, and rank them by their loss.
    item_count = len(ends) + set_count
    columns = _Columns(np.empty(item_count, np.uint32), np.empty(item_count))
    column_count = _list_columns(point, subtours.slacks, columns, np.empty(item_count))
    sums = Sums(
        np.zeros((rows, words_for(column_count)), np.uint64),
        np.zeros((rows, words_for(rows)), np.uint64),
        np.zeros(rows, np.bool_),
        np.zeros(rows, np.bool_),
    )
    sets_of_city = np.zeros((n, words_for(set_count)), np.uint64)
    _start_sums(point, columns.items[:column_count], sets_of_city, sums)
    clear_columns(sums, column_count, np.empty(rows, np.uint32))

    losses = np.empty(rows)
    switched = np.empty(rows, np.int64)
    ranked = np.empty(rows, np.uint32)
    promising = 0
    for i in range(rows):
        losses[i], switched[i] = _loss(sums, i, columns, len(ends))
        if losses[i] < 1 - 2 * limits.least_violation:
            ranked[promising] = i
            promising += 1
    sort_by_keys(ranked, promising, losses)

    # Make cuts of the best sums. One that is turned down is overwritten by the next.
    marks = np.empty(n, np.uint64)
    touched = np.empty(len(point.support), np.bool_)
    times_touched = np.zeros(len(point.support), np.int64)
    likenesses = np.empty(len(cuts.run_start))
    count = 0
    for i in ranked[:promising]:
        if not _has_room(cuts, count, window):
            break
        teeth = _mark_sets(point, sums, i, window.has_outside, limits.most_teeth, marks)
        if teeth > limits.most_teeth:
            continue
        violation, right = _round(window, point, switched[i], marks, teeth, cuts, count, touched)
        if violation < limits.least_violation:
            continue
        write_runs(window.cities, marks, cuts, count)
        likenesses[count] = right + violation
        if not _is_repeated(cuts, likenesses, count):
            count += _take_edges(touched, times_touched, limits.most_per_edge)
    return count


@inlined
def _has_room(cuts: Cuts, c: Int, window: Window) -> bool:
    return bool(
        c + 1 < len(cuts.run_start)
        and cuts.run_start[c] + len(window.cities) <= len(cuts.marks)
        and cuts.upper_start[c] + len(window.ends) <= len(cuts.upper)
    )


@inlined
def _list_support(values: Const[Vector[np.float64]], support: Vector[np.uint32]) -> int:
    count = 0
    for e in range(len(values)):
        if values[e] > _NEGLIGIBLE:
            support[count] = e
            count += 1
    return count


@inlined
def _list_columns(
    point: _Point, slacks: Const[Vector[np.float64]], columns: _Columns, keys: Vector[np.float64]
) -> int:
    """Fill in the fractional edges and the sets with slack, and return how many there are."""
    count = 0
    for e in point.support:
        columns.weights[e] = min(point.values[e], 1 - point.values[e])
        if columns.weights[e] > _NEGLIGIBLE:
            columns.items[count] = e
            count += 1
    for s in range(len(slacks)):
        columns.weights[len(point.ends) + s] = slacks[s]
        if slacks[s] > _NEGLIGIBLE:
            columns.items[count] = len(point.ends) + s
            count += 1
    for item in columns.items[:count]:
        keys[item] = -columns.weights[item]
    sort_by_keys(columns.items, count, keys)
    return count


@inlined
def _start_sums(  # noqa: C901
    point: _Point, items: Const[Vector[np.uint32]], sets_of_city: Matrix[np.uint64], sums: Sums
) -> None:
    """Make each row a sum by itself. `sets_of_city` is scratch space, and starts as zeros."""
    set_count, n = point.sets.shape
    for i in range(n + set_count):
        flip(sums.summands, i, i)
    for s in range(set_count):
        size = 0
        for a in range(n):
            if point.sets[s, a]:
                flip(sets_of_city, a, s)
                size += 1
        sums.odd_right[n + s] = (size - 1) & 1

    # An edge counts in the degree rows of its ends, and in each set that holds both.
    for j in range(len(items)):
        if items[j] >= len(point.ends):
            flip(sums.columns, n + items[j] - len(point.ends), j)
            continue
        a, b = point.ends[items[j], 0], point.ends[items[j], 1]
        flip(sums.columns, a, j)
        flip(sums.columns, b, j)
        for word in range(sets_of_city.shape[1]):
            both = sets_of_city[a, word] & sets_of_city[b, word]
            while both:
                flip(sums.columns, n + 64 * word + lowest_bit(both), j)
                both = without_lowest_bit(both)

    # An edge above a half brings its upper bound into each row that counts it, which adds 1 to the
    # right side. In a sum that counts the edge twice, that cancels. So just the edges of F remain.
    for e in point.support:
        if point.values[e] <= 0.5:
            continue
        a, b = point.ends[e, 0], point.ends[e, 1]
        sums.odd_right[a] ^= True
        sums.odd_right[b] ^= True
        for word in range(sets_of_city.shape[1]):
            both = sets_of_city[a, word] & sets_of_city[b, word]
            while both:
                sums.odd_right[n + 64 * word + lowest_bit(both)] ^= True
                both = without_lowest_bit(both)


@inlined
def _loss(sums: Sums, i: Int, columns: _Columns, edge_count: Int) -> tuple[float, int]:
    """The loss of sum i, and the edge that must be switched, if any. From 1 on, it is of no use."""
    # A sum that is no pivot has no column left. Of sums with the same loss, those come first.
    loss = 1e-9 if sums.is_pivot[i] else 0.0
    heaviest_edge = _NONE
    for word in range(sums.columns.shape[1]):
        bits = sums.columns[i, word]
        while bits and loss < 1:
            item = columns.items[64 * word + lowest_bit(bits)]
            bits = without_lowest_bit(bits)
            loss += columns.weights[item]
            if heaviest_edge == _NONE and item < edge_count:
                heaviest_edge = item
    if sums.odd_right[i]:
        return loss, _NONE
    if heaviest_edge == _NONE:
        return 1.0, _NONE
    # The switched edge loses 1 - weight instead of its weight.
    return loss + 1 - 2 * columns.weights[heaviest_edge], heaviest_edge


@inlined
def _mark_sets(
    point: _Point, sums: Sums, i: Int, outside: bool, most_teeth: Int, marks: Vector[np.uint64]
) -> int:
    """Mark the handle and the teeth of sum i. Return the number of teeth, or one too many."""
    set_count, n = point.sets.shape
    size = 0
    for a in range(n):
        marks[a] = has(sums.summands, i, a)
        size += int(np.int64(marks[a]))
    # The handle's complement gives the same cut, and the smaller one is quicker to walk through.
    complement = marks[n - 1] if outside else np.uint64(2 * size > n)
    for a in range(n):
        marks[a] ^= complement

    count = 0
    for s in range(set_count):
        if has(sums.summands, i, n + s):
            count += 1
            if count > most_teeth:
                break
            members = point.sets[s]
            for a in range(n):
                marks[a] |= np.uint64(members[a]) << np.uint64(count)
    return count


@inlined
def _round(
    window: Window,
    point: _Point,
    switched: Int,
    marks: Const[Vector[np.uint64]],
    teeth: Int,
    cuts: Cuts,
    c: Int,
    touched: Vector[np.bool_],
) -> tuple[float, int]:
    """Give cut c its set F. Return its violation, and the sum's right side.

    The loss is measured again, from the `touched` edges. That is right even if the values meet the
    degree rows only roughly.
    """
    stop = cuts.upper_start[c]
    loss = -float(teeth)  # a tooth's slack is half of what crosses it, less 1
    for k in range(len(point.support)):
        e = point.support[k]
        p, q = marks[point.ends[e, 0]], marks[point.ends[e, 1]]
        odd, crossed = times_summed(p, q) & 1, tooth_count(p ^ q)
        touched[k] = odd + crossed
        if not touched[k]:
            continue
        value = point.values[e]
        loss += value * crossed / 2
        if odd and (value > 0.5) != (e == switched):
            cuts.upper[stop, 0] = window.pairs[e, 0]
            cuts.upper[stop, 1] = window.pairs[e, 1]
            stop += 1
            loss += 1 - value
        elif odd:
            loss += value

    cuts.upper_start[c + 1] = stop
    right = stop - cuts.upper_start[c] - teeth
    for mark in marks:
        right += share(mark)
    return ((right & 1) - loss) / 2, right


@inlined
def _is_repeated(cuts: Cuts, likenesses: Const[Vector[np.float64]], c: Int) -> bool:
    """Whether an earlier cut has the same right side and violation, and a city in common with c.

    That catches the many sums that give one inequality. It also loses some different cuts nearby,
    which is accepted: if they are still violated, the next round finds them.
    """
    for other in range(c):
        if abs(likenesses[other] - likenesses[c]) > 1e-9:
            continue
        own, theirs = cuts.run_start[c], cuts.run_start[other]
        while own < cuts.run_start[c + 1] and theirs < cuts.run_start[other + 1]:
            if cuts.runs[own, 1] <= cuts.runs[theirs, 0]:
                own += 1
            elif cuts.runs[theirs, 1] <= cuts.runs[own, 0]:
                theirs += 1
            else:
                return True
    return False


@inlined
def _take_edges(
    touched: Const[Vector[np.bool_]], times_touched: Vector[np.int64], most: Int
) -> bool:
    """Count the touched edges once more, unless each has been touched `most` times already."""
    any_left = False
    for k in range(len(touched)):
        any_left |= touched[k] and times_touched[k] < most
    if any_left:
        for k in range(len(touched)):
            times_touched[k] += touched[k]
    return any_left
