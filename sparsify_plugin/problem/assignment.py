"""Prices on the cities of a one-way matrix, under which the roads of short tours are cheap.

They are the duals of the assignment problem, smoothed by Sinkhorn's scaling (Cuturi, 2013). Any
prices change all tours alike, so they bear on speed and on candidates, and never on a proof.
"""

import numpy as np

from .._runtime import Array

DUAL_ROUNDS, SCALING_ROUNDS = 50, 300  # at most; prices need not converge to be of use
RIVALS = 4  # the roads of a city, beside its cheapest, that should keep some weight
REACH = 15  # in temperatures; a dearer road's weight is under a millionth


def arrival_prices(m: int, edges: Array, lengths: Array) -> Array:
    """What to take off the roads into each of `m` cities; whole, if the lengths are."""
    from scipy.optimize import linear_sum_assignment

    matrix, prices = np.full((m, m), np.inf), np.zeros(m)
    matrix[tuple(edges.T)] = lengths
    try:
        cities, successors = linear_sum_assignment(matrix)
    except ValueError:  # there is no assignment, and so no tour
        return prices
    matrix -= matrix[cities, successors, None]
    for _ in range(DUAL_ROUNDS):
        before, prices = prices, (matrix + prices[successors, None]).min(axis=0)
        if np.array_equal(before, prices):
            break
    if m > 4 * RIVALS:
        prices += _smoothing(matrix - prices)
    return np.rint(prices) if (lengths == np.rint(lengths)).all() else prices


def _smoothing(reduced: Array) -> Array:
    """The change in prices that gives each city one arrival, when near ties share a departure.

    One best assignment has many duals, and extreme ones hide roads that tours need: above all
    where it pairs cities off, as on a nearly symmetric matrix.
    """
    from scipy.sparse import csr_array

    m = len(reduced)
    reduced -= reduced.min(axis=1, keepdims=True)
    temperature = np.median(np.partition(reduced, RIVALS, axis=1)[:, RIVALS]) / 2
    if not 0 < temperature < np.inf:
        return np.zeros(m)
    near = np.nonzero(reduced < REACH * temperature)
    weights = csr_array((np.exp(-reduced[near] / temperature), near), (m, m))
    arriving, scales = weights.T, np.ones(m)
    with np.errstate(all="ignore"):
        for _ in range(min(m, SCALING_ROUNDS)):
            scales = 1 / (arriving @ (1 / (weights @ scales)))
        change = temperature * np.log(scales)
    return np.asarray(change if np.isfinite(change).all() else np.zeros(m))
