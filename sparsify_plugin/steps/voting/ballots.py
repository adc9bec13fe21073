"""Many quick tours that differ from each other."""

import numpy as np

from ...instances import MATRIX, is_enclosed
from ...runtime import Array, Int, below, kernel, routine
from ...tours import Ring, Terrain, cost, descend, enqueue

SKIP_PERCENT = 25  # a walk passes over this share of its best choices, so that tours differ


@routine
def _way_out(terrain: Terrain, ring: Ring, done: Int) -> Int:
    """At a dead end, look among the neighbours of the last few cities, and only then everywhere."""
    space, a = terrain.space, ring.city[done]
    b, least = a, np.inf
    for back in range(min(done + 1, 30)):
        c = ring.city[done - back]
        for slot in range(terrain.start[c], terrain.start[c + 1]):
            d = terrain.city[slot]
            if ring.place[d] > done and cost(terrain, a, d) < least:
                b, least = d, cost(terrain, a, d)
    if b == a or (space.kind == MATRIX and space.data[a, b] >= space.missing):
        for c in ring.city[done + 1 :]:
            if cost(terrain, a, c) < least and not is_enclosed(space, c):
                b, least = c, cost(terrain, a, c)
    return b


@routine
def _walk(terrain: Terrain, ring: Ring, stream: Array) -> None:
    """Rebuild the ring as a nearest-neighbour walk from a random city, along any fixed edges."""
    city, place, n, mates = ring.city, ring.place, len(ring.city), terrain.space.mates
    first = below(stream, n)
    while is_enclosed(terrain.space, city[first]):
        first = (first + 1) % n
    b = city[first]
    for done in range(n):
        a, other = b, city[done]  # places below `done` hold the walk so far
        city[place[a]], place[other] = other, place[a]
        city[done], place[a] = a, done
        for side in range(2 if len(mates) else 0):
            if mates[a, side] >= 0 and place[mates[a, side]] > done:
                b = np.uint32(mates[a, side])
        if b != a:
            continue
        for slot in range(terrain.start[a], terrain.start[a + 1]):
            if place[terrain.city[slot]] > done:
                b = terrain.city[slot]
                if below(stream, 100) >= SKIP_PERCENT:
                    break
        if b == a:
            b = _way_out(terrain, ring, done)


@kernel
def voting_tours(terrain: Terrain, ring: Ring, stream: Array, tours: Array) -> None:
    """Fill each row of `tours` with a random walk improved by 3-opt."""
    n = len(ring.city)
    for row in range(len(tours)):
        _walk(terrain, ring, stream)
        for a in ring.city:
            enqueue(ring, a)
        descend(terrain, ring, 1000 * n)
        for place in range(n):
            tours[row, place] = ring.city[place]
