"""The edges of the first LP: a few short ones at each city, and those of a tour."""

import numpy as np

from ..._runtime import Array, Const, Matrix, Vector, inlined, kernel
from ...problem import Instance, Space, distance, is_fixed
from ..cuts.sorting import sort_by_keys
from .parameters import ELIMINATION


def nearest_edges(instance: Instance) -> Array:
    """Each city's nearest edges, shortest first. Fixed edges and those of a hub are left out.

    A matrix may charge a fee for entering a city, which every tour pays and which would hide what
    is near. So there, half of each city's shortest edge is first taken off all its edges.
    """
    per_city = ELIMINATION.nearest
    edges = np.empty((per_city * instance.n, 2), np.int32)
    on_matrix = instance.coordinates is None
    return edges[
        : _list_nearest(instance.space, instance.missing_length, on_matrix, per_city, edges)
    ]


def first_lp_edges(edges: Array, place: Array) -> Array:
    """By their places, and sorted: these edges, and those of the tour that gives the places."""
    joined = np.empty((len(edges) + len(place), 2), np.int32)
    return joined[: _list_with_tour(edges, place, joined)]


@kernel
def _list_with_tour(
    edges: Const[Matrix[np.int32]], place: Const[Vector[np.int32]], joined: Matrix[np.int32]
) -> int:
    n = len(place)
    wanted = np.zeros((n, n), np.bool_)
    for e in range(len(edges)):
        a, b = place[edges[e, 0]], place[edges[e, 1]]
        wanted[a, b] = wanted[b, a] = True
    for a in range(n):
        wanted[a - 1, a] = wanted[a, a - 1] = True
    count = 0
    for a in range(n):
        for b in range(a + 1, n):
            if wanted[a, b]:
                joined[count, 0] = a
                joined[count, 1] = b
                count += 1
    return count


@kernel
def _list_nearest(
    space: Space, missing: float, with_fees: bool, per_city: int, edges: Matrix[np.int32]
) -> int:
    """Fill the first rows of `edges`, and return their number."""
    n = len(space.data) - space.hub
    fees = np.zeros(n)
    if with_fees:
        _find_fees(space, missing, fees)

    listed = np.zeros((n, n), np.bool_)
    pairs, lengths = np.empty((len(edges), 2), np.int32), np.empty(len(edges))
    near, near_lengths = np.empty(per_city, np.int32), np.empty(per_city)
    count = 0
    for a in range(n):
        for i in range(_find_nearest(space, missing, fees, a, near, near_lengths)):
            low, high = min(a, near[i]), max(a, near[i])
            if not listed[low, high]:
                listed[low, high] = True
                pairs[count, 0] = low
                pairs[count, 1] = high
                lengths[count] = near_lengths[i]
                count += 1

    order = np.empty(count, np.uint32)
    for e in range(count):
        order[e] = e
    sort_by_keys(order, count, lengths)
    for e in range(count):
        edges[e, 0] = pairs[order[e], 0]
        edges[e, 1] = pairs[order[e], 1]
    return count


@inlined
def _open_length(space: Space, missing: float, a: int, b: int) -> float:
    """The length of AB, or infinity if a tour has no choice about it."""
    length = distance(space, a, b)
    return np.inf if a == b or length >= missing or is_fixed(space, a, b) else length


@inlined
def _find_fees(space: Space, missing: float, fees: Vector[np.float64]) -> None:
    for a in range(len(fees)):
        shortest = np.inf
        for b in range(len(fees)):
            shortest = min(shortest, _open_length(space, missing, a, b))
        if shortest < np.inf:
            fees[a] = shortest / 2


@inlined
def _find_nearest(
    space: Space,
    missing: float,
    fees: Const[Vector[np.float64]],
    a: int,
    near: Vector[np.int32],
    lengths: Vector[np.float64],
) -> int:
    """Fill `near` with A's nearest cities, in order, and return how many it has.

    The scan begins just after A, so that ties do not send every city to the same few others.
    """
    n = len(fees)
    count = 0
    for step in range(1, n):
        b = a + step if a + step < n else a + step - n
        length = _open_length(space, missing, a, b) - fees[a] - fees[b]
        if length >= (np.inf if count < len(near) else lengths[count - 1]):
            continue
        count = min(count + 1, len(near))
        place = count - 1
        while place > 0 and lengths[place - 1] > length:
            near[place] = near[place - 1]
            lengths[place] = lengths[place - 1]
            place -= 1
        near[place] = b
        lengths[place] = length
    return count
