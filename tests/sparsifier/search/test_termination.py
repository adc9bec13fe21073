"""Every search ends, on any geometry, and long work can be stopped part of the way."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from sparsify_plugin import Instance
from sparsify_plugin._runtime import OutOfTimeError, Workers
from sparsify_plugin.problem import assignment, reduce_task, shortest_ways
from sparsify_plugin.search import GeneticAlgorithm, candidate_lists
from sparsify_plugin.search.candidates import neighbourhood, places_in_tree_order
from sparsify_plugin.search.local_search import local_optima
from sparsify_plugin.search.local_search.array_tour import array_tour
from sparsify_plugin.search.local_search.kicks import _search

from ...support import uniform


def shaken(points, random, bits):
    return points * (1 + random.integers(-2, 3, points.shape) * 2.0**-bits)


def near_copies(n, random):
    spots = 2 + n // 10
    return random.random((spots, 2))[random.integers(0, spots, n)]


def laps_of_a_circle(n, random):
    angles = np.linspace(0, 2 * np.pi * random.integers(1, 11), n)
    return np.column_stack((np.cos(angles), np.sin(angles)))


def line(n, random):
    return np.outer(random.integers(0, n, n) / 7, random.random(2)) + random.random(2)


def mixed_scales(n, random):
    return near_copies(n, random) + random.random((n, 2)) * 10.0 ** random.integers(-17, 9, (n, 1))


@st.composite
def degenerate_points(draw):
    shape = draw(st.sampled_from([near_copies, laps_of_a_circle, line, mixed_scales]))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    points = shaken(shape(draw(st.integers(8, 120)), random), random, draw(st.integers(36, 52)))
    return points * draw(st.sampled_from([1e-9, 1.0, 1e9]))


@given(degenerate_points(), st.booleans())
def test_the_local_search_runs_out_of_moves(points, as_matrix):
    """Copies are not merged here. The looks are counted, so a cycle fails and does not hang."""
    instance = Instance.from_coordinates(points)
    space = Instance.from_matrix(instance.matrix()).space if as_matrix else instance.space
    n = len(points)
    lists = candidate_lists(space, np.zeros(n), neighbourhood(space, Workers(1)).edges)
    tour = array_tour(np.arange(n))
    _search(lists, tour, (0, n), 1000 * n, 0, np.zeros(2, np.int64))
    assert tour.queue.length[0] == 0
    assert instance.tour_length(tour.city) <= instance.tour_length(np.arange(n))


@settings(max_examples=40)
@given(degenerate_points(), st.sampled_from(["points", "matrix", "one-way"]))
def test_a_population_settles(points, kind):
    task = Instance.from_coordinates(points)
    if kind != "points":
        uphill = np.maximum(points[:, 0] - points[:, :1], 0)
        task = Instance.from_matrix(task.matrix() + (kind == "one-way") * uphill)
    reduction = reduce_task(task)
    genetic = GeneticAlgorithm(reduction.reduced.space, 0, Workers(1))
    population = genetic.evolved(16)
    assert genetic.one_way == task.directed
    assert population.generation < 200
    assert sorted(reduction.tour_out(genetic.tour_of(population))) == list(range(task.n))


def test_points_that_differ_by_rounding_alone_are_one_place():
    random = np.random.default_rng(0)
    exact = near_copies(400, random)
    spots = len(np.unique(exact, axis=0))
    for bits, expected in ((52, spots), (30, None)):
        points = shaken(exact, random, bits)
        _, places = places_in_tree_order(Instance.from_coordinates(points).space)
        assert len(places.first) == (expected or len(np.unique(points, axis=0)))


def test_local_optima_are_the_same_in_pieces_and_stop_between_them(monkeypatch):
    space = uniform(200).space
    lists = candidate_lists(space, np.zeros(200), neighbourhood(space, Workers(1)).edges)

    def made(workers):
        tours = np.empty((3, 200), np.uint32)
        local_optima.fill_local_optima(lists, tours, np.array([5, 0]), workers)
        return tours

    whole = made(Workers(1))
    monkeypatch.setattr(local_optima, "steps_per_piece", lambda _: 7)
    assert np.array_equal(made(Workers(1)), whole)
    with pytest.raises(OutOfTimeError):
        made(Workers(1, deadline=0))


def test_an_assignment_is_the_same_in_pieces_and_is_given_up_in_a_hurry(monkeypatch):
    matrix = np.random.default_rng(0).random((30, 30))
    whole = assignment._best_assignment(matrix, Workers(1))
    monkeypatch.setattr(assignment, "READS_PER_PIECE", 2000)
    assert np.array_equal(assignment._best_assignment(matrix, Workers(1)), whole)
    assert assignment._best_assignment(matrix, Workers(1, hurry_at=0)) is None


@pytest.mark.parametrize("as_network", [False, True])
def test_shortest_ways_are_scipys_and_stop_at_the_deadline(as_network, monkeypatch):
    random, cities = np.random.default_rng(0), np.arange(40)
    matrix = np.where(random.random((40, 40)) < 0.1, random.integers(1, 9, (40, 40)), np.inf)
    np.fill_diagonal(matrix, 0)
    instance = Instance.from_matrix(matrix)
    if as_network:
        edges = np.argwhere((matrix > 0) & (matrix < np.inf))
        instance = Instance.from_edges(edges, matrix[tuple(edges.T)], directed=True)
    monkeypatch.setattr(shortest_ways, "ROADS_PER_PIECE", 0)
    found = shortest_ways.shortest_ways(instance.space, cities, cities[::3], Workers(2))
    assert np.array_equal(found, shortest_path(matrix)[:, ::3])
    with pytest.raises(OutOfTimeError):
        shortest_ways.shortest_ways(instance.space, cities, cities, Workers(2, deadline=0))
