"""The edges in use, drawn without crossings. A cut is then a cycle of faces.

No coordinates are needed. Put the cities on a circle, in the order of a good tour. Every other edge
is a chord, which runs inside the circle or outside it, and two chords whose ends alternate must run
on different sides. The chords are placed in turn, the heaviest first.

On a map nearly all find a side. One that does not is left out, and its value is added to the edges
of a short path between its ends. Any cut that the chord crosses is crossed by that path too, so no
cut looks lighter in the drawing than it is.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Array, Const, Int, Matrix, Vector, find_root, inlined, kernel
from ...problem import Adjacency, adjacency, ascending

_LEFT_OUT = -1


class Drawing(NamedTuple):
    """A planar graph. Each of its edges is also an edge between the two faces beside it."""

    ends: Matrix[np.int32]  # the two cities of each edge
    values: Vector[np.float64]
    weights: Vector[np.float64]  # its value, plus those of the chords that it stands in for
    faces: Matrix[np.int32]  # the two faces of each edge
    face_count: int


def draw(tour: Array, ends: Array, values: Array) -> Drawing:
    """The drawing of these edges, none of whose values is 0."""
    n = len(tour)
    place = np.empty(n, np.int32)
    place[tour] = np.arange(n)
    one, other = place[ends[:, 0]], place[ends[:, 1]]
    low, high = np.minimum(one, other), np.maximum(one, other)
    is_chord = (high - low > 1) & (high - low < n - 1)

    # Edge i of the circle leads from place i to the next. The chords come after those.
    on_circle = np.where(high - low == 1, low, high)[~is_chord]
    chords = np.flatnonzero(is_chord)
    chords = chords[ascending(-values[chords])]
    weights = np.concatenate((np.zeros(n), values[chords]))
    weights[on_circle] = values[~is_chord]
    spans = np.empty((len(weights), 2), np.int32)
    spans[:n, 0] = np.arange(n)
    spans[:n, 1] = np.arange(1, n + 1) % n
    spans[n:, 0] = low[chords]
    spans[n:, 1] = high[chords]

    own = weights.copy()
    sides = np.zeros(len(spans), np.int64)
    _choose_sides(spans[n:], sides[n:])
    if sides.min() == _LEFT_OUT:
        _reroute(spans, sides, adjacency(n, spans, np.flatnonzero(sides != _LEFT_OUT)), weights)
    outermost_first = n + np.lexsort((-spans[n:, 1], spans[n:, 0]))
    faces = np.zeros((len(spans), 2), np.int32)
    face_count = _find_faces(spans, sides, outermost_first, weights, faces)
    drawn = np.flatnonzero(weights)
    cities = tour.astype(np.int32)[spans[drawn]]
    return Drawing(cities, own[drawn], weights[drawn], faces[drawn], face_count)


@kernel
def _choose_sides(chords: Const[Matrix[np.int32]], sides: Vector[np.int64]) -> None:
    """Chords whose sides depend on each other form a group, which can still be turned over."""
    count = len(chords)
    group = np.empty(count, np.int64)
    wanted = np.full(count, _LEFT_OUT, np.int64)  # the side that each group asks of the new chord
    crossed = np.empty(count, np.uint32)
    for new in range(count):
        group[new] = new
        crossings = _list_crossed(chords, sides, new, crossed)
        for old in crossed[:crossings]:
            if wanted[group[old]] == sides[old]:
                sides[new] = _LEFT_OUT
            wanted[group[old]] = 1 - sides[old]
        if crossings and sides[new] != _LEFT_OUT:
            _join_groups(new, group, wanted, sides)
        for old in range(new if crossings else 0):
            wanted[old] = _LEFT_OUT


@inlined
def _list_crossed(
    chords: Const[Matrix[np.int32]],
    sides: Const[Vector[np.int64]],
    new: int,
    crossed: Vector[np.uint32],
) -> int:
    """List the chords that have been placed, and whose ends alternate with the new one's."""
    low, high = chords[new, 0], chords[new, 1]
    count = 0
    for old in range(np.uint64(new)):
        a, b = chords[old, 0], chords[old, 1]
        alternates = ((a < low) & (low < b) & (b < high)) | ((low < a) & (a < high) & (high < b))
        if alternates and sides[old] != _LEFT_OUT:
            crossed[count] = old
            count += 1
    return count


