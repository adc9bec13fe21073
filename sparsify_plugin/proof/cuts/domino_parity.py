"""Domino-parity cuts (Letchford, 2000), which include all combs, however large their teeth.

They are the {0, 1/2}-cuts (see `zero_half`) whose teeth are the three sets of each of some
`dominoes`. In a planar drawing, the border of a handle is a cycle of faces. It gets from one face
to the next in one of three ways, each of which adds to the cut's loss:

- across an edge that is rounded down, which loses the edge's value x;
- across an edge that is put into F, which loses 1 - x;
- through a domino, which loses its slack.

The right side is odd if the last two ways are taken an odd number of times. So a violated cut is
such an odd cycle, with a loss below 1. Dijkstra's algorithm finds the best one near each face. The
links of each cycle are then made dearer, so that the next ones differ from it.

Nothing here is trusted. A cut is only its sets, from which `store` derives it again.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import (
    Array,
    Const,
    Int,
    Matrix,
    Vector,
    Workers,
    bit_count,
    inlined,
    kernel,
    lowest_bit,
    without_lowest_bit,
)
from ...problem import Adjacency, adjacency, ascending
from .dominoes import Dominoes, distinct_edges, find_dominoes
from .heap import Heap, pop, push
from .planar import Drawing, draw
from .rows import Point
from .store import NO_CUTS, Cuts, first_cuts, room_for, scrambled, write_runs

_FAR = 9.0
_NEGLIGIBLE = 1e-6
_MOST_LOSS = 0.92  # weaker cuts cost more pivots than they gain
_PER_ENTRY = 0.003  # added to a link's cost for each of its edges, which keeps the cuts sparse
_PER_USE = 0.03  # and for each cycle that has taken it
_ROOT_SHARE = 0.4  # of the faces; from more, mostly the same cycles are found
_MOST_COST = 1.2  # of a cycle, with both
_MOST_DOMINOES = 19  # each takes three bits of a mark
_ROUNDED_DOWN, _UPPER, _DOMINO = range(3)


class _Links(NamedTuple):
    """The ways from one face to another."""

    kind: Const[Vector[np.uint8]]
    item: Const[Vector[np.int64]]  # an edge of the drawing, or a domino
    loss: Const[Vector[np.float64]]
    cost: Vector[np.float64]


class _Cycles(NamedTuple):
    """Cycle c has the links from `start[c]`."""

    start: Vector[np.int64]
    link: Vector[np.uint32]
    loss: Vector[np.float64]


class _Tree(NamedTuple):
    """Of shortest paths from one face."""

    distance: Vector[np.float64]
    is_odd: Vector[np.bool_]
    by_link: Vector[np.uint32]
    by_face: Vector[np.uint32]
    depth: Vector[np.int64]  # -1 until the distance is final
    reached: Vector[np.uint32]


def find_domino_parity_cuts(
    point: Point, tour: Array, most: int, seed: int, workers: Workers
) -> Cuts:
    """The `most` violated cuts that are found. The tour should be a good one."""
    used = point.values > _NEGLIGIBLE
    drawing = draw(tour, point.ends.compress(used, axis=0), point.values[used])
    edges = distinct_edges(drawing)
    dominoes = find_dominoes(drawing, edges, _most_slack(drawing.face_count, len(tour)), workers)
    links, around = _links(drawing, edges, dominoes)

    count = drawing.face_count
    cycles = _Cycles(
        np.zeros(count + 1, np.int64), np.empty(64 * count, np.uint32), np.empty(count)
    )
    roots = np.random.default_rng(seed).permutation(count)[: int(_ROOT_SHARE * count) + 1]
    count = _find_odd_cycles(links, around, roots, cycles)
    if not count:
        return NO_CUTS
    chosen = ascending(cycles.loss[:count])[:most]
    room = room_for(len(chosen), 100 * len(chosen) + len(tour), cycles.start[count])
    cities = adjacency(len(tour), drawing.ends)
    count = _write_cuts(drawing, cities, dominoes, links, cycles, chosen, room)
    return first_cuts(room, count)


def _most_slack(faces: int, n: int) -> float:
    """Of a domino. The more faces there are, the more dominoes each has, and the slower it is."""
    return min(max(0.6 - 0.7 * faces / n, 0.1), 0.5)


def _links(drawing: Drawing, edges: Array, dominoes: Dominoes) -> tuple[_Links, Adjacency]:
    """The links, and those at each face, the cheapest first."""
    weights, count = drawing.weights[edges], len(dominoes.slacks)
    kind = np.repeat(np.arange(3, dtype=np.uint8), (len(edges), len(edges), count))
    item = np.concatenate((edges, edges, np.arange(count)))
    as_upper = 1 + weights - 2 * drawing.values[edges]
    loss = np.maximum(np.concatenate((weights, as_upper, dominoes.slacks)), 0)  # values are rough
    entries = np.concatenate((np.ones(2 * len(edges)), np.diff(dominoes.start)))
    cost = loss + _PER_ENTRY * entries
    useful = np.flatnonzero(loss < _MOST_LOSS)
    faces = np.concatenate((drawing.faces[edges], drawing.faces[edges], dominoes.faces))
    around = adjacency(drawing.face_count, faces, useful[ascending(cost[useful])])
    return _Links(kind, item, loss, cost), around


@kernel
def _find_odd_cycles(
    links: _Links, around: Adjacency, roots: Const[Vector[np.int64]], cycles: _Cycles
) -> int:
    """Fill in a cycle for each root that has one nearby, and return their number."""
    faces, slots = len(around.start) - 1, len(around.edge)
    lists = np.empty((3, faces), np.uint32)
    depth = np.full(faces, -1, np.int64)
    tree = _Tree(
        np.full(faces, _FAR), np.zeros(faces, np.bool_), lists[0], lists[1], depth, lists[2]
    )
    heap = Heap(np.empty(slots + 3), np.empty(slots + 3, np.uint32))
    first_cost = np.empty(len(links.cost))
    for link in range(len(first_cost)):
        first_cost[link] = links.cost[link]
    keys = np.empty(faces, np.uint64)
    count = 0
    for root in roots:
        if cycles.start[count] + faces + 1 > len(cycles.link):
            break
        reached, face, slot = _search_odd(links, first_cost, around, root, tree, heap)
        if slot >= 0:
            keys[count] = _write_cycle(links, around, tree, face, slot, cycles, count)
            earlier = 0
            while keys[earlier] != keys[count]:
                earlier += 1
            for link in cycles.link[cycles.start[count] : cycles.start[count + 1]]:
                links.cost[link] += _PER_USE
            count += earlier == count and cycles.loss[count] < _MOST_LOSS
        for other in tree.reached[:reached]:
            tree.distance[other] = _FAR
            tree.depth[other] = -1
    return count


@inlined
def _search_odd(
    links: _Links,
    first_cost: Const[Vector[np.float64]],
    around: Adjacency,
    root: Int,
    tree: _Tree,
    heap: Heap,
) -> tuple[int, int, int]:
    """Grow the tree until no cheaper link can close an odd cycle.

    Return how many faces were reached; and the face and slot of that link, or -1 if there is none.
    """
    tree.distance[root] = 0.0
    tree.is_odd[root] = False
    tree.by_face[root] = tree.reached[0] = root
    size = push(heap, 0, 0.0, root)
    count = 1
    best, best_face, best_slot = _MOST_COST, -1, -1
    while size and 2 * heap.key[1] < best:
        distance, face = heap.key[1], heap.node[1]
        size = pop(heap, size)
        if tree.depth[face] >= 0:
            continue
        tree.depth[face] = tree.depth[tree.by_face[face]] + 1
        for i in range(np.uint64(around.start[face]), np.uint64(around.start[face + 1])):
            other, link = around.city[i], around.edge[i]
            if distance + first_cost[link] >= best:
                break
            further = distance + links.cost[link]
            is_odd = tree.is_odd[face] != (links.kind[link] != _ROUNDED_DOWN)
            if tree.depth[other] >= 0:
                if is_odd != tree.is_odd[other] and further + tree.distance[other] < best:
                    best = further + tree.distance[other]
                    best_face, best_slot = int(np.int64(face)), int(np.int64(i))
            elif further < tree.distance[other]:
                if tree.distance[other] == _FAR:
                    tree.reached[count] = other
                    count += 1
                tree.distance[other] = further
                tree.is_odd[other] = is_odd
                tree.by_link[other] = link
                tree.by_face[other] = face
                size = push(heap, size, further, other)
    return count, best_face, best_slot


@inlined
def _write_cycle(
    links: _Links, around: Adjacency, tree: _Tree, face: int, slot: int, cycles: _Cycles, c: int
) -> np.uint64:
    """The cycle that a link closes in the tree. Return a number that equal cycles share."""
    one, other = np.uint32(face), around.city[slot]
    stop = cycles.start[c]
    cycles.link[stop] = around.edge[slot]
    stop += 1
    while one != other:
        if tree.depth[one] < tree.depth[other]:
            one, other = other, one
        cycles.link[stop] = tree.by_link[one]
        stop += 1
        one = tree.by_face[one]
    cycles.start[c + 1] = stop

    cycles.loss[c] = 0.0
    key = np.uint64(0)
    for link in cycles.link[cycles.start[c] : stop]:
        cycles.loss[c] += links.loss[link]
        key += scrambled(link)
    return key


@kernel
def _write_cuts(
    drawing: Drawing,
    around: Adjacency,
    dominoes: Dominoes,
    links: _Links,
    cycles: _Cycles,
    chosen: Const[Vector[np.int64]],
    cuts: Cuts,
) -> int:
    """Make cuts of the chosen cycles, and return their number.

    A cycle tells which edges cross each set. The sets themselves follow along a spanning tree.
    """
    n = len(around.start) - 1
    steps = np.empty((n, 3), np.uint32)
    if _spanning_tree(around, np.zeros(n, np.bool_), steps) < n:
        return 0
    borders, marks = np.zeros(len(drawing.ends), np.uint64), np.zeros(n, np.uint64)
    sizes, cities = np.empty(64, np.int64), np.empty(n, np.int32)
    for a in range(n):
        cities[a] = a
    count = 0
    for c in chosen:
        if cuts.run_start[count] + n > len(cuts.marks):
            break
        own = cycles.link[cycles.start[c] : cycles.start[c + 1]]
        if _mark_borders(drawing, dominoes, links, own, borders, cuts, count):
            _mark_cities(steps, borders, marks, sizes)
            write_runs(cities, marks, cuts, count)
            count += 1
        for e in range(len(borders)):
            borders[e] = 0
    return count


@inlined
def _spanning_tree(around: Adjacency, seen: Vector[np.bool_], steps: Matrix[np.uint32]) -> int:
    """List each city after its parent, with that parent and their edge. Return how many."""
    steps[0, 0] = 0
    seen[0] = True
    done, count = 0, 1
    while done < count:
        a = steps[done, 0]
        done += 1
        for i in range(around.start[a], around.start[a + 1]):
            if not seen[around.city[i]]:
                seen[around.city[i]] = True
                steps[count, 0] = around.city[i]
                steps[count, 1] = a
                steps[count, 2] = around.edge[i]
                count += 1
    return count


@inlined
def _mark_borders(
    drawing: Drawing,
    dominoes: Dominoes,
    links: _Links,
    cycle: Const[Vector[np.uint32]],
    borders: Vector[np.uint64],
    cuts: Cuts,
    c: int,
) -> bool:
    """Give each edge the bits of the teeth that it crosses, and bit 0 if it is counted oddly.

    Write the set F of cut c too. Return False if the teeth are too many.
    """
    stop = cuts.upper_start[c]
    count = 0
    for link in cycle:
        item = links.item[link]
        if links.kind[link] != _DOMINO:
            borders[item] ^= np.uint64(1)
        if links.kind[link] == _UPPER:
            cuts.upper[stop, 0] = min(drawing.ends[item, 0], drawing.ends[item, 1])
            cuts.upper[stop, 1] = max(drawing.ends[item, 0], drawing.ends[item, 1])
            stop += 1
        if links.kind[link] == _DOMINO:
            if count == _MOST_DOMINOES:
                return False
            # Each path borders on two of the three sets.
            for i in range(dominoes.start[item], dominoes.start[item + 1]):
                two_sets = 0b111 ^ (1 << dominoes.path[i])
                borders[dominoes.edge[i]] ^= np.uint64(two_sets << (3 * count + 1))
            count += 1
    cuts.upper_start[c + 1] = stop
    return True


@inlined
def _mark_cities(
    steps: Const[Matrix[np.uint32]],
    borders: Const[Vector[np.uint64]],
    marks: Vector[np.uint64],
    sizes: Vector[np.int64],
) -> None:
    """A domino's sets are its two smaller parts, and their union. A single city is no tooth."""
    n, handle = len(marks), np.uint64(1)
    marks[0] = 0
    for i in range(1, n):
        marks[steps[i, 0]] = (marks[steps[i, 1]] ^ borders[steps[i, 2]]) & ~handle
    _count_members(marks, sizes)
    turned, kept = _choose_sides(sizes, n)
    for a in range(n):
        marks[a] = (marks[a] ^ turned) & kept

    # An edge is counted oddly if its ends in the handle and the teeth around it are odd together.
    size = 0
    for i in range(1, n):
        a, parent = steps[i, 0], steps[i, 1]
        teeth_around = np.uint64(bit_count(marks[a] & marks[parent]))
        inside = (marks[parent] ^ teeth_around ^ borders[steps[i, 2]]) & handle
        marks[a] |= inside
        size += int(np.int64(inside))
    if 2 * size > n:
        for a in range(n):
            marks[a] ^= handle


