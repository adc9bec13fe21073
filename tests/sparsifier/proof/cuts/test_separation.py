"""Separation, against enumeration of all sets and of all tours."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparsify_plugin.proof.cuts.store import cut_count, inside_form
from sparsify_plugin.proof.cuts.subtours import Subtours, Window, find_subtours, violated_among
from sparsify_plugin.proof.cuts.zero_half import Limits, find_zero_half_cuts

from ..bound.tasks import cut_sets
from .points import hold_for_every_tour, prism, two_matching, violations

SEEDS = st.integers(0, 9999)
MOST_TEETH = 62
LIMITS = Limits(0.01, MOST_TEETH, most_per_edge=99)


def slacks_of(sets, ends, values):
    return (sets[:, ends[:, 0]] != sets[:, ends[:, 1]]) @ values / 2 - 1


def whole_window(ends, values):
    cities = np.arange(ends.max() + 1, dtype=np.int32)
    return Window(cities, False, ends, ends.view(np.int32), values)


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

    cities = np.arange(10, dtype=np.int32)
    window = Window(cities, True, local, ends.view(np.int32), values)
    for cuts in (
        find_zero_half_cuts(window, found, LIMITS, 20),
        violated_among(found, -0.01, cities),
    ):
        assert cuts.runs.max(initial=0) <= 10
        assert (violations(cuts, 16, ends, values) > 0.0099).all()


def test_every_cut_holds_for_every_tour_and_is_violated():
    tooth_counts = []
    for seed in range(150):
        ends, values = two_matching(9, seed)
        teeth = find_subtours(9, ends, values, 0.5)
        cuts = find_zero_half_cuts(whole_window(ends, values), teeth, LIMITS, 20)
        assert hold_for_every_tour(cuts, 9) and (violations(cuts, 9, ends, values) > 0.0099).all()
        tooth_counts += inside_form(cuts, 9).teeth.tolist()
    assert 10 < tooth_counts.count(0) < len(tooth_counts) - 10


def test_the_blossom_of_two_triangles_is_found_once():
    limits = LIMITS._replace(most_per_edge=1)
    cuts = find_zero_half_cuts(whole_window(*prism(3)), no_sets(6), limits, 9)
    handle, teeth, upper = cut_sets(cuts, 0)
    assert (cut_count(cuts), len(handle), teeth, upper) == (1, 3, [], [[0, 3], [1, 4], [2, 5]])
    assert violations(cuts, 6, *prism(3)).tolist() == [0.5]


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
    cuts = find_zero_half_cuts(whole_window(np.sort(ends, axis=1), values), teeth, LIMITS, 9)
    tooth_counts = inside_form(cuts, 4 * k).teeth
    assert (k in tooth_counts) == found and tooth_counts.max(initial=0) <= MOST_TEETH
    assert (violations(cuts, 4 * k, ends, values) > 0).all()
