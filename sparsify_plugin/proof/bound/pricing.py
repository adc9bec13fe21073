"""Reduced costs in whole numbers, and the lowest ones among all pairs of cities.

With the cuts in their inside form, the reduced cost of edge AB is

    cost - potential of A - potential of B + sum of dual * coefficient.

The last term, the *charge*, is never negative. The potentials hold all that a cut can take off an
edge, and the charge gives back what it does not. Each run of a cut is listed at the few nodes of
the tree that make it up. On the way down from the root, a search so collects the charges that all
cities below a node share, and skips the node if even its nearest corner and its highest potential
leave the reduced cost too high. That keeps the search local even where large cuts have large duals.

Nothing overflows while potentials and charges stay within 2**DUAL_BITS, and no cost is below minus
that: a cost is cut off at `HIGHEST_COST`, which only lowers it.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, Workers, inlined, kernel, routine, spans
from ...problem import ROADS, Adjacency, Space, distance, is_enclosed, is_fixed
from ..cuts.store import Cuts, share, starts_of, times_summed
from .boxes import LEAF, Boxes, least_length

DUAL_BITS = 56
HIGHEST_COST = 2**60
NO_LIMIT = 2**62
NO_CITY = -1
_WHOLE_LEAF = 2**LEAF - 1


class Prices(NamedTuple):
    """Duals as the search needs them. Node v lists its runs from `start[v]`."""

    scale: float  # a power of two; an edge costs its length times this, rounded down
    potential: Vector[np.int64]
    highest: Vector[np.int64]  # the highest potential below each node
    dual: Vector[np.int64]  # of each cut
    start: Vector[np.int64]
    cut: Vector[np.uint32]
    mark: Vector[np.uint64]
    members: Vector[np.uint8]  # at a leaf, a bit for each of its cities that is in the run


@inlined
def _note_run(
    prices: Prices, free: Vector[np.int64], node: int, run: tuple[int, np.uint64, int]
) -> None:
    if len(prices.cut):
        slot = free[node]
        prices.cut[slot], prices.mark[slot], prices.members[slot] = run
    free[node] += 1


@kernel
def _list_at_nodes(cuts: Cuts, prices: Prices, free: Vector[np.int64]) -> None:
    """List each run at its nodes. While `prices` has no room, only count them in `free`."""
    leaves = len(prices.highest) // 2
    for c in range(len(prices.dual)):
        for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
            first, last, mark = cuts.runs[run, 0], cuts.runs[run, 1] - 1, cuts.marks[run]
            low, high = leaves + first // LEAF, leaves + last // LEAF
            from_first = _WHOLE_LEAF << first % LEAF & _WHOLE_LEAF
            to_last = _WHOLE_LEAF >> (LEAF - 1 - last % LEAF)
            if low == high:
                _note_run(prices, free, low, (c, mark, from_first & to_last))
                continue
            _note_run(prices, free, low, (c, mark, from_first))
            _note_run(prices, free, high, (c, mark, to_last))
            while low + 1 < high:  # the nodes strictly between the two remain
                if low & 1 == 0:
                    _note_run(prices, free, low + 1, (c, mark, _WHOLE_LEAF))
                if high & 1 == 1:
                    _note_run(prices, free, high - 1, (c, mark, _WHOLE_LEAF))
                low >>= 1
                high >>= 1


@kernel
def _raise_potentials(cuts: Cuts, prices: Prices) -> None:
    """Add the degree equations that turn each cut's crossing form into its inside form."""
    n, leaves = len(prices.potential), len(prices.highest) // 2
    change = np.zeros(n + 1, np.int64)
    for c in range(len(prices.dual)):
        for run in range(cuts.run_start[c], cuts.run_start[c + 1]):
            part = (prices.dual[c] >> 2) * share(cuts.marks[run])
            change[cuts.runs[run, 0]] += part
            change[cuts.runs[run, 1]] -= part
    total = 0
    for a in range(n):
        total += change[a]
        prices.potential[a] += total
        node = leaves + a // LEAF
        prices.highest[node] = max(prices.highest[node], prices.potential[a])
    for node in range(leaves - 1, 0, -1):
        prices.highest[node] = max(prices.highest[2 * node], prices.highest[2 * node + 1])


