"""The kernels that check and measure tours, edges and points, each against plain Python."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparsify_plugin import InputError
from sparsify_plugin.problem import checked_tour, edge_keys, typical_spacing
from sparsify_plugin.problem.distances import leg_lengths
from sparsify_plugin.problem.edges import union_with_rows

from ...strategies import instances

pairs = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=20)


@given(st.lists(st.integers(-2, 6), min_size=1, max_size=5))
def test_a_tour_is_refused_for_the_first_city_that_it_misses(cities):
    n = len(cities)
    missed = sorted(set(range(n)) - set(cities))
    if missed:
        with pytest.raises(InputError, match=f"misses city {missed[0]}"):
            checked_tour(cities, n)
    else:
        assert checked_tour(cities, n).tolist() == cities


@given(instances(8), st.booleans())
def test_the_legs_of_a_tour(instance, closed):
    tour, matrix = np.arange(instance.n)[::-1].copy(), instance.matrix()
    stops = [*tour, tour[0]] if closed else tour
    expected = [matrix[a, b] for a, b in pairwise(stops)]
    assert leg_lengths(instance.space, tour, closed).tolist() == expected


@given(pairs, st.booleans())
def test_keys_and_the_first_row_of_each_edge(listed, directed):
    edges = np.array(listed, np.int64).reshape(-1, 2)
    ordered = listed if directed else [tuple(sorted(pair)) for pair in listed]
    assert edge_keys(edges, directed).tolist() == [u * 2**32 + v for u, v in ordered]
    expected = sorted({(u, v) for u, v in ordered if u != v})
    distinct, rows = union_with_rows(edges, directed)
    assert list(map(tuple, distinct.tolist())) == expected
    assert rows.tolist() == [ordered.index(pair) for pair in expected]


@given(pairs.filter(len))
def test_the_spacing_passes_over_copies(points):
    nearest = [min((math.dist(p, q) for q in points if q != p), default=math.inf) for p in points]
    median = sorted(nearest)[len(points) // 2]
    assert typical_spacing(np.array(points, float)) == pytest.approx(median)


def test_points_whose_gaps_vanish_when_squared_are_close():
    assert typical_spacing(np.array([[0, 0], [1e-200, 0], [0, 1e-200]])) == 0
