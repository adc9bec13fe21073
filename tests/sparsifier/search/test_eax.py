"""The crossing kernels and the local optima, against plain sets of edges."""

from collections import Counter
from itertools import combinations, pairwise, permutations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluation.families import generate
from sparsify_plugin import Instance, load_tour, sparsify
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.problem import edge_lengths, fixed_among
from sparsify_plugin.problem.constraints import Constraints, constrained, feasible_length
from sparsify_plugin.problem.edges import tour_edges
from sparsify_plugin.problem.reduction import reduce_task
from sparsify_plugin.search.contraction import contract_paths
from sparsify_plugin.search.eax import first_tours
from sparsify_plugin.search.eax.generation import cross_tours, new_workspace
from sparsify_plugin.search.eax.genetic_algorithm import GeneticAlgorithm
from sparsify_plugin.search.eax.pacing import Affordable
from sparsify_plugin.search.eax.parents import neighbours
from sparsify_plugin.search.eax.population import Population
from sparsify_plugin.search.eax.ring import form_ring
from sparsify_plugin.search.held_karp_dp import exact_tour
from sparsify_plugin.search.local_search.candidate_lists import candidate_lists
from sparsify_plugin.search.local_search.local_optima import NO_MODEL, fill_local_optima
from sparsify_plugin.search.one_way import cities_along, head_offset, nodes_along
from sparsify_plugin.search.parameters import EAX, ONE_WAY_EAX, POPULATION
from sparsify_plugin.search.polishing import greedy_local_optimum

from ... import naive
from ...strategies import instances
from ...support import uniform

seeds = st.integers(0, 999)


def every_edge(n):
    return np.array(list(combinations(range(n), 2)), np.int32)


def random_problem(n, seed, one_way):
    return reduce_task(generate("asymrandom" if one_way else "symrandom", n, seed)).reduced


def legs(order, heads):
    """The edges of a population's tour, between nodes."""
    return Counter(frozenset((a, b + heads)) for a, b in tour_edges(order).tolist())


@given(n=st.integers(5, 40), seed=seeds, one_way=st.booleans())
def test_cycles_alternate_and_children_are_tours(n, seed, one_way):
    problem, random = random_problem(n, seed, one_way), np.random.default_rng(seed)
    heads = head_offset(problem.space)
    assert heads == n * one_way
    near = neighbours(problem.space, every_edge(problem.n), ONE_WAY_EAX, heads)
    orders = np.array([random.permutation(n) for _ in range(2)], np.uint32)
    population, work = Population(near, orders, seed, ONE_WAY_EAX), new_workspace(n)
    offspring, (t, partner) = population._offspring, population._tours.ring
    cross_tours(near, population._tours, offspring, population._effort, work, 0, 1, seed)

    own, foreign, start = Counter(), Counter(), work.cycles.start.tolist()
    for first, stop in pairwise(start[: start.index(2 * offspring.distances[t]) + 1]):
        walk = orders[t][work.cycles.places[first:stop]].astype(int)
        own.update(map(frozenset, zip(walk[::2], walk[1::2] + heads, strict=False)))
        foreign.update(
            map(frozenset, zip(np.roll(walk[::2], -1), walk[1::2] + heads, strict=False))
        )
    a, b = legs(orders[t], heads), legs(orders[partner], heads)
    assert (own, foreign) == (a - b, b - a)
    assert work.child.link.tolist() == [[(p - 1) % n, (p + 1) % n] for p in range(n)]
    if offspring.distances[t]:
        after = problem.lengths(tour_edges(orders[t]) + np.array([0, heads]))
        assert np.array_equal(work.child.saving, np.column_stack((np.roll(after, 1), after)))

    if changes := offspring.changes[t]:
        child = offspring.orders[t]
        length = problem.tour_length(nodes_along(child.astype(int), heads))
        assert length == pytest.approx(population.lengths[t] - offspring.gains[t])
        dropped, added = (
            Counter(map(frozenset, edges[t, :changes].tolist()))
            for edges in (offspring.dropped, offspring.added)
        )
        assert a + added - dropped == legs(child, heads)
        after = problem.lengths(tour_edges(child) + np.array([0, heads]))
        assert np.array_equal(population._tours.savings[t], after)


