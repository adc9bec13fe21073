"""Separation, against enumeration of all sets and of all tours."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sparsify_plugin.proof.cuts import MOST_TEETH, Subtours, find_subtours, find_zero_half_cuts

SEEDS = st.integers(0, 9999)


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


def slacks_of(sets, ends, values):
    return (sets[:, ends[:, 0]] != sets[:, ends[:, 1]]) @ values / 2 - 1


def coefficients_of(cuts, ends):
    a, b = ends.T
    counts = np.bitwise_count(cuts.teeth[:, a] & cuts.teeth[:, b]).astype(int)
    counts += cuts.handles[:, a].astype(int) + cuts.handles[:, b]
    for c, row in enumerate(counts):
        row[cuts.upper_edges[cuts.upper_starts[c] : cuts.upper_starts[c + 1]]] += 1
    return counts // 2


def prism(k):
    """Two cycles of k edges at a half, and a whole edge from each city to its twin."""
    ring = np.column_stack((np.arange(k), np.roll(np.arange(k), -1)))
    twins = np.column_stack((np.arange(k), np.arange(k) + k))
    ends = np.concatenate((ring, ring + k, twins)).astype(np.uint32)
    return ends, np.repeat([0.5, 0.5, 1.0], k)


def no_sets(n):
    return Subtours(np.empty((0, n), bool), np.empty(0))


@given(seed=SEEDS)
def test_a_violated_subtour_is_found_if_there_is_one(seed):
    ends, values = two_matching(12, seed)
    every = (np.arange(1, 2**11)[:, None] >> np.arange(12)) & 1 > 0
    sets, slacks = find_subtours(12, ends, values, 0.3)
    assert np.allclose(slacks_of(sets, ends, values), slacks, atol=1e-5)
    assert (slacks_of(every, ends, values).min() < -1e-4) == (slacks.min(initial=0) < -1e-4)
    assert np.isin(sets.sum(axis=1), [3, 4, 5, 6]).all()


@given(seed=SEEDS)
def test_a_window_finds_the_violated_sets_inside_it(seed):
    ends, values = two_matching(16, seed)
    local = np.minimum(ends, np.uint32(10))
    every = (np.arange(1, 2**10)[:, None] >> np.arange(11)) & 1 > 0
    found = find_subtours(11, local, values, 0.3, outside=True)
    assert not found.sets[:, 10].any()
    assert np.allclose(slacks_of(found.sets, local, values), found.slacks, atol=1e-5)
    assert (slacks_of(every, local, values).min() < -1e-4) == (found.slacks.min(initial=0) < -1e-4)

    cuts = find_zero_half_cuts(local, values, found, 0.01, 20, outside=True)
    assert not cuts.handles[:, 10].any() and not cuts.teeth[:, 10].any()
    assert np.allclose(coefficients_of(cuts, local) @ values - cuts.rights, cuts.violations)


def test_every_cut_holds_for_every_tour_and_is_violated_as_stated():
    ends = all_pairs(9)
    number = np.zeros((9, 9), int)
    number[tuple(ends.T)] = number[tuple(ends.T[::-1])] = np.arange(len(ends))
    tours = np.array([(0, *rest) for rest in permutations(range(1, 9)) if rest[0] < rest[-1]])
    used = number[tours, np.roll(tours, 1, axis=1)]
    blossoms = combs = 0
    for seed in range(150):
        values = two_matching(9, seed)[1]
        cuts = find_zero_half_cuts(ends, values, find_subtours(9, ends, values, 0.5), 0.01, 20)
        rows = coefficients_of(cuts, ends)
        assert (rows[:, used].sum(axis=2) <= cuts.rights[:, None]).all()
        assert np.allclose(rows @ values - cuts.rights, cuts.violations)
        blossoms += np.count_nonzero(cuts.tooth_counts == 0)
        combs += np.count_nonzero(cuts.tooth_counts)
    assert blossoms > 10 and combs > 10


def test_the_blossom_of_two_triangles_is_found_once():
    cuts = find_zero_half_cuts(*prism(3), no_sets(6), 0.01, 9, most_per_edge=1)
    assert cuts.handles.sum() == 3 and cuts.upper_edges.tolist() == [6, 7, 8]
    assert (cuts.rights.tolist(), cuts.violations.tolist()) == ([4], [0.5])


@pytest.mark.parametrize(("k", "found"), [(MOST_TEETH - 1, True), (MOST_TEETH + 1, False)])
def test_a_comb_with_too_many_teeth_is_passed_over(k, found):
    """Each whole edge of the prism becomes a square of halves, which only a tooth can cover."""
    rings, twins = np.split(prism(k)[0], [2 * k])
    a, b = twins.T
    c, d = a + 2 * k, b + 2 * k
    squares = [np.column_stack(pair) for pair in ((a, c), (a, d), (b, c), (b, d), (c, d))]
    ends = np.concatenate((rings, *squares)).astype(np.uint32)
    values = np.repeat([0.5, 1.0], [6 * k, k])
    sets = np.arange(4 * k) % k == np.arange(k)[:, None]
    sets = np.concatenate((sets, sets & (np.arange(4 * k) >= k)))
    teeth = Subtours(sets, slacks_of(sets, ends, values))
    cuts = find_zero_half_cuts(ends, values, teeth, 0.01, 9)
    assert (k in cuts.tooth_counts) == found and cuts.tooth_counts.max(initial=0) <= MOST_TEETH
    assert np.allclose(coefficients_of(cuts, ends) @ values - cuts.rights, cuts.violations)