@inlined
def _join_groups(
    new: int, group: Vector[np.int64], wanted: Const[Vector[np.int64]], sides: Vector[np.int64]
) -> None:
    """The new chord takes side 0. The groups that asked for side 1 are turned over."""
    for old in range(np.uint64(new)):
        asked = wanted[group[old]]
        if asked != _LEFT_OUT:
            sides[old] ^= asked
            group[old] = new


@kernel
def _reroute(
    spans: Const[Matrix[np.int32]],
    sides: Const[Vector[np.int64]],
    around: Adjacency,
    weights: Vector[np.float64],
) -> None:
    """Move the weight of each chord that was left out to a path with the fewest edges."""
    n = len(around.start) - 1
    seen_for = np.full(n, -1, np.int64)
    queue, reached_by = np.empty(n, np.int64), np.empty(n, np.int64)
    for chord in range(n, len(spans)):
        if sides[chord] != _LEFT_OUT:
            continue
        source, target = np.int64(spans[chord, 0]), np.int64(spans[chord, 1])
        queue[0] = source
        seen_for[source] = chord
        done, size = 0, 1
        while seen_for[target] != chord:
            a = queue[done]
            done += 1
            for i in range(around.start[a], around.start[a + 1]):
                b = around.city[i]
                if seen_for[b] != chord:
                    seen_for[b] = chord
                    reached_by[b] = around.edge[i]
                    queue[size] = b
                    size += 1
        while target != source:
            e = reached_by[target]
            weights[e] += weights[chord]
            target = spans[e, 0] + spans[e, 1] - target
        weights[chord] = 0.0


@kernel
def _find_faces(
    spans: Const[Matrix[np.int32]],
    sides: Const[Vector[np.int64]],
    outermost_first: Const[Vector[np.int64]],
    weights: Const[Vector[np.float64]],
    faces: Matrix[np.int32],
) -> int:
    """Fill in the faces beside each edge, and return how many faces there are.

    On each side the chords are nested. A face is first named after the chord that covers it; the
    two that no chord covers are 0 and 1. An unused edge of the circle separates nothing.
    """
    n = len(spans) - len(outermost_first)
    covering = np.empty(len(spans), np.int64)
    for side in range(2):
        covering[0] = side
        depth = done = 0
        for place in range(n):
            while depth and spans[covering[depth], 1] <= place:
                depth -= 1
            while done < len(outermost_first) and spans[outermost_first[done], 0] == place:
                chord = outermost_first[done]
                done += 1
                if sides[chord] == side:
                    faces[chord, 0] = covering[depth]
                    faces[chord, 1] = chord
                    depth += 1
                    covering[depth] = chord
            faces[place, side] = covering[depth]
    return _merge_faces(n, weights, faces, covering, np.full(len(spans), -1, np.int64))


@inlined
def _merge_faces(
    n: Int,
    weights: Const[Vector[np.float64]],
    faces: Matrix[np.int32],
    parent: Vector[np.int64],
    number: Vector[np.int64],
) -> int:
    for face in range(len(parent)):
        parent[face] = face
    for e in range(n):
        if weights[e] == 0:
            one, other = np.int64(faces[e, 0]), np.int64(faces[e, 1])
            parent[find_root(parent, one)] = find_root(parent, other)
    count = 0
    for e in range(len(faces)):
        for side in range(2):
            root = find_root(parent, np.int64(faces[e, side]))
            if number[root] < 0:
                number[root] = count
                count += 1
            faces[e, side] = number[root]
    return count
