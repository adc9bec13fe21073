"""The best tour of a dozen cities, by dynamic programming (Held and Karp, 1962)."""

import numpy as np

from .._runtime import Array, kernel
from ..problem import Space, distance_rows, fixed_pairs

MOST_FOR_EXACT = 13  # cities; beyond, a population is quicker


@kernel
def _cheapest_cycle(matrix: Array, cost: Array, tour: Array) -> None:
    """`cost[S, b]` becomes the cheapest path from the last city through the set S, ending at b."""
    last = len(matrix) - 1
    for cities in range(1, 1 << last):
        for b in range(last):
            rest, least = cities ^ (1 << b), np.inf
            if rest < cities:
                for a in range(last):
                    least = min(least, cost[rest, a] + matrix[b, a])
                least = least if rest else matrix[b, last]
            cost[cities, b] = least
    cities, tour[last] = (1 << last) - 1, last
    for place in range(last - 1, -1, -1):
        b, best = tour[place + 1], -1
        for a in range(last):
            if cities >> a & 1 and (
                best < 0 or cost[cities, a] + matrix[b, a] < cost[cities, best] + matrix[b, best]
            ):
                best = a
        tour[place], cities = best, cities ^ (1 << best)


def exact_tour(space: Space, edges: Array | None = None) -> Array:
    """A shortest tour. It breaks a fixed edge, or leaves the roads or `edges`, only if all do."""
    n = len(space.data)
    matrix, tour = distance_rows(space, 0, n), np.empty(n, np.int64)
    if len(space.fixed):
        a, b = fixed_pairs(space).T
        real = matrix[matrix < space.missing]
        matrix[matrix >= space.missing] = np.inf
        matrix[a, b] = matrix[b, a] = real.min() - n * (np.ptp(real) or 1.0)
    if edges is not None:
        allowed = np.eye(n, dtype=bool)
        allowed[tuple(edges.T)] = allowed[tuple(edges.T[::-1])] = True
        matrix[~allowed] = np.inf
    _cheapest_cycle(matrix, np.full((1 << (n - 1), n - 1), np.inf), tour)
    return tour
