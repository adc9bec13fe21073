"""The prices that the reduction takes off one-way roads."""

import numpy as np
import pytest

from evaluation.families import generate
from sparsify_plugin.problem import reduce_task
from sparsify_plugin.problem.assignment import arrival_prices


def prices_of(matrix):
    edges = np.argwhere(np.isfinite(matrix) & ~np.eye(len(matrix), dtype=bool))
    return arrival_prices(len(matrix), edges, matrix[tuple(edges.T)])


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
