"""Who is crossed with whom: the tours stand in a ring, and each takes edges from the next.

The published ring is random. Here each tour is followed by the most similar of a few random ones.
Similar tours have few and short AB-cycles, so their crossing is cheap. They also tend to take the
same course on the large scale. Each such course is therefore refined before it has to compete, and
a good one is less often lost for its poor details.

Tours are compared by their *sketches*, which have a byte per city. Each edge flips some bits in the
byte of its lower node, so two sketches differ about as often as their tours' edges do. Where
there is only one choice of a partner, nothing is compared, and the sketches are empty.
"""

import numpy as np

from ..._runtime import Const, Int, Matrix, Vector, below, inlined, kernel


@inlined
def flip_edge(sketches: Matrix[np.uint8], t: Int, low: Int, high: Int) -> None:
    """Put the edge between these nodes into the sketch of tour t, or take it out again."""
    sketches[t, low] ^= np.uint8(high)


@kernel
def sketch_tours(orders: Const[Matrix[np.uint32]], heads: int, sketches: Matrix[np.uint8]) -> None:
    """Fill `sketches`, which must be zero."""
    n = orders.shape[1]
    for t in range(len(orders)):
        a = orders[t, n - 1]
        for b in orders[t]:
            head = np.uint32(b + heads)
            flip_edge(sketches, t, min(a, head), max(a, head))
            a = b


@inlined
def _differences(sketches: Const[Matrix[np.uint8]], one: Int, other: Int) -> int:
    count = np.uint32(0)
    for a in range(sketches.shape[1]):
        count = np.uint32(count + np.uint32(sketches[one, a] != sketches[other, a]))
    return int(count)


@kernel
def form_ring(
    sketches: Const[Matrix[np.uint8]], choices: int, seed: int, ring: Vector[np.int64]
) -> None:
    """Reorder the `ring`: each next tour is the nearest of so many random `choices`.

    A tour gains nothing from its own copy, so a copy counts as the farthest.
    """
    size, n = sketches.shape
    stream = np.zeros(2, np.int64)
    stream[0] = seed
    drawn = below(stream, size)
    ring[0], ring[drawn] = ring[drawn], ring[0]
    for place in range(1, size):
        nearest, least = place, n + 1
        for choice in range(place, min(place + choices, size)):
            drawn = choice + below(stream, size - choice)
            ring[choice], ring[drawn] = ring[drawn], ring[choice]
            differences = _differences(sketches, ring[place - 1], ring[choice])
            if 0 < differences < least:
                nearest, least = choice, differences
        ring[place], ring[nearest] = ring[nearest], ring[place]
