"""Tours over scarce roads, and shortest ways for which there is too little time."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from adapters import solve
from sparsify_plugin import Instance
from sparsify_plugin._runtime import OutOfTimeError, Workers
from sparsify_plugin.errors import SolverError
from sparsify_plugin.problem import Constraints, all_roads, constrained, reduce_task, revisits
from sparsify_plugin.problem.constraints import feasible_length
from sparsify_plugin.problem.shortest_ways import _require_time
from sparsify_plugin.search import GeneticAlgorithm, Search, candidate_lists, offer_quick_tour
from sparsify_plugin.search.construction import greedy_tour
from sparsify_plugin.search.polishing import over_roads


def street_grid(side, seed=0, directed=False):
    junction = np.arange(side * side).reshape(side, side)
    rows = np.column_stack((junction[:, :-1].ravel(), junction[:, 1:].ravel()))
    columns = np.column_stack((junction[:-1].ravel(), junction[1:].ravel()))
    edges = np.concatenate((rows, columns))
    if directed:
        edges = np.concatenate((edges, edges[:, ::-1]))
    lengths = np.random.default_rng(seed).integers(50, 150, len(edges))
    return Instance.from_edges(edges, lengths, directed=directed)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("task", [{}, {"closed": False}, {"fixed_edges": [(500, 501)]}], ids=str)
def test_the_quick_tour_of_a_street_grid_keeps_to_the_streets(seed, task):
    reduction = reduce_task(constrained(street_grid(60, seed), Constraints(**task)))
    search = Search(reduction.reduced, seed, Workers(1))
    offer_quick_tour(search)
    assert search.best.length < 95 * 3600  # a street is 100 long on average


@pytest.mark.parametrize("seed", range(5))
def test_streets_with_a_length_for_each_direction_have_a_quick_tour(seed):
    reduction = reduce_task(task := street_grid(40, seed, directed=True))
    search = Search(reduction.reduced, seed, Workers(1))
    offer_quick_tour(search)
    assert task.tour_length(reduction.tour_out(search.best.tour)) < 100 * 1600


@given(st.integers(8, 40), st.integers(0, 999), st.booleans())
def test_patching_gives_a_tour_over_the_roads_or_leaves_the_tour_alone(n, seed, directed):
    random = np.random.default_rng(seed)
    edges = random.integers(0, n, (random.integers(n, 8 * n), 2))
    task = Instance.from_edges(edges, random.random(len(edges)), n, directed)
    network = reduce_task(task).reduced
    lists = candidate_lists(network.space, np.zeros(network.n), all_roads(network))
    tour = greedy_tour(network.space, edges[:0])
    patched = over_roads(lists, tour, np.array([seed, 0]), Workers(1))
    assert patched is tour or feasible_length(network, patched) < math.inf


def petersen(k):
    """A generalised Petersen graph. If k % 6 is 5, it has covers by subtours, but no tour."""
    i = np.arange(k)
    pairs = ((i, (i + 1) % k), (i, k + i), (k + i, k + (i + 2) % k))
    return np.concatenate([np.column_stack(pair) for pair in pairs])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("k", [5, 17, 29])
def test_patching_gives_up_cleanly_where_subtours_cannot_be_joined(k, seed):
    network = Instance.from_edges(petersen(k), 1)
    lists = candidate_lists(network.space, np.zeros(network.n), all_roads(network))
    tour = greedy_tour(network.space, petersen(k))
    assert over_roads(lists, tour, np.array([seed, 0]), Workers(1)) is tour


def test_a_one_way_network_is_searched_on_its_arcs():
    task = street_grid(8, directed=True)
    reduction = reduce_task(task)
    genetic = GeneticAlgorithm(reduction.reduced.space, 0, Workers(1))
    tour = reduction.tour_out(genetic.tour_of(genetic.evolved(200)))
    assert genetic.one_way
    assert task.tour_length(tour) < 1.03 * solve(task, "builtin", certify=True).length


@pytest.fixture
def no_time_for_all_ways(monkeypatch):
    search = revisits.shortest_ways

    def failing(space, sources, targets, workers, before=None, enough=None):
        if len(sources) > 1 and enough is None:
            raise OutOfTimeError
        return search(space, sources, targets, workers, before, enough)

    monkeypatch.setattr(revisits, "shortest_ways", failing)


@pytest.mark.parametrize("kind", ["network", "one-way", "matrix"])
@pytest.mark.parametrize("task", [{"revisit": True}, {"visit": range(0, 64, 2), "closed": False}])
def test_estimated_ways_give_a_true_walk_and_claim_nothing(kind, task, request):
    roads = street_grid(8, directed=kind == "one-way")
    ways = shortest_path(roads.matrix())
    roads = Instance.from_matrix(roads.matrix()) if kind == "matrix" else roads
    exact = solve(roads, "builtin", **task)
    request.getfixturevalue("no_time_for_all_ways")
    with pytest.warns(UserWarning, match="estimates"):
        found = solve(roads, "builtin", time_limit=1000, **task)
    assert (found.status, found.lower_bound, found.graph) == ("time_limit", None, None)
    assert sorted(found.tour) == sorted(exact.tour)
    assert found.length == roads.lengths(np.column_stack((found.walk[:-1], found.walk[1:]))).sum()
    assert np.array_equal(found.legs, ways[found.tour, np.roll(found.tour, -1)][: len(found.legs)])
    assert found.length < 1.05 * exact.length


def test_a_bound_is_not_sought_on_estimates(no_time_for_all_ways):
    with pytest.raises(SolverError, match="too short for the shortest ways"):
        solve(street_grid(10), revisit=True, bound=True, time_limit=1000)


def test_exact_ways_are_given_up_once_they_are_sure_to_be_late(clock):
    clock.now = 20
    _require_time(0, 0.25, deadline=100)
    _require_time(0, 0.001, deadline=1000)  # too soon to tell
    _require_time(0, 0.001, deadline=math.inf)
    with pytest.raises(OutOfTimeError):
        _require_time(0, 0.15, deadline=100)
