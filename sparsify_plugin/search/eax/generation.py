"""One generation of EAX, with the entropy-preserving selection of Nagata and Kobayashi (2013).

The tours stand in a `ring`, and each is crossed, as A, with the next one, as B. Every
AB-cycle gives a child. Those that beat A are ranked by their *merit*: their gain over the loss in
the entropy of the population's edges. The published method keeps the best child. Here the best
few cycles are applied together, which needs far fewer generations.

`cross_tours` reads only the last generation, and writes only the rows of its own tours. Threads
can therefore share the ring in any way without changing the result. `end_generation` then puts the
children in their parents' places.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Cube, Int, Matrix, Paired, Vector, below, inlined, kernel
from .ab_cycles import (
    Cycles,
    Differences,
    arc_cycles,
    cycle_gain,
    edge_cycles,
    new_cycles,
    new_differences,
)
from .child import Child, cut, new_child, restore, swap_edges, take_savings, write_tour
from .edge_counts import EdgeCounts, count_edge, tours_with
from .joining import Patience, Subtour, join_subtours, new_subtour
from .parents import Neighbours, Parent
from .ring import flip_edge

NOISE = 1e-11  # a gain this small, in mean edges, may be rounding


class Effort(NamedTuple):
    """How hard a crossing tries. See `EaxParams`."""

    unit: float  # the mean length of an edge
    share: float
    hopeless: float
    small_subtour: int
    reads_per_city: float
    reads_at_loss: float


class Tours(NamedTuple):
    """A population, as the kernels see it."""

    orders: Matrix[np.uint32]  # a row of cities per tour
    savings: Matrix[np.float64]  # of the edge after each of those; see `saving_of`
    lengths: Vector[np.float64]
    ring: Vector[np.int64]  # the rows, in this generation's order
    sketches: Matrix[np.uint8]  # see `ring`
    counts: EdgeCounts
    entropy: Const[Vector[np.float64]]  # of an edge, by the number of tours that use it


class Offspring(NamedTuple):
    """What became of each tour's crossing."""

    orders: Matrix[np.uint32]  # its child, if `changes` is above 0
    gains: Vector[np.float64]
    changes: Vector[np.int64]  # the number of edges that were dropped, and that were added
    dropped: Paired[Cube[np.uint32]]  # [tour, change]: the edge's lower and higher node
    added: Paired[Cube[np.uint32]]
    distances: Vector[np.int64]  # the number of its edges that its partner lacks


class Ranking(NamedTuple):
    """What is known of the cycles of one crossing."""

    best_first: Vector[np.uint32]  # those whose child beats A
    own_gain: Vector[np.float64]  # by cycle, before subtours are joined
    child_gain: Vector[np.float64]
    merit: Vector[np.float64]


class Workspace(NamedTuple):
    """One thread's scratch space."""

    place: Vector[np.uint32]  # of each city in A
    differences: Differences
    cycles: Cycles
    ranking: Ranking
    child: Child
    subtour: Subtour


