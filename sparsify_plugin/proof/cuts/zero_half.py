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

from ..._runtime import Const, Int, Matrix, Vector, bit_count, inlined, kernel
from .parity import Sums, clear_columns, flip, has, lowest_bit, without_lowest_bit, words_for
from .sorting import sort_by_keys
from .subtours import Subtours

MOST_TEETH = 62  # a city's teeth are the bits of one word
_NEGLIGIBLE = 1e-6  # a smaller value or loss counts as 0
_NONE = -1


class ZeroHalfCuts(NamedTuple):
    """Cuts, each with a row in `handles` and in `teeth`, which have a column for each city.

    Count an edge once for each end in the handle, once for each tooth that holds both ends, and
    once if it is in F. Its coefficient is half that count, rounded down.
    """

    handles: Matrix[np.bool_]
    teeth: Matrix[np.uint64]  # bit t says that the city is in tooth t
    tooth_counts: Vector[np.int64]
    upper_edges: Vector[np.int64]  # the sets F of all cuts, one after the other
    upper_starts: Vector[np.int64]  # cut c's part of those runs from entry c to entry c + 1
    rights: Vector[np.int64]  # the right sides, which are upper limits
    violations: Vector[np.float64]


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


def find_zero_half_cuts(
    ends: Matrix[np.uint32],
    values: Vector[np.float64],
    subtours: Subtours,
    least_violation: float,
    most: int,
    outside: bool = False,
    most_teeth: int = MOST_TEETH,
    most_per_edge: int = 0,
) -> ZeroHalfCuts:
    """Up to `most` different cuts whose teeth are among `subtours`, the least loss first.

    With `outside`, the last city stands for everything outside a window, and is in no handle.
    `most_per_edge` spreads the cuts out; 0 means no limit. A cut marks each edge in use that leaves
    a tooth or is counted an odd number of times. It is kept only if fewer than so many earlier cuts
    have marked one of those edges.
    """
    n = subtours.sets.shape[1]
    room = ZeroHalfCuts(
        handles=np.empty((most, n), bool),
        teeth=np.empty((most, n), np.uint64),
        tooth_counts=np.empty(most, np.int64),
        upper_edges=np.empty(most * n + len(ends), np.int64),
        upper_starts=np.zeros(most + 1, np.int64),
        rights=np.empty(most, np.int64),
        violations=np.empty(most),
    )
    most_teeth = min(most_teeth, MOST_TEETH)
    count = _separate(
        ends, values, subtours, least_violation, outside, most_teeth, most_per_edge, room
    )
    return ZeroHalfCuts(
        handles=room.handles[:count],
        teeth=room.teeth[:count],
        tooth_counts=room.tooth_counts[:count],
        upper_edges=room.upper_edges[: room.upper_starts[count]],
        upper_starts=room.upper_starts[: count + 1],
        rights=room.rights[:count],
        violations=room.violations[:count],
    )


