"""The keys: n basic variables that can solve the n degree rows by themselves.

Seen as edges, the keys form components, each of which is a tree and one more key. That key either
closes a cycle of odd length, or is the slack of a degree row, which counts as an edge to an extra
city n. The cycle or the slack is called the component's root.

Each key is given to one of its ends, its own city, and the keys are ordered from the leaves to the
roots. A leaf has only one key, so that key's value is whatever the leaf's row needs. This is taken
off what the key's other end needs, and so on towards the root. On an odd cycle, one key's value is
half the alternating sum of what its cities need, and the others follow in the same way as before.
So solving with the keys takes one pass in this order, and the transposed system one pass backwards.
"""

from typing import NamedTuple

import numpy as np

from ..._runtime import Const, Matrix, Vector, inlined, routine
from .lp import Forest


class Peeling(NamedTuple):
    """Scratch space of `order_keys`, with an element for each city and one for city n.

    An exclusive or over a city's remaining keys names its only key once it has become a leaf.
    """

    degree: Vector[np.uint32]  # how many keys remain at the city
    key_xor: Vector[np.uint32]  # the exclusive or of those keys
    neighbour_xor: Vector[np.uint32]  # and that of their other ends
    unordered: Vector[np.uint32]  # the keys as they were


@inlined
def ends_of(ends: Const[Matrix[np.uint32]], n: int, j: int) -> tuple[np.uint32, np.uint32]:
    """The two degree rows in which variable j appears; n stands for none."""
    if j < len(ends):
        return np.uint32(ends[j, 0]), np.uint32(ends[j, 1])
    return np.uint32(min(j - len(ends), n)), np.uint32(n)


@inlined
def _toggle(peeling: Peeling, a: np.uint32, key: int, b: np.uint32) -> None:
    """Put the key that leads to B among those of city A, or take it out again."""
    peeling.key_xor[a] ^= key
    peeling.neighbour_xor[a] ^= b


@routine
def order_keys(
    ends: Const[Matrix[np.uint32]],
    n: int,
    keys: Vector[np.uint32],
    forest: Forest,
    peeling: Peeling,
) -> None:
    """Sort the first n `keys` from the leaves to the roots, by peeling off one leaf at a time."""
    degree, own = peeling.degree, forest.own
    for city in range(n + 1):
        degree[city] = peeling.key_xor[city] = peeling.neighbour_xor[city] = 0
    degree[n] = 2 * n  # so that city n never becomes a leaf
    for place in range(n):
        key = peeling.unordered[place] = keys[place]
        a, b = ends_of(ends, n, key)
        degree[a] += 1
        degree[b] += 1
        _toggle(peeling, a, key, b)
        _toggle(peeling, b, key, a)

    # The leaves queue up in `own`. Each city is written there, but stays only if it is a leaf:
    # that is measurably faster than a branch, which the processor cannot predict.
    done = queued = np.uint64(0)
    for city in range(n):
        own[queued] = city
        queued += np.uint64(degree[city] == 1)

    searched = 0
    while done < n:
        first = done
        only_cycles_left = done == queued
        if only_cycles_left:
            # Open a cycle by hiding one of its keys from city A, which then looks like a leaf.
            a, b = ends_of(ends, n, peeling.unordered[searched])
            while degree[a] != 2 or degree[b] != 2:
                searched += 1
                a, b = ends_of(ends, n, peeling.unordered[searched])
            _toggle(peeling, a, peeling.unordered[searched], b)
            own[queued] = a
            queued += np.uint64(1)
        while done < queued:
            a = own[done]
            key, b = peeling.key_xor[a], peeling.neighbour_xor[a]
            keys[done] = key
            forest.other[done] = b
            forest.cycle_mate[done] = done
            done += np.uint64(1)
            degree[a] = 0
            degree[b] -= 1
            _toggle(peeling, b, key, a)
            own[queued] = b
            queued += np.uint64(degree[b] == 1)
        if only_cycles_left:
            last = done - np.uint64(1)
            forest.cycle_mate[first] = last
            forest.cycle_mate[last] = first


@routine
def solve_keys(
    n: int,
    keys: Const[Vector[np.uint32]],
    forest: Forest,
    needed: Matrix[np.float64],
    solution: Matrix[np.float64],
) -> None:
    """Give the keys the values that each city has `needed`, in two columns. That is used up."""
    for place in range(n):
        a, b = forest.own[place], forest.other[place]
        if forest.cycle_mate[place] > place:
            # A cycle begins. Its last key comes back to A, and supplies half the alternating sum.
            first = second = 0.0
            for city in forest.own[place : np.int64(forest.cycle_mate[place]) + 1]:
                first = needed[city, 0] - first
                second = needed[city, 1] - second
            needed[a, 0] -= first / 2
            needed[a, 1] -= second / 2
        first, second = needed[a, 0], needed[a, 1]
        solution[keys[place], 0] = first
        solution[keys[place], 1] = second
        needed[b, 0] -= first
        needed[b, 1] -= second


@routine
def cancel_keys(
    n: int,
    keys: Const[Vector[np.uint32]],
    forest: Forest,
    row: Const[Vector[np.float64]],
    factors: Vector[np.float64],
) -> None:
    """Find the `factors` of the degree rows whose sum, added to `row`, makes it 0 at every key."""
    factors[n] = 0.0
    for back in range(n):
        place = np.uint64(n - 1 - back)
        a, b = forest.own[place], forest.other[place]
        if forest.cycle_mate[place] < place:
            # A cycle ends here, and B is its first city.
            alternating = 0.0
            for key in keys[np.int64(forest.cycle_mate[place]) : n - back]:
                alternating = row[key] - alternating
            factors[b] = -alternating / 2
        factors[a] = -row[keys[place]] - factors[b]
