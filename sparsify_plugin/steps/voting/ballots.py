"""Many quick tours that differ from each other."""

import numpy as np

from ...runtime import Array, below, kernel, routine
from ...tours import Ring, Terrain, cost, descend, enqueue

SKIP_PERCENT = 25  # a walk passes over this share of its best choices, so that tours differ


@routine
def _walk(terrain: Terrain, ring: Ring, stream: Array) -> None:
    """Rebuild the ring as a nearest-neighbour walk from a random city.

    At a dead end it looks among the neighbours of its last few cities, and only then everywhere.
    """
    city, place, n = ring.city, ring.place, len(ring.city)
    b = city[below(stream, n)]
    for done in range(n):
        a, other = b, city[done]  # places below `done` hold the walk so far
        city[place[a]], place[other] = other, place[a]
        city[done], place[a] = a, done
        for slot in range(terrain.start[a], terrain.start[a + 1]):
            if place[terrain.city[slot]] > done:
                b = terrain.city[slot]
                if below(stream, 100) >= SKIP_PERCENT:
                    break
        if b != a:
            continue
        least = np.inf
        for back in range(min(done + 1, 30)):
            c = city[done - back]
            for slot in range(terrain.start[c], terrain.start[c + 1]):
                d = terrain.city[slot]
                if place[d] > done and cost(terrain, a, d) < least:
                    b, least = d, cost(terrain, a, d)
        if b == a:
            for c in city[done + 1 :]:
                if cost(terrain, a, c) < least:
                    b, least = c, cost(terrain, a, c)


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
