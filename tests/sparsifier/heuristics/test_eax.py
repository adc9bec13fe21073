"""The crossing kernels, against plain sets of edges."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from evaluation.families import generate
from sparsify_plugin import Instance, load_tour, sparsify
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.candidates.duplicates import merge_duplicates
from sparsify_plugin.heuristics.eax.ab_cycles import ab_cycles, cycle_gain
from sparsify_plugin.heuristics.eax.genetic_algorithm import GeneticAlgorithm
from sparsify_plugin.heuristics.eax.offspring import make_child
from sparsify_plugin.heuristics.eax.population import candidates
from sparsify_plugin.heuristics.eax.workspace import new_workspace, undo
from sparsify_plugin.heuristics.held_karp_dp import exact_tour
from sparsify_plugin.problem.constraints import Constraints, constrained, feasible_length
from sparsify_plugin.problem.edges import tour_edges
from sparsify_plugin.problem.reduction import reduce_task

from ... import naive
from ...strategies import instances
from ...support import edge_set, random_matrix, uniform


@njit
def crossed(space, near, one, other, workspace, seed):
    """For each cycle: its places, its child's gain and its child's links."""
    workspace.place[one] = np.arange(len(one))
    found = []
    for cycle in range(ab_cycles(workspace, other, np.array([seed, 0]))):
        own, chosen = cycle_gain(space, one, workspace, cycle), np.full(1, cycle, np.int32)
        gain, top = make_child(space, near, one, workspace, chosen, np.int64(1), own, 50)
        walk = workspace.walk[workspace.starts[cycle] : workspace.starts[cycle + 1]]
        found.append((walk.copy(), gain, workspace.link.copy()))
        undo(workspace, top)
    return found


def every_edge(n):
    return np.array(list(combinations(range(n), 2)), np.int32)


@given(n=st.integers(5, 40), seed=st.integers(0, 999))
def test_cycles_alternate_and_children_are_tours(n, seed):
    instance, random = Instance.from_matrix(random_matrix(n, seed)), np.random.default_rng(seed)
    one, other = (random.permutation(n).astype(np.int32) for _ in range(2))
    near, own, foreign = candidates(instance.space, every_edge(n), n - 1), [], []
    for walk, gain, link in crossed(instance.space, near, one, other, new_workspace(n), seed):
        legs = [frozenset(leg) for leg in tour_edges(one[walk]).tolist()]
        own, foreign = own + legs[::2], foreign + legs[1::2]
        child = [0, link[0, 0]]
        while len(child) < n:
            child.append(link[child[-1]].sum() - child[-2])
        assert instance.tour_length(one) - instance.tour_length(one[child]) == gain
    assert Counter(own) == Counter(edge_set(one) - edge_set(other))
    assert Counter(foreign) == Counter(edge_set(other) - edge_set(one))


@given(n=st.integers(8, 60), seed=st.integers(0, 999))
def test_a_population_keeps_its_books_and_its_fixed_edges(n, seed):
    task = constrained(uniform(n, seed), Constraints(fixed_edges=[(0, 1), (1, 2), (4, 5)]))
    space = reduce_task(task).reduced.space
    stop = seed % 4
    population = GeneticAlgorithm(space, seed, Workers(1)).evolved(
        16, 0, lambda p: p.generation >= stop
    )
    spots = merge_duplicates(space)
    for order, length in zip(population.orders, population.lengths, strict=True):
        assert feasible_length(task, spots.cities_along(order)) == length
    edges, scores = population.history()
    counted = {
        frozenset(e): round((s - 1) * 16)
        for e, s in zip(edges.tolist(), scores, strict=True)
        if s > 1
    }
    assert counted == Counter(edge for order in population.orders for edge in edge_set(order))


@given(n=st.integers(8, 60), seed=st.integers(0, 999), one_way=st.booleans())
def test_mutants_are_tours_that_keep_the_fixed_edges(n, seed, one_way):
    instance = generate("oneway" if one_way else "duplicates", n, seed)
    task = constrained(instance, Constraints(closed=bool(seed % 2), fixed_edges=[(0, 1), (4, 5)]))
    reduced = reduce_task(task).reduced
    genetic = GeneticAlgorithm(reduced.space, seed, Workers(1))
    mutants = genetic.mutated(genetic.tour_of(genetic.evolved(16, 0, lambda _: True)), 0)
    assert (np.sort(mutants.orders) == np.arange(mutants.orders.shape[1])).all()
    assert feasible_length(reduced, genetic.tour_of(mutants)) == mutants.lengths.min()


@given(instances(8))
def test_dynamic_programming_finds_the_optimum(instance):
    length = instance.tour_length(exact_tour(instance))
    assert length == pytest.approx(naive.optimum(instance.matrix()), rel=1e-12, abs=1e-20)


def test_the_evolved_graph_keeps_tied_edges_unless_it_is_capped(tsplib):
    free, capped = (sparsify(tsplib / "fl1400.tsp", "evolved", edges_per_node=k) for k in (None, 2))
    assert capped.edges_per_node == 2 < free.edges_per_node < 2.5
    assert len(free.lost_edges(load_tour(tsplib / "fl1400.opt.tour"))) <= 2


def test_the_evolved_graph(tsplib):
    graph = sparsify(tsplib / "pr1002.tsp", "evolved")
    assert graph.edges_per_node == 2 and graph.penalties.shape == (1002,)
    assert len(graph.lost_edges(load_tour(tsplib / "pr1002.opt.tour"))) <= 1
