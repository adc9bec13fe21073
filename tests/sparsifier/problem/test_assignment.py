"""The prices that the reduction takes off one-way roads."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from evaluation.families import generate
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import reduce_task
from sparsify_plugin.problem.assignment import (
    _balance,
    _best_assignment,
    _exp,
    _log,
    _lower_prices,
    arrival_prices,
)


def prices_of(matrix):
    return arrival_prices(matrix + np.diag(np.full(len(matrix), np.inf)), Workers(1)).of_arrival


def nearest(matrix, count):
    return np.argsort(matrix + np.diag(np.full(len(matrix), np.inf)), axis=1)[:, :count]


@pytest.mark.parametrize("seed", range(3))
def test_tolls_on_arrival_do_not_hide_the_near_cities(seed):
    flat = generate("uniform", 120, seed).matrix()
    tolled = flat + np.random.default_rng(seed).integers(0, flat.max(), 120)

    def share_kept(matrix):
        return (nearest(matrix, 6) == nearest(flat, 1)).any(axis=1).mean()

    assert share_kept(tolled) < 0.7
    assert share_kept(tolled - prices_of(tolled)) > 0.98


@pytest.mark.parametrize("family", ["paint", "overlap", "changeover"])
def test_whole_lengths_stay_whole_and_all_tours_change_alike(family):
    task = generate(family, 40)
    reduction, random = reduce_task(task), np.random.default_rng(0)
    lost = {
        task.tour_length(tour) - reduction.reduced.tour_length(reduction.tour_in(tour))
        for tour in (random.permutation(40) for _ in range(10))
    }
    assert lost == {reduction.shifts.sum()}
    assert (reduction.shifts % 1 == 0).all()


@pytest.mark.parametrize("stand_in", [1e9, 1e300, np.inf])
@pytest.mark.parametrize("share", [0.1, 0.7, 0.97])
def test_prices_are_finite_however_scarce_the_roads(stand_in, share):
    random = np.random.default_rng(0)
    matrix = np.where(random.random((30, 30)) < share, stand_in, random.random((30, 30)))
    matrix[np.arange(30), np.roll(np.arange(30), 1)] = 0.5
    assert np.isfinite(prices_of(matrix)).all()


@pytest.mark.parametrize("top", [3, 1000])
@pytest.mark.parametrize("share", [0, 0.6, 0.85])
def test_the_assignment_is_as_cheap_as_scipys_and_the_prices_are_its_duals(top, share):
    for seed in range(10):
        random = np.random.default_rng(seed)
        matrix = np.where(
            random.random((20, 20)) < share, np.inf, random.integers(0, top, (20, 20))
        )
        successors = _best_assignment(matrix, Workers(1))
        try:
            best = matrix[linear_sum_assignment(matrix)].sum()
        except ValueError:
            assert successors is None
            continue
        assert sorted(successors) == list(range(20))
        assigned, prices = matrix[np.arange(20), successors], np.zeros(20)
        assert assigned.sum() == best
        _lower_prices(matrix - assigned[:, None], successors, prices)
        assert np.array_equal((matrix - prices).min(axis=1), assigned - prices[successors])


def test_balanced_weights_give_each_city_one_arrival():
    weights, scales = np.random.default_rng(0).random((30, 30)), np.ones(30)
    heads = np.tile(np.arange(30, dtype=np.uint32), 30)
    _balance(30 * np.arange(31), heads, weights.ravel(), scales, 30)
    scaled = weights * scales
    assert np.allclose((scaled / scaled.sum(axis=1, keepdims=True)).sum(axis=0), 1)


def test_exp_and_log_are_close_to_the_true_ones():
    x = np.linspace(-15, 15, 31)
    assert np.allclose(_exp(x), np.exp(x), rtol=2e-4)
    assert np.allclose(_log(np.exp(x)), x, atol=2e-4)