def new_offspring(size: int, n: int) -> Offspring:
    """Room for `size` tours of `n` cities. A child with more changes than fit is passed over."""
    room = min(3 * n, n // 4 + 1024)
    return Offspring(
        orders=np.empty((size, n), np.uint32),
        gains=np.zeros(size),
        changes=np.zeros(size, np.int64),
        dropped=np.empty((size, room + 1, 2), np.uint32),
        added=np.empty((size, room + 1, 2), np.uint32),
        distances=np.zeros(size, np.int64),
    )


def new_workspace(n: int) -> Workspace:
    """Room for tours of `n` cities."""
    ranking = Ranking(np.empty(n + 1, np.uint32), np.empty(n), np.empty(n), np.empty(n))
    return Workspace(
        place=np.empty(n, np.uint32),
        differences=new_differences(n),
        cycles=new_cycles(n),
        ranking=ranking,
        child=new_child(n),
        subtour=new_subtour(n),
    )


@inlined
def _make_child(
    near: Neighbours, parent: Parent, work: Workspace, chosen: Vector[np.uint32], patience: Patience
) -> tuple[float, int]:
    """Apply the chosen cycles to `work.child`. Return what `join_subtours` does."""
    gain = 0.0
    for cycle in chosen:
        gain += work.ranking.own_gain[cycle]
    segments = cut(work.child.segments, work.cycles, chosen)
    if swap_edges(near, parent, work.child, work.cycles, chosen) == segments - 1:
        return gain, 0
    return join_subtours(near, parent, work.child, work.subtour, segments, gain, patience)


@inlined
def _list_changes(
    near: Neighbours, parent: Parent, child: Child, offspring: Offspring, t: Int
) -> int:
    """Write the edges that the child dropped and added to row t. Return how many; 0 if too many.

    The journal has each edge at both its ends. An entry is written in any case, and is overwritten
    by the next unless it is at the lower node.
    """
    journal = child.journal
    if journal.length[0] // 2 >= offspring.added.shape[1]:
        return 0
    dropped = added = 0
    for i in range(journal.length[0]):
        # With one-way roads, the link to the city before belongs to a head.
        own_offset = near.heads * (1 - np.int64(journal.side[i]))
        node = parent.city[journal.place[i]] + own_offset
        old = parent.city[journal.old[i]] + near.heads - own_offset
        new = parent.city[journal.new[i]] + near.heads - own_offset
        offspring.dropped[t, dropped, 0] = node
        offspring.dropped[t, dropped, 1] = old
        dropped += node < old
        offspring.added[t, added, 0] = node
        offspring.added[t, added, 1] = new
        added += node < new
    return added


@inlined
def _entropy_loss(tours: Tours, offspring: Offspring, t: Int, changes: int) -> float:
    """What the population's entropy would lose by the changes in row t."""
    loss = 0.0
    for i in range(changes):
        users = tours_with(tours.counts, offspring.dropped[t, i, 0], offspring.dropped[t, i, 1])
        users = max(users, 1)
        loss += tours.entropy[users] - tours.entropy[users - 1]
        users = tours_with(tours.counts, offspring.added[t, i, 0], offspring.added[t, i, 1])
        loss += tours.entropy[users] - tours.entropy[users + 1]
    return loss


@inlined
def _insert_by_merit(ranking: Ranking, count: int, cycle: int) -> None:
    """Put a cycle among the first `count` of `best_first`."""
    at = count
    while at and ranking.merit[ranking.best_first[at - 1]] < ranking.merit[cycle]:
        ranking.best_first[at] = ranking.best_first[at - 1]
        at -= 1
    ranking.best_first[at] = cycle


@inlined
def _rank_cycles(
    near: Neighbours,
    tours: Tours,
    offspring: Offspring,
    t: Int,
    effort: Effort,
    work: Workspace,
    cycles: int,
    first: int,
) -> int:
    """List the cycles whose child beats tour t, by merit; return how many.

    The first children may read large subtours, until the crossing's allowance is spent. So the
    cycles are tried from a random one, `first`.
    """
    ranking = work.ranking
    parent = Parent(tours.orders[t], work.place)
    n = len(work.place)
    wanted = NOISE * effort.unit
    hopeless = -effort.hopeless * effort.unit
    good = 0
    read = 0
    for turn in range(first, first + cycles):
        cycle = turn if turn < cycles else turn - cycles
        ranking.own_gain[cycle] = cycle_gain(near, parent, work.cycles, cycle)
        if ranking.own_gain[cycle] <= hopeless:
            continue
        largest = n if read < effort.reads_per_city * n else effort.small_subtour
        largest_at_loss = n if read < effort.reads_at_loss * n else effort.small_subtour
        patience = Patience(wanted, hopeless, largest, largest_at_loss)
        ranking.best_first[good] = cycle
        gain, cities = _make_child(
            near, parent, work, ranking.best_first[good : good + 1], patience
        )
        read += cities
        changes = _list_changes(near, parent, work.child, offspring, t) if gain > wanted else 0
        restore(work.child)
        if changes:
            ranking.child_gain[cycle] = gain
            ranking.merit[cycle] = gain / max(_entropy_loss(tours, offspring, t, changes), 1e-9)
            _insert_by_merit(ranking, good, cycle)
            good += 1
    return good


@inlined
def _apply_best(
    near: Neighbours, tours: Tours, offspring: Offspring, t: Int, work: Workspace, count: int
) -> None:
    """Make the child of the best `count` cycles; or of half as many, as long as they clash."""
    parent = Parent(tours.orders[t], work.place)
    n = len(parent.city)
    while count and not offspring.changes[t]:
        chosen = work.ranking.best_first[:count]
        wanted = 0.0
        for cycle in chosen:
            wanted += 0.5 * work.ranking.child_gain[cycle]
        gain, _ = _make_child(near, parent, work, chosen, Patience(wanted, -np.inf, n, n))
        if gain > wanted:
            offspring.changes[t] = _list_changes(near, parent, work.child, offspring, t)
        if offspring.changes[t]:
            offspring.gains[t] = gain
            # No other crossing reads these savings, so the child's can replace them at once.
            write_tour(work.child, parent.city, offspring.orders[t], tours.savings[t])
        restore(work.child)
        count //= 2


@kernel
def cross_tours(
    near: Neighbours,
    tours: Tours,
    offspring: Offspring,
    effort: Effort,
    work: Workspace,
    first: int,
    stop: int,
    seed: int,
) -> None:
    """Cross the tours from `first` to `stop` in the ring, each with the next."""
    stream = np.empty(2, np.int64)
    for position in range(first, stop):
        t = tours.ring[position]
        other = tours.orders[tours.ring[(position + 1) % len(tours.ring)]]
        stream[0] = seed
        stream[1] = (t + 1) << 32
        parent = Parent(tours.orders[t], work.place)
        for p in range(len(other)):
            parent.place[parent.city[p]] = p
        if near.heads:
            cycles = arc_cycles(parent, other, work.differences, work.cycles)
        else:
            cycles = edge_cycles(parent, other, work.differences, work.cycles, stream)
        offspring.distances[t] = work.cycles.start[cycles] // 2
        if not cycles:
            continue
        take_savings(work.child, tours.savings[t])
        good = _rank_cycles(near, tours, offspring, t, effort, work, cycles, below(stream, cycles))
        if good:
            _apply_best(near, tours, offspring, t, work, max(1, int(effort.share * good)))


@kernel
def end_generation(tours: Tours, offspring: Offspring, generation: int) -> None:
    """Replace each tour that has a child."""
    for t in range(len(tours.orders)):
        if not offspring.changes[t]:
            continue
        for i in range(offspring.changes[t]):
            dropped, added = offspring.dropped[t, i], offspring.added[t, i]
            count_edge(tours.counts, added[0], added[1], 1, generation)
            count_edge(tours.counts, dropped[0], dropped[1], -1, generation)
            if tours.sketches.size:
                flip_edge(tours.sketches, t, added[0], added[1])
                flip_edge(tours.sketches, t, dropped[0], dropped[1])
        for p in range(tours.orders.shape[1]):
            tours.orders[t, p] = offspring.orders[t, p]
        tours.lengths[t] -= offspring.gains[t]
        offspring.changes[t] = 0