@inlined
def _count_members(marks: Const[Vector[np.uint64]], sizes: Vector[np.int64]) -> None:
    """Of the set of each bit."""
    n = len(marks)
    for bit in range(len(sizes)):
        sizes[bit] = 0
    first = 0
    for stop in range(1, n + 1):
        if stop == n or marks[stop] != marks[first]:
            bits = marks[first]
            while bits:
                sizes[lowest_bit(bits)] += stop - first
                bits = without_lowest_bit(bits)
            first = stop


@inlined
def _choose_sides(sizes: Const[Vector[np.int64]], n: int) -> tuple[np.uint64, np.uint64]:
    """The bits of the sets that give way to their complements, and of those that are teeth.

    So far, each domino has two parts and their union, which lacks city 0. If a part is larger than
    the rest, it and the union give way. Turning just one would change the parity of many edges.
    """
    turned = kept = np.uint64(0)
    for first in range(1, 1 + 3 * _MOST_DOMINOES, 3):
        rest = n - max(sizes[first], sizes[first + 1], sizes[first + 2])
        smallest = first
        for bit in range(first + 1, first + 3):
            if sizes[bit] < sizes[smallest]:
                smallest = bit
        larger_part = n - rest - sizes[smallest]
        for bit in range(first, first + 3):
            turned |= np.uint64(larger_part > rest and bit != smallest) << np.uint64(bit)
            kept |= np.uint64(1 < sizes[bit] < n - 1) << np.uint64(bit)
    return turned, kept
