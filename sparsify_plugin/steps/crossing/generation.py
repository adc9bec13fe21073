"""One generation: each tour takes the best that its partner has to offer."""

from typing import NamedTuple

import numpy as np

from ...instances import Space
from ...runtime import Array, Int, inlined, kernel, routine
from .census import TOURS, slot_of
from .child import Candidates, make_child
from .cycles import alternating_cycles, cycle_gain
from .nursery import Nursery, undo

HOPELESS = 1.0  # a cycle that loses this many mean edges is not tried
SHARE = 0.35  # of the improving cycles, applied at once
NOISE = 1e-11  # a gain this small, in mean edges, may be rounding


class Brood(NamedTuple):
    """What a generation reads and writes. No tour's outcome depends on another's."""

    orders: Array  # (tours, n)
    lengths: Array
    children: Array  # like `orders`; written where `counts` is above 0
    changes: Array  # (tours, room, 3): see `count_changes`
    counts: Array
    census: Array
    entropy: Array  # of an edge that k tours use
    unit: float  # the mean length of an edge


@inlined
def _list_changes(order: Array, nursery: Nursery, top: Int, changes: Array) -> None:
    """The journal has each edge at both its ends; keep the entry at the lower city."""
    count = 0
    for i in range(top):
        a = order[nursery.journal[i, 0]]
        for new in range(2):
            b = order[nursery.journal[i, 2 + new]]
            changes[count, 0], changes[count, 1], changes[count, 2] = a, b, 2 * new - 1
            count += a < b


@inlined
def _entropy_loss(brood: Brood, changes: Array, count: Int) -> float:
    loss = 0.0
    for i in range(count):
        a, b, step = np.uint32(changes[i, 0]), np.uint32(changes[i, 1]), changes[i, 2]
        now = max(brood.census[a, slot_of(brood.census, a, b), TOURS], -step)
        loss += brood.entropy[now] - brood.entropy[now + step]
    return loss


@inlined
def _write_child(order: Array, link: Array, child: Array) -> None:
    before, p = link[0, 0], np.uint32(0)
    for i in range(len(order)):
        child[i] = order[p]
        before, p = np.int32(p), np.uint32(link[p, 0] ^ link[p, 1] ^ before)


@routine
def _rank_cycles(
    space: Space,
    near: Candidates,
    brood: Brood,
    t: Int,
    nursery: Nursery,
    cycles: Int,
    chosen: Array,
    values: Array,
) -> Int:
    """List the cycles whose child beats tour t, by gain over lost entropy; return how many.

    A row of `values` is a cycle's own gain, its child's gain and its merit.
    """
    order, changes, good = brood.orders[t], brood.changes[t], 0
    unit, single = brood.unit, chosen[len(chosen) - 1 :]
    for cycle in range(cycles):
        values[cycle, 0] = own = cycle_gain(space, order, nursery, cycle)
        if own <= -HOPELESS * unit:
            continue
        single[0] = cycle
        gain, top = make_child(space, near, order, nursery, single, np.int64(1), own)
        if gain > NOISE * unit and top < len(changes):
            _list_changes(order, nursery, top, changes)
            merit = gain / max(_entropy_loss(brood, changes, top), 1e-9)
            values[cycle, 1], values[cycle, 2], at = gain, merit, good
            while at and values[chosen[at - 1], 2] < merit:
                chosen[at], at = chosen[at - 1], at - 1
            chosen[at], good = cycle, good + 1
        undo(nursery, top)
    return good


@kernel
def cross(
    space: Space, near: Candidates, brood: Brood, pairs: Array, nursery: Nursery, seed: int
) -> None:
    """For each pair (t, partner), apply the best cycles together; half as many if they clash."""
    n = brood.orders.shape[1]
    chosen, values, stream = np.empty(n + 1, np.int32), np.empty((n, 3)), np.empty(2, np.int64)
    for pair in range(len(pairs)):
        t = pairs[pair, 0]
        order, brood.counts[t] = brood.orders[t], 0
        stream[0], stream[1] = seed, t << 32
        for p in range(n):
            nursery.place[np.uint32(order[p])] = p
        cycles = alternating_cycles(nursery, brood.orders[pairs[pair, 1]], stream)
        good = _rank_cycles(space, near, brood, t, nursery, cycles, chosen, values)
        count = max(min(good, 1), int(SHARE * good))
        while count:
            own = promised = 0.0
            for i in range(count):
                own, promised = own + values[chosen[i], 0], promised + values[chosen[i], 1]
            gain, top = make_child(space, near, order, nursery, chosen, count, own)
            count //= 2
            if gain >= 0.5 * promised and top < brood.changes.shape[1]:
                _list_changes(order, nursery, top, brood.changes[t])
                _write_child(order, nursery.link, brood.children[t])
                brood.counts[t], count = top, 0
                brood.lengths[t] -= gain
            undo(nursery, top)