@given(n=st.integers(8, 60), seed=seeds, one_way=st.booleans(), kept=st.sampled_from([5, 16]))
def test_a_population_keeps_its_books_and_its_fixed_edges(n, seed, one_way, kept):
    instance = generate("crane", n, seed) if one_way else uniform(n, seed)
    reduced = reduce_task(
        constrained(instance, Constraints(fixed_edges=[(0, 1), (1, 2), (4, 5)]))
    ).reduced
    genetic = GeneticAlgorithm(reduced.space, seed, Workers(1))
    population = genetic.evolved(16, 0, lambda p: p.generation >= seed % 4)
    population._fit(Affordable(kept, 0.9))
    assert len(population.orders) == kept and genetic.one_way == one_way
    for order, length in zip(population.orders, population.lengths, strict=True):
        assert feasible_length(reduced, genetic._tour_along(order)) == pytest.approx(length)
    for order, savings in zip(population.orders, population._tours.savings, strict=True):
        space, steps = population._near.space, tour_edges(order) + np.array([0, n * one_way])
        expected = np.where(fixed_among(space, steps), -np.inf, edge_lengths(space, steps))
        assert np.array_equal(savings, expected)
    edges, scores = population.history()
    counted = {
        frozenset(e): round((s - 1) * kept)
        for e, s in zip(edges.tolist(), scores, strict=True)
        if s > 1
    }
    assert counted == sum((legs(order, n * one_way) for order in population.orders), Counter())


@given(n=st.integers(8, 60), seed=seeds, one_way=st.booleans())
def test_mutants_are_tours_that_keep_the_fixed_edges(n, seed, one_way):
    instance = generate("oneway" if one_way else "duplicates", n, seed)
    task = constrained(instance, Constraints(closed=bool(seed % 2), fixed_edges=[(0, 1), (4, 5)]))
    reduced = reduce_task(task).reduced
    genetic = GeneticAlgorithm(reduced.space, seed, Workers(1))
    mutants = genetic.mutated(genetic.tour_of(genetic.evolved(16, 0, lambda _: True)), 16, seed)
    assert (np.sort(mutants.orders) == np.arange(mutants.orders.shape[1])).all()
    length = feasible_length(reduced, genetic.tour_of(mutants))
    assert length == pytest.approx(mutants.lengths.min())


@given(n=st.integers(8, 60), seed=seeds, closed=st.booleans())
def test_the_first_tours_are_greedy_ones_and_then_walks(n, seed, closed):
    task = constrained(uniform(n, seed), Constraints(closed=closed, fixed_edges=[(0, 1), (1, 5)]))
    reduced = reduce_task(task).reduced
    with (
        patch.multiple(POPULATION, greedy=8, greedy_from=0),
        patch.object(first_tours, "greedy_local_optimum", wraps=greedy_local_optimum) as greedy,
    ):
        genetic = GeneticAlgorithm(reduced.space, seed, Workers(1))
        population = genetic.evolved(20, 0, lambda _: True)
    assert greedy.call_count == 8 and len(population.orders) == 20
    for order, length in zip(population.orders, population.lengths, strict=True):
        assert sorted(order) == list(range(reduced.n))
        assert feasible_length(reduced, genetic._tour_along(order)) == pytest.approx(length)


def test_greedy_first_tours_differ_and_are_shorter_than_walks(monkeypatch):
    def first_lengths():
        return GeneticAlgorithm(uniform(2000).space, 0, Workers(1)).evolved(16, 0, bool).lengths

    greedy = first_lengths()
    monkeypatch.setattr(POPULATION, "greedy", 0)
    assert len(set(greedy)) == 16 and greedy.mean() < first_lengths().mean()


@given(n=st.integers(5, 20), seed=seeds)
def test_each_city_may_be_joined_to_its_first_few_neighbours(n, seed):
    problem = random_problem(n, seed, one_way=False)
    edges = np.random.default_rng(seed).permutation(every_edge(n))[: 3 * n].tolist()
    near, matrix = neighbours(problem.space, np.array(edges), EAX), problem.matrix()
    for a in range(n):
        first = [sum(edge) - a for edge in edges if a in edge][: EAX.join_width]
        first.sort(key=lambda b, a=a: matrix[a, b])
        spare = EAX.join_width - len(first)
        assert near.city[a].tolist() == first + [a] * spare
        assert near.length[a].tolist() == [*matrix[a, first], *[np.inf] * spare]


@given(n=st.integers(4, 12), seed=seeds, backwards=st.booleans())
def test_or_opt_leaves_no_segments_to_swap(n, seed, backwards):
    """A walk that follows the last tour all the way makes the search look at each city again."""
    problem = random_problem(n, seed, one_way=True)
    lists = candidate_lists(problem.space, np.zeros(2 * n), every_edge(2 * n), n, backwards)
    tours, model, stream = np.empty((1, n), np.uint32), NO_MODEL, np.array([seed, 0])
    for _ in range(20):
        fill_local_optima(lists, tours, stream, Workers(1), model, 100 * bool(len(model)))
        model = np.roll(tours[0], -1)[np.argsort(tours[0])][:, None]
    tour = tours[0, :: -1 if backwards else 1].tolist()
    length = problem.tour_length(nodes_along(np.array(tour), n))
    for i, j, k in combinations(range(n), 3):
        swapped = tour[:i] + tour[j:k] + tour[i:j] + tour[k:]
        assert problem.tour_length(nodes_along(np.array(swapped), n)) >= length


