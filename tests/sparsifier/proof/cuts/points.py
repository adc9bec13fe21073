"""Solutions to be cut off, and cuts written out pair by pair."""

from functools import cache
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import linprog

from sparsify_plugin.problem import adjacency
from sparsify_plugin.proof.cuts.rows import Point
from sparsify_plugin.proof.cuts.store import cut_count

from ..bound.tasks import inside_cut


def all_pairs(n):
    return np.array(list(combinations(range(n), 2)), np.uint32)


def two_matching(n, seed):
    """A blend of vertices of the LP that has only degree rows."""
    random, ends = np.random.default_rng(seed), all_pairs(n)
    degrees = (ends[:, :, None] == np.arange(n)).any(axis=1).T
    points, values = random.random((n, 2)), 0
    for share in random.dirichlet(np.ones(1 + seed % 3)):
        lengths = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)
        lengths += 0.2 * random.random(len(ends))
        values += share * linprog(lengths, None, None, degrees, np.full(n, 2), (0, 1)).x
    return ends, values


def point_of(ends, values):
    """The edges in use."""
    used = values > 1e-6
    pairs = np.sort(ends[used], axis=1).astype(np.int32)
    return Point(pairs, values[used], adjacency(int(ends.max()) + 1, pairs))


def prism(k):
    """Two cycles of k edges at a half, and a whole edge from each city to its twin."""
    ring = np.column_stack((np.arange(k), np.roll(np.arange(k), -1)))
    twins = np.column_stack((np.arange(k), np.arange(k) + k))
    ends = np.concatenate((ring, ring + k, twins)).astype(np.uint32)
    return np.sort(ends, axis=1), np.repeat([0.5, 0.5, 1.0], k)


def violations(cuts, n, ends, values):
    """Of each cut, in its inside form."""
    a, b = ends.T
    forms = (inside_cut(cuts, c, n) for c in range(cut_count(cuts)))
    return np.array([coefficients[a, b] @ values - right for coefficients, right in forms])


@cache
def all_tours(n):
    return np.array([(0, *rest) for rest in permutations(range(1, n)) if rest[0] < rest[-1]])


def hold_for_every_tour(cuts, n):
    tours = all_tours(n)
    forms = (inside_cut(cuts, c, n) for c in range(cut_count(cuts)))
    return all(
        coefficients[tours, np.roll(tours, 1, axis=1)].sum(axis=1).max() <= right
        for coefficients, right in forms
    )