@kernel
def _separate(
    ends: Const[Matrix[np.uint32]],
    values: Const[Vector[np.float64]],
    subtours: Subtours,
    least_violation: float,
    outside: bool,
    most_teeth: int,
    most_per_edge: int,
    cuts: ZeroHalfCuts,
) -> int:
    """Fill the first rows of `cuts`, and return their number."""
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
        if losses[i] < 1 - 2 * least_violation:
            ranked[promising] = i
            promising += 1
    sort_by_keys(ranked, promising, losses)

    # Make cuts of the best sums. One that is turned down is overwritten by the next.
    marked = np.empty(len(point.support), np.bool_)
    times_marked = np.zeros(len(point.support), np.int64)
    count = 0
    for i in ranked[:promising]:
        if count == len(cuts.rights):
            break
        if cuts.upper_starts[count] + len(point.support) > len(cuts.upper_edges):
            break
        if not _write_sets(point, sums, i, outside, most_teeth, cuts, count):
            continue
        if not _round(point, switched[i], cuts, count, marked):
            continue
        if cuts.violations[count] < least_violation or _is_repeated(cuts, count):
            continue
        if most_per_edge and not _take_edges(marked, times_marked, most_per_edge):
            continue
        count += 1
    return count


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
def _write_sets(
    point: _Point, sums: Sums, i: Int, outside: bool, most_teeth: Int, cuts: ZeroHalfCuts, c: Int
) -> bool:
    """Give cut c the handle and the teeth of sum i. Return False if those are too many."""
    set_count, n = point.sets.shape
    handle, teeth = cuts.handles[c], cuts.teeth[c]
    size = 0
    for a in range(n):
        handle[a] = has(sums.summands, i, a)
        size += handle[a]
    # The handle's complement gives the same cut, and the smaller one has fewer coefficients.
    complement = handle[n - 1] if outside else 2 * size > n
    for a in range(n):
        handle[a] ^= complement
        teeth[a] = 0

    count = 0
    for s in range(set_count):
        if has(sums.summands, i, n + s):
            if count == most_teeth:
                return False
            members = point.sets[s]
            for a in range(n):
                teeth[a] |= np.uint64(members[a]) << np.uint64(count)
            count += 1
    cuts.tooth_counts[c] = count
    return True


@inlined
def _round(
    point: _Point, switched: Int, cuts: ZeroHalfCuts, c: Int, marked: Vector[np.bool_]
) -> bool:
    """Give cut c its set F, right side and violation. Return whether the sum's right side is odd.

    The loss is measured again, from the edges that leave a tooth or are counted an odd number
    of times, which become `marked`.
    That is right even if the values meet the degree rows only roughly.
    """
    handle, teeth = cuts.handles[c], cuts.teeth[c]
    stop = cuts.upper_starts[c]
    loss = -float(cuts.tooth_counts[c])  # a tooth's slack is half of what crosses it, less 1
    for k in range(len(point.support)):
        e = point.support[k]
        a, b = point.ends[e, 0], point.ends[e, 1]
        value = point.values[e]
        odd = (handle[a] != handle[b]) != bool(bit_count(teeth[a] & teeth[b]) & 1)
        marked[k] = odd or teeth[a] != teeth[b]
        if not marked[k]:
            continue
        loss += value * bit_count(teeth[a] ^ teeth[b]) / 2
        if odd and (value > 0.5) != (e == switched):
            cuts.upper_edges[stop] = e
            stop += 1
            loss += 1 - value
        elif odd:
            loss += value

    right = stop - cuts.upper_starts[c] - cuts.tooth_counts[c]
    for a in range(len(handle)):
        right += 2 * handle[a] + bit_count(teeth[a])
    cuts.upper_starts[c + 1] = stop
    cuts.rights[c] = right >> 1
    cuts.violations[c] = (1 - loss) / 2
    return bool(right & 1)


@inlined
def _is_repeated(cuts: ZeroHalfCuts, c: Int) -> bool:
    """Whether an earlier cut has the same right side and violation, and a city in common with c.

    That catches the many sums that give one inequality. It also loses some different cuts nearby,
    which is accepted: if they are still violated, the next round finds them.
    """
    for other in range(c):
        if cuts.rights[other] != cuts.rights[c]:
            continue
        if abs(cuts.violations[other] - cuts.violations[c]) > 1e-9:
            continue
        for a in range(cuts.handles.shape[1]):
            if _touches(cuts, c, a) and _touches(cuts, other, a):
                return True
    return False


@inlined
def _touches(cuts: ZeroHalfCuts, c: Int, a: Int) -> bool:
    return bool(cuts.handles[c, a] or cuts.teeth[c, a])


@inlined
def _take_edges(marked: Const[Vector[np.bool_]], times_marked: Vector[np.int64], most: Int) -> bool:
    """Count the marked edges once more, unless each has been marked `most` times already."""
    any_left = False
    for k in range(len(marked)):
        any_left |= marked[k] and times_marked[k] < most
    if any_left:
        for k in range(len(marked)):
            times_marked[k] += marked[k]
    return any_left
