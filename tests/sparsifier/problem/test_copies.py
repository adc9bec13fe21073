"""Merging the copies of a city, against dynamic programming on all cities."""

import numpy as np
import pytest

from adapters import safe_graph, solve
from sparsify_plugin import Instance, sparsify
from sparsify_plugin.problem import Constraints, constrained, copies_in, reduce_task
from sparsify_plugin.problem.detours import DIRECT, _shorten
from sparsify_plugin.search import exact_tour

from ...support import points

pytestmark = pytest.mark.filterwarnings("ignore::sparsify_plugin.errors.InputWarning")

TASKS = [{}, {"closed": False}, {"start": 3, "end": 9}, {"fixed_edges": [(1, 2), (2, 12)]}]
KINDS = ["euclidean", "haversine", "EUC_2D", "MAN_2D", "metric", "non-metric", "one-way"]


def with_copies(kind, seed, places=8, n=14):
    random = np.random.default_rng(seed)
    place = random.permutation(np.append(np.arange(places), random.integers(0, places, n - places)))
    if kind in ("non-metric", "one-way"):
        matrix = random.integers(1, 50, (places, places))
        if kind == "non-metric":
            matrix = np.minimum(matrix, matrix.T)
        np.fill_diagonal(matrix, 0)
        return Instance.from_matrix(matrix[np.ix_(place, place)])
    spots = (12 * random.random((places, 2)))[place]
    if kind == "metric":
        return Instance.from_matrix(Instance.from_coordinates(spots).matrix())
    return Instance.from_coordinates(spots, kind)


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_the_merged_optimum_is_a_bound_and_is_met_unless_copies_lack(kind, task):
    for seed in range(4):
        original = constrained(with_copies(kind, seed), Constraints(**task))
        copies = copies_in(original)
        best = original.tour_length(exact_tour(original))
        tour = exact_tour(copies.merged)
        assert copies.merged.n < original.n
        assert copies.merged.bound_for_user(copies.merged.tour_length(tour)) <= best
        assert np.array_equal(copies.tour_in(copies.tour_out(tour)), tour)
        if not copies.are_too_few_for(tour):
            assert original.tour_length(copies.tour_out(tour)) == pytest.approx(best, rel=1e-13)


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_solution_is_about_all_cities(kind, task):
    instance = with_copies(kind, 7)
    original = constrained(instance, Constraints(**task))
    best = original.tour_length(optimal := exact_tour(original))
    for options in ({}, {"initial_tour": optimal}):
        found = solve(instance, "builtin", certify=True, **task, **options)
        assert found.status == "optimal" and found.length == original.tour_length(found.tour)
        assert found.lower_bound <= best <= found.length <= best + found.tolerance
        assert found.tolerance <= (0 if instance.integral else 1e-8 * best)
        assert found.graph.fits(instance) and found.graph.holds(found.tour)


def test_a_place_with_too_few_copies_is_noticed():
    """Every way is shortest through city 0, which has one copy."""
    matrix = np.full((14, 14), 10)
    matrix[:2] = matrix[:, :2] = 1
    matrix[:2, :2] = 0
    reduction = reduce_task(task := Instance.from_matrix(matrix), copies=copies_in(task))
    assert reduction.lacks_copies(np.arange(13))
    found = solve(task, "builtin", certify=True)
    assert (found.length, found.status, found.tolerance) == (104, "optimal", 0)


def test_what_cannot_be_merged_safely_is_not():
    matrix = with_copies("metric", 0).matrix()
    assert copies_in(Instance.from_matrix(matrix))
    assert not copies_in(Instance.from_matrix(np.where(matrix == matrix.max(), -2.5, matrix)))
    assert not copies_in(Instance.from_matrix(np.where(matrix == matrix.max(), np.inf, matrix)))
    assert not copies_in(Instance.from_coordinates(np.repeat(points(7) / 2, 2, 0), "GEO"))
    assert not copies_in(Instance.from_coordinates(points(20)))


@pytest.mark.parametrize("places", [1, 2, 60])
@pytest.mark.parametrize("metric", ["euclidean", "EUC_2D"])
def test_many_copies_are_proved_by_every_solver(any_solver, places, metric):
    spots = np.rint(10_000 * points(places))
    instance = Instance.from_coordinates(np.tile(spots, (300 // places, 1)), metric)
    assert copies_in(instance).merged.n == max(places, 5)
    found = solve(instance, any_solver, certify=True)
    alone = solve(Instance.from_coordinates(spots, metric), "builtin", certify=True)
    assert found.status == "optimal" and found.length <= alone.length + found.tolerance


@pytest.mark.parametrize("task", [{}, {"closed": False}], ids=str)
def test_a_proof_on_the_tight_graph_covers_the_graph_that_is_returned(concorde, task):
    instance = with_copies("euclidean", 0, places=40, n=60)
    found = solve(instance, "concorde", width=1, **task)
    assert found.status == "optimal_on_graph" and found.graph.holds(found.tour)
    again = solve(instance, "concorde", found.graph.edges, **task)
    assert found.length <= again.length + found.tolerance


def test_given_and_safe_graphs_keep_their_copies():
    instance = with_copies("EUC_2D", 1)
    best = instance.tour_length(exact_tour(instance))
    for graph in (safe_graph(instance), sparsify(instance, "safe")):
        assert instance.tour_length(exact_tour(instance, graph.edges)) == best
        assert solve(instance, "builtin", graph).graph is graph


def test_the_shortest_ways_pass_the_given_places_only():
    direct = np.random.default_rng(0).integers(1, 99, (9, 9)).astype(float)
    np.fill_diagonal(direct, 0)
    through, naive = np.array([2, 5, 6]), direct
    for _ in through:
        naive = np.minimum(naive, (naive[:, through, None] + direct[through]).min(axis=1))
    ways, via = direct.copy(), np.full((9, 9), DIRECT, np.int32)
    _shorten(ways, via, through)
    assert np.array_equal(ways, naive)
    assert np.array_equal(via != DIRECT, ways < direct) and set(via.ravel()) <= {DIRECT, *through}


def test_copies_but_for_rounding_are_solved_as_their_places_within_the_tolerance():
    random = np.random.default_rng(0)
    exact = points(12)[np.append(np.arange(12), random.integers(0, 12, 388))]
    near = Instance.from_coordinates(exact * (1 + random.integers(-2, 3, exact.shape) * 2.0**-52))
    assert copies_in(near).merged.n == 12 < copies_in(near, proving=True).merged.n
    found = solve(near, "builtin")
    assert found.length == near.tour_length(found.tour) == pytest.approx(solve(points(12)).length)
    assert found.status == "optimal" and found.tolerance < 1e-9 * found.length