def test_every_other_batch_of_one_way_walks_goes_backwards_and_keeps_the_fixed_arcs(monkeypatch):
    task = constrained(generate("oneway", 30), Constraints(fixed_edges=[(3, 7), (7, 2), (9, 5)]))
    problem, turned = reduce_task(task).reduced, []

    def noted(lists, *rest):
        turned.append(lists.tails > 0)
        fill_local_optima(lists, *rest)

    monkeypatch.setattr(first_tours, "fill_local_optima", noted)
    making = first_tours.FirstTours(problem.space, np.zeros(60), every_edge(60), 30, ONE_WAY_EAX)
    orders = making.made(4 * POPULATION.batch, 0, Workers(1), np.inf).astype(int)
    assert turned == [False, True, False, True]
    assert all(feasible_length(problem, nodes_along(order, 30)) < np.inf for order in orders)


@given(n=st.integers(5, 60), seed=seeds)
def test_sketches_follow_their_tours(n, seed):
    problem = random_problem(n, seed, one_way=True)
    population = GeneticAlgorithm(problem.space, seed, Workers(1)).evolved(8)
    expected = np.zeros((8, n), np.uint8)
    for sketch, order in zip(expected, population.orders, strict=True):
        for edge in legs(order, n):
            sketch[min(edge)] ^= max(edge)
    assert np.array_equal(population._tours.sketches, expected)


def test_tours_without_a_choice_of_partners_have_no_sketches():
    population = GeneticAlgorithm(uniform(50).space, 0, Workers(1)).evolved(8)
    assert population.generation > 0
    assert population._tours.sketches.size == 0


@given(size=st.integers(1, 12), choices=st.integers(1, 12), seed=seeds)
def test_each_tour_in_the_ring_is_followed_by_the_nearest_that_is_no_copy(size, choices, seed):
    sketches, ring = (
        np.random.default_rng(seed).integers(0, 2, (size, 4), np.uint8),
        np.arange(size),
    )
    form_ring(sketches, choices, seed, ring)
    assert sorted(ring) == list(range(size))
    if choices >= size:
        for place in range(1, size):
            apart = (sketches[ring[place:]] != sketches[ring[place - 1]]).sum(axis=1)
            assert apart[0] == min(apart[apart > 0], default=0)


def test_a_one_way_tour_of_nodes_is_read_either_way_round():
    for cities in map(np.array, permutations(range(4))):
        for nodes in (nodes_along(cities, 4), np.roll(nodes_along(cities, 4)[::-1], 3)):
            assert legs(cities_along(nodes, 4), 4) == legs(cities, 4)


def test_symmetric_pairs_of_fixed_cities_are_not_one_way():
    instance = Instance.from_matrix(uniform(12).matrix())
    task = constrained(instance, Constraints(fixed_edges=[(c, c + 6) for c in range(6)]))
    assert head_offset(reduce_task(task).reduced.space) == 0


def test_contracting_paths():
    tour = np.array([3, 0, 5, 1, 4, 2])
    contraction = contract_paths(tour, np.isin(np.arange(6), [0, 5, 4]))
    assert contraction.cities.tolist() == [0, 5, 4]
    assert contraction.number.tolist() == [0, -1, -1, -1, 2, 1]
    assert contraction.is_path.tolist() == [False, True, True]


@given(instances(8))
def test_dynamic_programming_finds_the_optimum(instance):
    length = instance.tour_length(exact_tour(instance))
    assert length == pytest.approx(naive.optimum(instance.matrix()), rel=1e-12, abs=1e-20)


def test_the_evolved_graph_keeps_tied_edges_unless_it_is_capped(tsplib):
    free, capped = (sparsify(tsplib / "fl1400.tsp", "evolved", edges_per_node=k) for k in (None, 2))
    assert capped.edges_per_node == 2 < free.edges_per_node < 2.5
    optimal = load_tour(tsplib / "fl1400.opt.tour")
    assert 2 * len(free.lost_edges(optimal)) < len(capped.lost_edges(optimal))


def test_the_evolved_graph(tsplib):
    graph = sparsify(tsplib / "pr1002.tsp", "evolved")
    assert graph.edges_per_node == 2 and graph.penalties.shape == (1002,)
    assert len(graph.lost_edges(load_tour(tsplib / "pr1002.opt.tour"))) <= 1
