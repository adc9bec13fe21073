"""Dominoes: the teeth that a planar drawing offers (Letchford, 2000).

A domino is two disjoint sets of cities, A and B. The three subtour constraints of A, of B and of
their union add up to this: the edges that leave either set carry at least 3. Its slack is what they
carry beyond that.

In the drawing, those edges form three paths between the same two faces, and no two paths share an
edge. So the best domino between faces s and t is a flow of 3 with the least cost, which three
searches for a shortest path give. If the three have the costs p <= q <= r, then p + q >= 2, because
two of the paths enclose a set. So a domino of little slack has all three near 1, and each search
stays among a few faces.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, Workers, inlined, kernel, routine, spans
from ...problem import Adjacency, adjacency, ascending
from .heap import Heap, pop, push
from .planar import Drawing

PER_EDGE = 1e-4  # added to each weight, so that ties go to the domino with fewer edges
_WHOLE = 0.995
_FAR = 9.0
_FACES_AT_ONCE = 128
_MOST_PER_FACE = 40  # dominoes, on average
_USUAL_EDGES = 24  # of a domino


class Dominoes(NamedTuple):
    """Domino d has the edges from `start[d]`. Each is on one of its three paths."""

    faces: Matrix[np.int32]
    slacks: Vector[np.float64]
    start: Vector[np.int64]
    edge: Vector[np.uint32]
    path: Vector[np.uint8]


class _Dual(NamedTuple):
    """The graph of the faces. Each face lists its lightest edges first."""

    around: Adjacency
    weights: Const[Vector[np.float64]]


class _Labels(NamedTuple):
    """What one search for shortest paths has found. Other faces have the distance `_FAR`."""

    distance: Vector[np.float64]
    by_edge: Vector[np.uint32]  # the edge by which a face was reached
    by_face: Vector[np.uint32]  # and that edge's other face
    reached: Vector[np.uint32]


class _Flow(NamedTuple):
    """Paths from face s to face t."""

    tail: Vector[np.int64]  # the face from which the flow takes each edge; -1 if it does not
    potential: Vector[np.float64]  # with which no cost in the residual graph is negative
    edges: Vector[np.uint32]  # that it has taken, perhaps only for a while


def distinct_edges(drawing: Drawing) -> Array:
    """The edges that a cut may want, the lightest first. One whole edge stands for its path."""
    one, other = drawing.faces.T
    wanted = one != other
    whole = np.flatnonzero((drawing.values > _WHOLE) & (drawing.weights == drawing.values))
    pairs = np.minimum(one, other) * np.int64(drawing.face_count) + np.maximum(one, other)
    repeated = np.ones(len(whole), bool)
    repeated[np.unique(pairs[whole], return_index=True)[1]] = False
    wanted[whole[repeated]] = False
    edges = np.flatnonzero(wanted)
    return edges[ascending(drawing.weights[edges])]


def find_dominoes(drawing: Drawing, edges: Array, most_slack: float, workers: Workers) -> Dominoes:
    """The best domino of these `edges` between each two faces, if its slack is small enough."""
    around = adjacency(drawing.face_count, drawing.faces, edges)
    dual = _Dual(around, drawing.weights + PER_EDGE)

    def from_faces(span: tuple[int, int]) -> Dominoes:
        most = _MOST_PER_FACE * (span[1] - span[0])
        entries = _USUAL_EDGES * most + len(edges)
        room = Dominoes(
            np.empty((most, 2), np.int32),
            np.empty(most),
            np.zeros(most + 1, np.int64),
            np.empty(entries, np.uint32),
            np.empty(entries, np.uint8),
        )
        count = _search(dual, span, most_slack, room)
        stop = room.start[count]
        return Dominoes(
            room.faces[:count],
            room.slacks[:count],
            np.diff(room.start[: count + 1]),
            room.edge[:stop],
            room.path[:stop],
        )

    parts = workers.map(from_faces, spans(drawing.face_count, _FACES_AT_ONCE))
    faces, slacks, sizes, edge, path = map(np.concatenate, zip(*parts, strict=True))
    return Dominoes(faces, slacks, np.append(0, np.cumsum(sizes)), edge, path)


@kernel
def _search(dual: _Dual, span: tuple[int, int], most_slack: float, found: Dominoes) -> int:
    """Fill in the dominoes whose lower face is in the span, and return their number."""
    faces, slots = len(dual.around.start) - 1, len(dual.around.edge)
    lists = np.empty((6, faces), np.uint32)
    near = _Labels(np.full(faces, _FAR), lists[0], lists[1], lists[2])
    back = _Labels(np.full(faces, _FAR), lists[3], lists[4], lists[5])
    flow = _Flow(
        np.full(len(dual.weights), -1, np.int64),
        np.full(faces, _FAR),
        np.empty(3 * faces, np.uint32),
    )
    heap = Heap(np.empty(slots + 3), np.empty(slots + 3, np.uint32))
    raised = np.empty(faces, np.uint32)
    most_cost = 3 + most_slack
    count = 0
    for s in range(span[0], span[1]):
        reached = _search_from(dual, s, 1 + most_slack, near, heap)
        for face in near.reached[:reached]:
            flow.potential[face] = near.distance[face]
        for t in near.reached[:reached]:
            first = near.distance[t]
            if t <= s or first <= 1 - most_slack or 3 * first >= most_cost:
                continue
            if _three_ways_into(dual, t, near) >= most_cost:
                continue
            if count == len(found.slacks) or found.start[count] + slots // 2 > len(found.edge):
                return count
            taken, cost = _send_three(dual, s, t, most_cost, near, back, flow, heap, raised)
            if cost < most_cost:
                _write_domino(dual, s, t, cost, flow, found, count)
                count += 1
            for e in flow.edges[:taken]:
                flow.tail[e] = -1
        for face in near.reached[:reached]:
            near.distance[face] = flow.potential[face] = _FAR
    return count


@routine
def _search_from(dual: _Dual, s: int, radius: float, labels: _Labels, heap: Heap) -> int:
    """Dijkstra's algorithm from face s, up to the radius. Return how many faces it reaches."""
    around = dual.around
    labels.distance[s] = 0.0
    size = push(heap, 0, 0.0, s)
    count = 0
    while size:
        distance, face = heap.key[1], heap.node[1]
        size = pop(heap, size)
        if distance > labels.distance[face]:
            continue
        labels.reached[count] = face
        count += 1
        for i in range(np.uint64(around.start[face]), np.uint64(around.start[face + 1])):
            further = distance + dual.weights[around.edge[i]]
            if further >= radius:
                break
            other = around.city[i]
            if further < labels.distance[other]:
                labels.distance[other] = further
                labels.by_edge[other] = around.edge[i]
                labels.by_face[other] = face
                size = push(heap, size, further, other)
    return count


