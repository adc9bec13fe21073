"""The bound from two far cities."""

import math

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from adapters import solve
from evaluation.families import generate
from sparsify_plugin import Instance
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import reduce_task, round_trip_bound
from sparsify_plugin.problem.round_trip import _shortest_way
from sparsify_plugin.search import exact_tour

from ...support import KINDS, points, random_matrix, uniform


@pytest.mark.parametrize("family", KINDS)
def test_no_tour_is_shorter(family):
    for seed in range(5):
        reduction = reduce_task(task := generate(family, 9, seed))
        bound = reduction.bound_out(round_trip_bound(reduction.reduced))
        assert -math.inf < bound <= task.tour_length(exact_tour(task))


@pytest.mark.parametrize("metric", ["euclidean", "EUC_2D"])
def test_on_a_line_it_is_the_optimum(metric):
    line = np.rint(1e5 * points(1000)) * [1, 0]
    instance = Instance.from_coordinates(line, metric)
    assert round_trip_bound(instance) == pytest.approx(2 * np.ptp(line[:, 0]), rel=1e-14)


def test_it_is_left_out_where_it_is_wrong_or_useless():
    assert round_trip_bound(Instance.from_matrix(random_matrix(9) - 500.5)) == -math.inf
    assert round_trip_bound(uniform(50), to_beat=30_000) == -math.inf


def test_the_shortest_way_is_scipys(monkeypatch):
    monkeypatch.setattr("sparsify_plugin.problem.round_trip.PAIRS_PER_PIECE", 0)
    instance = Instance.from_matrix(matrix := random_matrix(15))
    ways = [_shortest_way(instance.space, 3, b, Workers(1)) for b in range(15)]
    assert ways == shortest_path(matrix)[3].tolist()


def test_a_solve_reports_no_gap_on_a_line():
    found = solve(Instance.from_coordinates(points(1000, dimensions=1)), "builtin", bound=True)
    assert found.status == "optimal" and found.gap < 1e-9
