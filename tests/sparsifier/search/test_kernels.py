"""The kernels of the default method, each against a naive version."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree

from evaluation.families import generate
from sparsify_plugin import Instance, load, load_tour, lower_bound, sparsify
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.problem.edges import adjacency, ascending, city_ranks
from sparsify_plugin.search.candidates.neighbours import nearest_neighbours, neighbourhood
from sparsify_plugin.search.candidates.penalties import node_penalties
from sparsify_plugin.search.candidates.spanning_trees import nearness
from sparsify_plugin.search.construction import greedy_tour
from sparsify_plugin.search.local_search.candidate_lists import candidate_lists
from sparsify_plugin.search.polishing import polished
from sparsify_plugin.search.tour_union import edge_shares

from ... import naive
from ...strategies import instances
from ...support import edge_set, points, random_matrix

seeds = st.integers(0, 999)


def all_edges(n):
    return np.array(list(combinations(range(n), 2)), np.int32)


def tree_edges(instance):
    return np.column_stack(minimum_spanning_tree(instance.matrix()).nonzero())


@given(seeds)
def test_lists_and_ranks(seed):
    edges, values = all_edges(7), np.random.default_rng(seed).integers(-5, 5, 21).astype(float)
    order = ascending(values)
    assert order.tolist() == sorted(range(21), key=lambda e: values[e])
    own = [[e for e in order if city in edges[e]] for city in range(7)]
    assert adjacency(7, edges, order).edge.reshape(7, 6).tolist() == own
    expected = [min(own[a].index(e), own[b].index(e)) for e, (a, b) in enumerate(edges)]
    assert city_ranks(7, edges, order).tolist() == expected


@pytest.mark.parametrize("n", [40, 400])
def test_nearest_neighbours(n):
    instance = Instance.from_coordinates(points(n))
    expected = np.argsort(instance.matrix(), axis=1)[:, 1:7]
    assert np.array_equal(nearest_neighbours(instance.space, 6, Workers(2)), expected)


@pytest.mark.parametrize("as_matrix", [False, True])
def test_the_neighbourhood_holds_the_minimum_tree_of_far_clusters(as_matrix):
    instance = Instance.from_coordinates(points(400) + 30 * np.repeat(points(8, 1), 50, axis=0))
    instance = Instance.from_matrix(instance.matrix()) if as_matrix else instance
    near = neighbourhood(instance.space, Workers(1))
    tree = np.sort(tree_edges(instance), axis=1)
    assert set(map(tuple, tree.tolist())) <= set(map(tuple, near.edges.tolist()))
    assert len(near.edges) < 14 * 400


@given(seeds)
def test_nearness_is_the_cost_of_forcing_an_edge(seed):
    matrix, edges = random_matrix(8, seed, 20), all_edges(8)
    costs = matrix[tuple(edges.T)]
    expected = [
        naive.tree_cost(matrix, tuple(edge)) - naive.tree_cost(matrix) for edge in edges.tolist()
    ]
    assert nearness(8, edges, costs, ascending(costs)).tolist() == expected


@given(seeds)
def test_an_ascent_step_follows_the_degrees_of_the_minimum_tree(seed):
    instance = Instance.from_coordinates(points(12, seed))
    space, degrees = instance.space, np.bincount(tree_edges(instance).ravel())
    penalties = node_penalties(space, all_edges(12), Workers(1), (0.1, 0.1, 1))
    assert np.array_equal(penalties > 0, degrees >= 2)
    start = np.full(12, -0.5 * np.ptp(space.data))  # most costs are then negative
    shifted = node_penalties(space, all_edges(12), Workers(1), (0.1, 0.1, 1), start)
    assert shifted - start == pytest.approx(penalties)


@given(instances(8))
def test_the_bound_never_exceeds_the_optimum(instance):
    best = naive.optimum(instance.matrix())
    assert lower_bound(instance) <= best + 1e-12 * abs(best)


@pytest.mark.parametrize("name", ["gr96", "si175", "brg180", "a280", "att532", "dsj1000", "pr1002"])
def test_the_bound_is_close_below_published_optima(tsplib, name):
    instance = load(tsplib / f"{name}.tsp")
    best = instance.tour_length(load_tour(tsplib / f"{name}.opt.tour"))
    assert 0.85 * best < lower_bound(instance) <= best


def test_penalties_move_on_a_lattice():
    """Inner cities' four nearest all tie with the shortest edge, and still need a penalty."""
    instance = generate("lattice", 400)
    graph = sparsify(instance)
    assert np.count_nonzero(graph.penalties) == instance.n
    assert lower_bound(instance) > 0.99 * instance.tour_length(graph.tour)


@given(seeds)
def test_greedy_follows_the_edges_of_a_tour(seed):
    random = np.random.default_rng(seed)
    tour, space = random.permutation(20), Instance.from_coordinates(points(20)).space
    edges = random.permutation(np.column_stack((tour, np.roll(tour, 1))))
    assert edge_set(greedy_tour(space, edges)) == edge_set(tour)
    assert edge_set(greedy_tour(space, edges[:9])) > set(map(frozenset, edges[:9]))


@given(st.integers(4, 25), seeds)
def test_local_search_leaves_no_improving_exchange(n, seed):
    instance = Instance.from_matrix(matrix := random_matrix(n, seed))
    lists, tour = candidate_lists(instance.space, np.zeros(n), all_edges(n)), np.arange(n)
    while instance.tour_length(
        better := polished(lists, tour, 5, seed, Workers(1))
    ) < instance.tour_length(tour):
        tour = better
    assert instance.tour_length(better) == instance.tour_length(tour)
    for (a, b), (c, d) in combinations(zip(tour, np.roll(tour, -1), strict=True), 2):
        assert matrix[a, b] + matrix[c, d] <= matrix[a, c] + matrix[b, d]


@pytest.mark.parametrize("n", [30, 7000])
def test_votes_on_a_circle_go_to_the_circle(n):
    angles = np.arange(n) * 2 * np.pi / n
    space = Instance.from_coordinates(np.column_stack((np.cos(angles), np.sin(angles)))).space
    lists = candidate_lists(space, np.zeros(n), neighbourhood(space, Workers(1)).edges)
    votes = edge_shares(lists, 24, 0, Workers(2))
    on_circle = np.isin(np.diff(votes.edges)[:, 0], (1, n - 1))
    assert votes.shares.sum() == pytest.approx(n)
    assert on_circle.sum() == n
    assert votes.shares[on_circle].mean() > 0.5
