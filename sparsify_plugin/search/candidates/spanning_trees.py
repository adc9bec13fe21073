"""Minimum spanning trees, and alpha-nearness (Helsgaun, EJOR 126(1), 2000)."""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, find_root, inlined, kernel, routine
from ...problem import Space, ascending, edge_lengths, fixed_among

NO_EDGE = 2**63 - 1


class Boruvka(NamedTuple):
    """Scratch space for Boruvka's algorithm. The *live* edges are those between components."""

    live: Matrix[np.uint32]  # of each: both components, and the edge's row
    key: Vector[np.int64]  # of each: its cost, as an integer whose last bits are 0
    parent: Vector[np.uint32]  # by component, disjoint sets: those that this round joins
    cheapest: Vector[np.int64]  # by component: its least key, plus the place of that live edge
    renamed: Vector[np.uint32]  # by component: its number in the next round


def new_boruvka(n: int, m: int) -> Boruvka:
    """Room for `n` cities and `m` edges."""
    return Boruvka(
        live=np.empty((m, 3), np.uint32),
        key=np.empty(m, np.int64),
        parent=np.empty(n, np.uint32),
        cheapest=np.empty(n, np.int64),
        renamed=np.empty(n, np.uint32),
    )


@routine
def spanning_forest(
    edges: Const[Matrix[np.uint32]],
    costs: Const[Vector[np.float64]],
    tree: Vector[np.uint32],
    scratch: Boruvka,
) -> int:
    """Write the rows of a minimum spanning forest to `tree`, and return how many there are.

    In each of Boruvka's rounds, every component takes its cheapest edge, the first one on ties.
    An edge's place stands in the last bits of its cost, so that one minimum finds both. Costs that
    differ only in those bits tie.
    """
    live, key, parent, cheapest, renamed = scratch
    count = len(edges)
    parts = len(cheapest)
    size = 0
    last_bits = 1
    while last_bits < count:
        last_bits = 2 * last_bits + 1
    for e in range(count):
        live[e, 0], live[e, 1], live[e, 2] = edges[e, 0], edges[e, 1], e
        bits = np.float64(costs[e]).view(np.int64)
        key[e] = (bits ^ ((bits >> 63) & NO_EDGE)) & ~last_bits  # these sort as the floats do
    while count:
        _choose_cheapest(scratch, count, parts)
        for a in range(parts):
            if cheapest[a] != NO_EDGE:
                choice = np.uint32(cheapest[a] & last_bits)
                u = find_root(parent, live[choice, 0])
                v = find_root(parent, live[choice, 1])
                parent[u] = v
                tree[size] = live[choice, 2]
                size += int(u != v)  # both components may have chosen the same edge
        parts = _renumber(scratch, parts)
        kept = np.uint32(0)
        for i in range(count):
            u, v = renamed[live[i, 0]], renamed[live[i, 1]]
            live[kept, 0], live[kept, 1], live[kept, 2] = u, v, live[i, 2]
            key[kept] = key[i]
            kept = np.uint32(kept + (u != v))  # without a branch, which would often be mispredicted
        count = int(np.int64(kept))
    return size


@inlined
def _choose_cheapest(scratch: Boruvka, count: int, parts: int) -> None:
    live, key, parent, cheapest, _ = scratch
    for a in range(parts):
        parent[a] = a
        cheapest[a] = NO_EDGE
    for i in range(count):
        own = key[i] + i
        u, v = live[i, 0], live[i, 1]
        cheapest[u] = min(cheapest[u], own)
        cheapest[v] = min(cheapest[v], own)


@inlined
def _renumber(scratch: Boruvka, parts: int) -> int:
    """Number the joined components from 0, and return how many there are."""
    parent, renamed = scratch.parent, scratch.renamed
    roots = 0
    for a in range(parts):
        renamed[a] = roots
        roots += parent[a] == a
    for a in range(parts):
        renamed[a] = renamed[find_root(parent, np.uint32(a))]
    return roots


@routine
def _kruskal_order(
    edges: Const[Matrix[np.int32]],
    order: Const[Vector[np.int64]],
    lists: Matrix[np.uint32],
    place: Vector[np.uint32],
    joined_at: Vector[np.uint32],
) -> None:
    """Run Kruskal's algorithm over `order`, and list the cities so that each component is a range.

    Fill each city's `place` in that list, and the step that `joined` each place to the next.
    `lists` is scratch space, with four rows.
    """
    parent, last, following, step_after = lists[0], lists[1], lists[2], lists[3]
    for a in range(len(place)):
        parent[a] = a  # a root is the first city of its component's list
        last[a] = a
        step_after[a] = 0
    for step, e in enumerate(order):
        u = find_root(parent, np.uint32(edges[e, 0]))
        v = find_root(parent, np.uint32(edges[e, 1]))
        if u != v:
            following[last[u]] = v
            step_after[last[u]] = step
            last[u] = last[v]
            parent[v] = u
    done = 0
    for root in range(len(place)):
        city = np.uint32(root)
        while parent[root] == root:
            place[city] = done
            joined_at[done] = step_after[city]
            done += 1
            if city == last[root]:
                break
            city = following[city]


@kernel
def _fill_nearness(
    n: int,
    edges: Const[Matrix[np.int32]],
    costs: Const[Vector[np.float64]],
    order: Const[Vector[np.int64]],
    alpha: Vector[np.float64],
) -> None:
    """The dearest edge on the tree path from A to B is the latest join between their places.

    `latest[k, p]` is the latest of the 2^k joins from place p. Two such ranges cover any other.
    """
    level = np.zeros(n + 1, np.uint8)  # by size: the largest k with 2^k up to that
    for size in range(2, n + 1):
        level[size] = level[size // 2] + 1
    latest = np.empty((np.int64(level[n]) + 1, n), np.uint32)
    place = np.empty(n, np.uint32)
    _kruskal_order(edges, order, np.empty((4, n), np.uint32), place, latest[0])
    for row in range(1, len(latest)):
        half = 1 << (row - 1)
        for p in range(n + 1 - 2 * half):
            latest[row, p] = max(latest[row - 1, p], latest[row - 1, np.uint32(p + half)])
    for e in order:
        a, b = edges[e, 0], edges[e, 1]
        first, stop = min(place[a], place[b]), max(place[a], place[b])
        if first < stop:
            k = level[stop - first]
            dearest = order[max(latest[k, first], latest[k, np.int64(stop) - (1 << k)])]
            alpha[e] = max(costs[e] - costs[dearest], 0.0)


def nearness(n: int, edges: Array, costs: Array, order: Array) -> Array:
    """How much a minimum spanning tree grows when each edge is forced in (Helsgaun's alpha)."""
    alpha = np.zeros(len(edges))
    _fill_nearness(n, np.ascontiguousarray(edges, np.int32), costs, order, alpha)
    return alpha


def alpha_nearness(space: Space, penalty: Array, edges: Array) -> Array:
    """The `nearness` of `edges` under node penalties."""
    costs = penalised_lengths(space, penalty, edges)
    return nearness(len(penalty), edges, costs, ascending(costs))


def penalised_lengths(space: Space, penalty: Array, edges: Array) -> Array:
    """Each edge's length plus the penalties of its ends. A fixed edge is by far the cheapest."""
    lengths = edge_lengths(space, edges)
    costs = lengths + penalty.take(edges[:, 0]) + penalty.take(edges[:, 1])
    if len(space.fixed) and len(edges):
        spread = costs.max(where=lengths < space.missing, initial=costs.min()) - costs.min()
        costs[fixed_among(space, edges)] = costs.min() - 4 * spread
    return costs