def prices_of(boxes: Boxes, scale: float, degree_duals: Array, cuts: Cuts, duals: Array) -> Prices:
    """`degree_duals` go with the crossing form, and the cuts' `duals` with the inside form."""
    counts = np.zeros(len(boxes.corners), np.int64)

    def with_room(start: Array) -> Prices:
        size, highest = start[-1], np.full(len(counts), -HIGHEST_COST, np.int64)
        lists = np.empty(size, np.uint32), np.empty(size, np.uint64), np.empty(size, np.uint8)
        return Prices(scale, degree_duals.copy(), highest, duals, start, *lists)

    _list_at_nodes(cuts, with_room(starts_of(counts)), counts)
    prices = with_room(starts_of(counts))
    _list_at_nodes(cuts, prices, prices.start.copy())
    _raise_potentials(cuts, prices)
    return prices


@inlined
def _cost(prices: Prices, length: float) -> int:
    scaled = length * prices.scale
    if length < 0:
        scaled = min(scaled, -1.0)  # even if the product has vanished
    return int(np.floor(min(scaled, float(HIGHEST_COST))))


@inlined
def _leaf_of(prices: Prices, a: int) -> int:
    return len(prices.highest) // 2 + a // LEAF


@routine
def _set_marks(prices: Prices, a: int, present: bool, marks: Vector[np.uint64]) -> None:
    """Enter city A's mark in each of its cuts, or clear it again."""
    node = _leaf_of(prices, a)
    while node:
        for i in range(prices.start[node], prices.start[node + 1]):
            if prices.members[i] >> a % LEAF & 1:
                marks[prices.cut[i]] = prices.mark[i] if present else np.uint64(0)
        node >>= 1


@routine
def _charge_at(prices: Prices, marks: Vector[np.uint64], node: int, member: int) -> int:
    """What the runs at one node charge for the edge to this member, from the city with `marks`."""
    charge = 0
    for i in range(prices.start[node], prices.start[node + 1]):
        c = prices.cut[i]
        coefficient = times_summed(marks[c], prices.mark[i]) >> 1
        charge += prices.dual[c] * coefficient * (prices.members[i] >> member & 1)
    return charge


@routine
def _reduced_cost(prices: Prices, marks: Vector[np.uint64], a: int, b: int, length: float) -> int:
    reduced = _cost(prices, length) - prices.potential[a] - prices.potential[b]
    node = _leaf_of(prices, b)
    while node:
        reduced += _charge_at(prices, marks, node, b % LEAF)
        node >>= 1
    return int(reduced)


@kernel
def _price_edges(
    prices: Prices,
    ends: Const[Matrix[np.int32]],
    lengths: Const[Vector[np.float64]],
    span: tuple[int, int],
    reduced: Vector[np.int64],
) -> None:
    marks, marked = np.zeros(len(prices.dual), np.uint64), NO_CITY
    for e in range(span[0], span[1]):
        a = ends[e, 0]
        if a != marked:
            if marked != NO_CITY:
                _set_marks(prices, marked, False, marks)
            _set_marks(prices, a, True, marks)
            marked = a
        reduced[e] = _reduced_cost(prices, marks, a, ends[e, 1], lengths[e])


def edge_prices(prices: Prices, ends: Array, lengths: Array, workers: Workers) -> Array:
    """The reduced costs of these edges, but for what they gain as the upper edges of cuts."""
    reduced = np.empty(len(ends), np.int64)
    workers.map(
        lambda span: _price_edges(prices, ends, lengths, span, reduced), spans(len(ends), 4000)
    )
    return reduced


class Lowest(NamedTuple):
    """For each city, the other ends of its lowest edges, and their reduced costs, lowest first.

    The costs start as the limit that an edge must be below, and the cities as `NO_CITY`.
    """

    city: Matrix[np.int32]
    cost: Matrix[np.int64]
    skipped: Adjacency  # edges that do not count
    both_ways: bool  # or else an edge counts only at its lower city; both ways, a hub never counts


def lowest_below(limit: int, n: int, k: int, skipped: Adjacency | None, both_ways: bool) -> Lowest:
    """Room for `k` edges at each city."""
    if skipped is None:
        none = np.empty(0, np.uint32)
        skipped = Adjacency(np.zeros(n + 1, np.int64), none, none)
    cities, costs = np.full((n, k), NO_CITY, np.int32), np.full((n, k), limit, np.int64)
    return Lowest(cities, costs, skipped, both_ways)


@inlined
def _limit(lowest: Lowest, a: int) -> int:
    return int(lowest.cost[a, lowest.cost.shape[1] - 1])


