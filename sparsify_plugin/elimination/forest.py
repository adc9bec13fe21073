"""The key variables: n basic ones that solve the degree rows by themselves.

As edges, they form trees that each end in an odd cycle or in a degree row's slack, which counts as
an edge to a city n. Solving with them takes one pass from the leaves, or one towards them.
"""

import numpy as np

from .._runtime import Array, Int, inlined, routine
from .lp import BASIC, CYCLE, OTHER, OWN, Lp


@inlined
def ends_of(lp: Lp, n: Int, j: Int) -> tuple[Int, Int]:
    """The degree rows of variable j; n stands for none."""
    if j < len(lp.ends):
        return np.uint32(lp.ends[j, 0]), np.uint32(lp.ends[j, 1])
    return np.uint32(min(j - len(lp.ends), n)), np.uint32(n)


@routine
def order_keys(lp: Lp, n: Int, scratch: Array) -> None:
    """Give each key to a city that no later key has, but for the one that closes a cycle.

    `joined` and `across` are the exclusive or of a city's keys, and of their other ends, so at a
    leaf they name its one key. Leaves queue up in `own`.
    """
    basis, degree, joined, across, keys = lp.basis, scratch[0], scratch[1], scratch[2], scratch[3]
    for a in range(n + 1):
        degree[a] = joined[a] = across[a] = 0
    degree[n] = 2 * n
    for i in range(n):
        keys[i] = j = basis[BASIC, i]
        a, b = ends_of(lp, n, j)
        degree[a], joined[a], across[a] = degree[a] + 1, joined[a] ^ j, across[a] ^ b
        degree[b], joined[b], across[b] = degree[b] + 1, joined[b] ^ j, across[b] ^ a
    own, done, found, key = basis[OWN], np.uint64(0), np.uint64(0), 0
    for a in range(n):
        own[found] = a
        found += np.uint64(degree[a] == 1)
    while done < n:
        first, closing = done, done == found
        if closing:  # only cycles are left
            a, b = ends_of(lp, n, keys[key])
            while degree[a] != 2 or degree[b] != 2:
                key += 1
                a, b = ends_of(lp, n, keys[key])
            own[found], joined[a], across[a] = a, joined[a] ^ keys[key], across[a] ^ b
            found += np.uint64(1)
        while done < found:
            a = own[done]
            j, b = joined[a], across[a]
            basis[BASIC, done], basis[OTHER, done], basis[CYCLE, done] = j, b, done
            degree[a], degree[b] = 0, degree[b] - 1
            own[found], joined[b], across[b] = b, joined[b] ^ j, across[b] ^ a
            done, found = done + np.uint64(1), found + np.uint64(degree[b] == 1)
        if closing:
            last = done - np.uint64(1)
            basis[CYCLE, first], basis[CYCLE, last] = last, first


@routine
def solve_keys(basis: Array, n: Int, rest: Array, result: Array) -> None:
    """The keys' values that give each city its `rest`, in two columns. It spoils `rest`."""
    for i in range(n):
        a, b, j = basis[OWN, i], basis[OTHER, i], basis[BASIC, i]
        if basis[CYCLE, i] > i:
            first = second = 0.0
            for k in range(i, np.int64(basis[CYCLE, i]) + 1):
                first, second = rest[basis[OWN, k], 0] - first, rest[basis[OWN, k], 1] - second
            rest[a, 0], rest[a, 1] = rest[a, 0] - first / 2, rest[a, 1] - second / 2
        first, second = rest[a, 0], rest[a, 1]
        result[j, 0], result[j, 1] = first, second
        rest[b, 0], rest[b, 1] = rest[b, 0] - first, rest[b, 1] - second


@routine
def cancel_keys(basis: Array, n: Int, row: Array, factors: Array) -> None:
    """The factors of the degree rows whose sum cancels `row` on the keys."""
    factors[n] = 0.0
    for back in range(n):
        i = np.uint64(n - 1 - back)
        if basis[CYCLE, i] < i:
            total = 0.0
            for k in range(np.int64(basis[CYCLE, i]), np.int64(i) + 1):
                total = row[basis[BASIC, k]] - total
            factors[basis[OTHER, i]] = -total / 2
        factors[basis[OWN, i]] = -row[basis[BASIC, i]] - factors[basis[OTHER, i]]
