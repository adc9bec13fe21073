"""One generation of EAX, with the entropy-preserving selection of Nagata and Kobayashi (2013)."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Cube, Int, Matrix, Vector, inlined, kernel, routine
from ...problem import Space
from ..parameters import EAX
from .ab_cycles import ab_cycles, cycle_gain
from .edge_counts import TOURS, slot_of
from .offspring import JoinCandidates, make_child
from .workspace import Workspace, undo

NOISE = 1e-11  # a gain this small, in mean edges, may be rounding


class Offspring(NamedTuple):
    """What a generation reads and writes. No tour's outcome depends on another's."""

    orders: Matrix[np.int32]  # (tours, n)
    lengths: Vector[np.float64]
    children: Matrix[np.int32]  # like `orders`; written where `counts` is above 0
    changes: Cube[np.int32]  # (tours, room, 3): see `count_changes`
    counts: Vector[np.int64]
    edge_counts: Cube[np.int32]
    entropy: Const[Vector[np.float64]]  # of an edge that k tours use
    unit: float  # the mean length of an edge
    hopeless: float  # see `EffortParams`
    large_subtour: int


@inlined
def _list_changes(order: Array, workspace: Workspace, top: Int, changes: Array) -> None:
    """The journal has each edge at both its ends; keep the entry at the lower city."""
    count = 0
    for i in range(top):
        a = order[workspace.journal[i, 0]]
        for new in range(2):
            b = order[workspace.journal[i, 2 + new]]
            changes[count, 0], changes[count, 1], changes[count, 2] = a, b, 2 * new - 1
            count += a < b


@inlined
def _entropy_loss(offspring: Offspring, changes: Array, count: Int) -> float:
    loss = 0.0
    for i in range(count):
        a, b, step = np.uint32(changes[i, 0]), np.uint32(changes[i, 1]), changes[i, 2]
        now = max(offspring.edge_counts[a, slot_of(offspring.edge_counts, a, b), TOURS], -step)
        loss += offspring.entropy[now] - offspring.entropy[now + step]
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
    near: JoinCandidates,
    offspring: Offspring,
    t: Int,
    workspace: Workspace,
    cycles: Int,
    chosen: Array,
    values: Array,
) -> Int:
    """List the cycles whose child beats tour t, by gain over lost entropy; return how many.

    A row of `values` is a cycle's own gain, its child's gain and its merit.
    """
    order, changes, good = offspring.orders[t], offspring.changes[t], 0
    unit, large, single = offspring.unit, offspring.large_subtour, chosen[len(chosen) - 1 :]
    for cycle in range(cycles):
        values[cycle, 0] = own = cycle_gain(space, order, workspace, cycle)
        if own <= -offspring.hopeless * unit:
            continue
        single[0] = cycle
        gain, top = make_child(space, near, order, workspace, single, np.int64(1), own, large)
        if gain > NOISE * unit and top < len(changes):
            _list_changes(order, workspace, top, changes)
            merit = gain / max(_entropy_loss(offspring, changes, top), 1e-9)
            values[cycle, 1], values[cycle, 2], at = gain, merit, good
            while at and values[chosen[at - 1], 2] < merit:
                chosen[at], at = chosen[at - 1], at - 1
            chosen[at], good = cycle, good + 1
        undo(workspace, top)
    return good


@kernel
def eax_generation(
    space: Space,
    near: JoinCandidates,
    offspring: Offspring,
    pairs: Const[Matrix[np.int64]],
    workspace: Workspace,
    seed: int,
) -> None:
    """For each pair (t, partner), apply the best cycles together; half as many if they clash."""
    n, large = offspring.orders.shape[1], offspring.large_subtour
    chosen, values, stream = np.empty(n + 1, np.int32), np.empty((n, 3)), np.empty(2, np.int64)
    for pair in range(len(pairs)):
        t = pairs[pair, 0]
        order, offspring.counts[t] = offspring.orders[t], 0
        stream[0], stream[1] = seed, t << 32
        for p in range(n):
            workspace.place[np.uint32(order[p])] = p
        cycles = ab_cycles(workspace, offspring.orders[pairs[pair, 1]], stream)
        good = _rank_cycles(space, near, offspring, t, workspace, cycles, chosen, values)
        count = max(min(good, 1), int(EAX.share * good))
        while count:
            own = promised = 0.0
            for i in range(count):
                own, promised = own + values[chosen[i], 0], promised + values[chosen[i], 1]
            gain, top = make_child(space, near, order, workspace, chosen, count, own, large)
            count //= 2
            if gain >= 0.5 * promised and top < offspring.changes.shape[1]:
                _list_changes(order, workspace, top, offspring.changes[t])
                _write_child(order, workspace.link, offspring.children[t])
                offspring.counts[t], count = top, 0
                offspring.lengths[t] -= gain
            undo(workspace, top)