@routine
def _offer(space: Space, boxes: Boxes, lowest: Lowest, a: int, b: int, reduced: int) -> None:
    """Keep edge AB if it counts, a tour can use it, and it is among A's lowest."""
    if reduced >= _limit(lowest, a):
        return
    one, other = boxes.city[a], boxes.city[b]
    if not is_fixed(space, one, other) and (is_enclosed(space, one) or is_enclosed(space, other)):
        return
    for i in range(lowest.skipped.start[a], lowest.skipped.start[a + 1]):
        if lowest.skipped.city[i] == b:
            return
    slot = lowest.cost.shape[1] - 1
    while slot and lowest.cost[a, slot - 1] > reduced:
        lowest.cost[a, slot] = lowest.cost[a, slot - 1]
        lowest.city[a, slot] = lowest.city[a, slot - 1]
        slot -= 1
    lowest.cost[a, slot] = reduced
    lowest.city[a, slot] = b


@inlined
def _first_partner(space: Space, lowest: Lowest, a: int) -> int:
    return int(space.hub) if lowest.both_ways else a + 1


@routine
def _search_leaf(
    space: Space,
    boxes: Boxes,
    prices: Prices,
    marks: Vector[np.uint64],
    lowest: Lowest,
    a: int,
    leaf: int,
    base: int,
) -> None:
    """`base` is the charge from the nodes above the leaf, less A's potential."""
    first = (leaf - len(prices.highest) // 2) * LEAF
    for b in range(
        max(first, _first_partner(space, lowest, a)), min(first + LEAF, len(boxes.city))
    ):
        length = distance(space, boxes.city[a], boxes.city[b])
        reduced = _cost(prices, length) + base - prices.potential[b]
        if reduced < _limit(lowest, a) and b != a and length < space.missing:
            _offer(space, boxes, lowest, a, b, reduced + _charge_at(prices, marks, leaf, b - first))


@routine
def _search_tree(
    space: Space,
    boxes: Boxes,
    prices: Prices,
    marks: Vector[np.uint64],
    lowest: Lowest,
    a: int,
    stack: Matrix[np.int64],
) -> None:
    """Search outwards from A's leaf, so that ties go to cities that are near along the tour."""
    leaves, own = len(prices.highest) // 2, _leaf_of(prices, a)
    depth, size, base = 0, 0, -prices.potential[a]
    while own >> depth > 1:
        depth += 1
    for level in range(depth, 0, -1):
        base += _charge_at(prices, marks, own >> level, 0)
        sibling = (own >> (level - 1)) ^ 1
        if lowest.both_ways or sibling & 1:
            stack[size, 0], stack[size, 1] = sibling, base
            size += 1
    _search_leaf(space, boxes, prices, marks, lowest, a, own, base)
    while size:
        size -= 1
        node, base = stack[size, 0], stack[size, 1]
        least = _cost(prices, least_length(boxes, space, a, node)) - prices.highest[node]
        if least + base >= _limit(lowest, a):
            continue
        if node >= leaves:
            _search_leaf(space, boxes, prices, marks, lowest, a, node, base)
            continue
        base += _charge_at(prices, marks, node, 0)
        if least + base < _limit(lowest, a):
            near = 2 * node
            if least_length(boxes, space, a, near + 1) < least_length(boxes, space, a, near):
                near += 1
            stack[size, 0], stack[size, 1] = near ^ 1, base
            stack[size + 1, 0], stack[size + 1, 1] = near, base
            size += 2


@routine
def _search_roads(
    space: Space, boxes: Boxes, prices: Prices, marks: Vector[np.uint64], lowest: Lowest, a: int
) -> None:
    roads, city = space.roads, boxes.city[a]
    for row in range(int(roads[city, 0]), int(roads[city, 1])):
        b, length = boxes.place[int(roads[row, 0])], roads[row, 1]
        if b >= _first_partner(space, lowest, a) and b != a and length < space.missing:
            _offer(space, boxes, lowest, a, b, _reduced_cost(prices, marks, a, b, length))


@kernel
def find_lowest(
    space: Space, boxes: Boxes, prices: Prices, lowest: Lowest, span: tuple[int, int]
) -> None:
    """Fill the rows of `lowest` for a span of cities."""
    marks, stack = np.zeros(len(prices.dual), np.uint64), np.empty((128, 2), np.int64)
    for a in range(span[0], span[1]):
        _set_marks(prices, a, True, marks)
        if space.kind == ROADS:
            _search_roads(space, boxes, prices, marks, lowest, a)
        else:
            _search_tree(space, boxes, prices, marks, lowest, a, stack)
        _set_marks(prices, a, False, marks)


def search_spans(space: Space, boxes: Boxes) -> list[tuple[int, int]]:
    """Pieces of the search that each take a few milliseconds."""
    n = len(boxes.city)
    return spans(n, 1000 if boxes.stretch or space.kind == ROADS else 1 + 1_000_000 // n)