@inlined
def _three_ways_into(dual: _Dual, t: Int, near: _Labels) -> float:
    """No flow costs less, since its paths must reach t by three different edges."""
    around = dual.around
    first = second = third = _FAR
    for i in range(np.uint64(around.start[t]), np.uint64(around.start[t + 1])):
        cost = near.distance[around.city[i]] + dual.weights[around.edge[i]]
        third = min(third, max(second, cost))
        second = min(second, max(first, cost))
        first = min(first, cost)
    return first + second + third


@inlined
def _send_three(
    dual: _Dual,
    s: int,
    t: Int,
    most_cost: float,
    near: _Labels,
    back: _Labels,
    flow: _Flow,
    heap: Heap,
    raised: Vector[np.uint32],
) -> tuple[int, float]:
    """The flow from s to t. Return how many edges it has listed, and its cost or else `_FAR`."""
    taken = 0
    face = np.uint32(t)
    while face != s:
        flow.edges[taken] = near.by_edge[face]
        flow.tail[near.by_edge[face]] = near.by_face[face]
        face = near.by_face[face]
        taken += 1

    latest = cost = near.distance[t]
    raised_count = 0
    for paths_left in (2, 1):
        # No later path costs less than this one.
        most_extra = (most_cost - cost) / paths_left - latest
        reached = _search_back(dual, s, t, most_extra, flow, back, heap)
        extra = back.distance[s]
        if extra < most_extra:
            taken = _augment(s, t, back, flow, taken)
        for face in back.reached[:reached]:
            if paths_left == 2 and back.distance[face] < extra < most_extra:
                flow.potential[face] += extra - back.distance[face]
                raised[raised_count] = face
                raised_count += 1
            back.distance[face] = _FAR
        if extra >= most_extra:
            cost = _FAR
            break
        latest += extra
        cost += latest
    for face in raised[:raised_count]:
        flow.potential[face] = near.distance[face]
    return taken, cost


@inlined
def _search_back(
    dual: _Dual, s: int, t: Int, radius: float, flow: _Flow, labels: _Labels, heap: Heap
) -> int:
    """Dijkstra's algorithm in the residual graph, from t until it reaches s or the radius.

    The potentials lead it straight towards s. Return how many faces it has given a distance.
    """
    around = dual.around
    labels.distance[t] = 0.0
    labels.reached[0] = t
    size = push(heap, 0, 0.0, t)
    count = 1
    while size and heap.node[1] != s:
        distance, face = heap.key[1], heap.node[1]
        size = pop(heap, size)
        if distance > labels.distance[face]:
            continue
        base = distance - flow.potential[face]
        for i in range(np.uint64(around.start[face]), np.uint64(around.start[face + 1])):
            other, e = around.city[i], around.edge[i]
            # An edge that the flow takes can only be given back.
            weight = -dual.weights[e] if flow.tail[e] == face else dual.weights[e]
            further = max(base + weight + flow.potential[other], distance)
            if further < min(radius, labels.distance[other]) and flow.tail[e] != other:
                if labels.distance[other] == _FAR:
                    labels.reached[count] = other
                    count += 1
                labels.distance[other] = further
                labels.by_edge[other] = e
                labels.by_face[other] = face
                size = push(heap, size, further, other)
    return count


@inlined
def _augment(s: int, t: Int, back: _Labels, flow: _Flow, taken: int) -> int:
    """Add the path that `_search_back` has found, and return the new number of listed edges."""
    face = np.uint32(s)
    while face != t:
        e = back.by_edge[face]
        flow.tail[e] = face if flow.tail[e] < 0 else -1
        flow.edges[taken] = e
        taken += 1
        face = back.by_face[face]
    return taken


@inlined
def _write_domino(
    dual: _Dual, s: int, t: Int, cost: float, flow: _Flow, found: Dominoes, d: int
) -> None:
    """Take the flow apart into its three paths."""
    around = dual.around
    stop = found.start[d]
    for path in range(3):
        face = np.uint32(s)
        while face != t:
            i = around.start[face]
            while flow.tail[around.edge[i]] != face:
                i += 1
            flow.tail[around.edge[i]] = -1
            found.edge[stop] = around.edge[i]
            found.path[stop] = path
            stop += 1
            face = around.city[i]
    found.faces[d, 0] = s
    found.faces[d, 1] = t
    found.slacks[d] = cost - 3 - PER_EDGE * (stop - found.start[d])
    found.start[d + 1] = stop
