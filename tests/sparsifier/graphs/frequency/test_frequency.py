import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluation.paper.cells import published
from sparsify_plugin import (
    InputError,
    Instance,
    expected_optimal_frequency,
    last_cycle,
    load,
    load_tour,
    sparsify,
)
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.graphs.frequency.exact import exact_scores
from sparsify_plugin.graphs.frequency.sampled import sampled_scores
from sparsify_plugin.graphs.frequency.sorting import PADDING, WIDEST, sort_rows
from sparsify_plugin.graphs.frequency.table import GONE, keep_best, table_edges
from sparsify_plugin.search.candidates.local_frequency import Witnesses, local_frequencies

from .... import naive
from ....support import assert_sound, pairs, points, random_matrix, uniform


def thinned(n, seed, density, top):
    matrix = random_matrix(n, seed, top)
    alive = np.triu(np.random.default_rng(seed).random((n, n)) < density, 1)
    alive |= alive.T
    return matrix, alive, np.where(alive, matrix, GONE).astype(np.int64)


@given(
    st.integers(0, 999), st.sampled_from([0, 1, 7, 300, WIDEST + 1]), st.sampled_from([3, 2**61])
)
def test_sorting_by_short_keys(seed, width, spread):
    random = np.random.default_rng(seed)
    keys = random.integers(-spread, spread, (9, width + 2))
    keys[::2] = keys[::2] // 2**59 * 2**59 + random.integers(0, 50, keys[::2].shape)
    keys[random.random(keys.shape) < 0.2] = PADDING
    expected = np.column_stack((np.sort(keys[:, :width]), keys[:, width:]))
    sort_rows(keys, width)
    assert np.array_equal(keys, expected)


@given(
    st.integers(4, 10),
    st.integers(0, 999),
    st.sampled_from([0.6, 0.85, 1]),
    st.sampled_from([3, 10**6]),
    st.booleans(),
)
def test_exact_scores_count_the_six_paths(n, seed, density, top, incomplete):
    matrix, alive, table = thinned(n, seed, density, top)
    expected = naive.frequencies(matrix, alive, incomplete)
    assert np.allclose(exact_scores(table, incomplete, Workers(2)), expected)


@pytest.mark.parametrize("incomplete", [False, True])
def test_exact_scores_across_bitset_words(incomplete):
    matrix, alive, small = thinned(12, 1, 0.8, 5)
    cities = np.sort(np.random.default_rng(0).choice(200, 12, replace=False))
    table = np.full((200, 200), GONE)
    table[np.ix_(cities, cities)] = small
    assert np.allclose(
        exact_scores(table, incomplete, Workers(2)), naive.frequencies(matrix, alive, incomplete)
    )


@pytest.mark.parametrize(("density", "incomplete"), [(1, False), (0.8, False), (0.6, True)])
@pytest.mark.parametrize("top", [3, 10**6])
def test_sampled_scores_approach_exact_ones(density, incomplete, top):
    table = thinned(20, 2, density, top)[2]
    sampled = sampled_scores(table.astype(np.int32), incomplete, 20_000, 5, Workers(2))
    assert np.abs(sampled - exact_scores(table, incomplete, Workers(1))).max() < 0.06


def test_local_scores_match_a_naive_count():
    matrix, _, table = thinned(15, 3, 0.5, 50)
    edges = np.random.default_rng(0).permutation(table_edges(table))
    found = local_frequencies(
        Instance.from_matrix(matrix).space, edges, Witnesses(4, 3), Workers(1)
    )
    assert np.allclose(found, naive.local_frequency(matrix, edges.tolist(), Witnesses(4, 3)))


@given(st.integers(5, 12), st.integers(0, 999), st.floats(0.1, 0.9))
def test_a_cut_keeps_the_best_and_mends_stranded_cities(n, seed, share):
    matrix, _, table = thinned(n, seed, 1, 10**9)
    edges = list(map(tuple, table_edges(table).tolist()))
    scores = np.random.default_rng(seed).integers(1, 6, len(edges)).astype(float)
    ranked = sorted(edges, key=lambda edge: (-scores[edges.index(edge)], matrix[edge]))
    keep = max(1, int(share * len(edges)))
    expected = set(ranked[:keep])
    for city in range(n):
        if sum(city in edge for edge in ranked[:keep]) < 2:
            expected |= set([edge for edge in ranked[keep:] if city in edge][:2])
    assert keep_best(table, scores, keep) == scores[edges.index(ranked[keep - 1])]
    assert set(map(tuple, table_edges(table).tolist())) == expected


def test_the_three_ways_to_end():
    instance = uniform(80)
    counted = sparsify(instance, "frequency", cycles=3, connect=False)
    assert [cycle.edges for cycle in counted.cycles] == [2107, 1405, 937]
    assert counted.tour is None
    assert len(sparsify(instance, "frequency", edges_per_node=6, connect=False).edges) == 480
    stopped = sparsify(instance, "frequency", connect=False)
    assert all(3 * cycle.below_three > cycle.scored for cycle in stopped.cycles)
    assert 3 * (stopped.scores < 3).sum() <= len(stopped.edges) == stopped.cycles[-1].edges


def test_connect_only_adds_a_tour():
    instance = uniform(80)
    bare, connected = (sparsify(instance, "frequency", cycles=99, connect=c) for c in (False, True))
    assert len(bare.cycles) == last_cycle(80)
    assert np.bincount(bare.edges.ravel()).min() >= 2
    assert_sound(connected, instance)
    assert pairs(connected) - pairs(bare) == set(
        map(tuple, bare.lost_edges(connected.tour).tolist())
    )


@pytest.mark.parametrize("samples", ["all", 30])
def test_threads_change_nothing_but_seeds_do(samples):
    lattice = Instance.from_coordinates(np.indices((15, 15)).reshape(2, -1).T * 10, "EUC_2D")
    one, three, other = (
        sparsify(lattice, "frequency", seed, samples=samples, threads=threads)
        for seed, threads in ((0, 1), (0, 3), (1, 3))
    )
    assert np.array_equal(one.scores, three.scores) and pairs(one) == pairs(three) != pairs(other)
    assert one.details["scoring"] == ("exact" if samples == "all" else "sampled")


def test_a_size_that_cannot_fit_is_refused():
    with pytest.raises(InputError, match=r'GB.*method="auto"'):
        sparsify(Instance.from_coordinates(points(2_000_000)), "frequency")


def test_formulas():
    assert (last_cycle(100), last_cycle(100, math.log2(100))) == (9, 4)
    assert expected_optimal_frequency(4) == 4


def test_the_stop_cycle_agrees_with_table_6(tsplib):
    close, worse, total = 0, 0, 0
    for name, paper in published().query("table < 4").iterrows():
        instance = load(tsplib / f"{name}.tsp")
        if instance.n > 600:  # `python -m evaluation.paper` takes them all
            continue
        graph = sparsify(instance, "frequency", samples="all", connect=False)
        close += abs(graph.edges_per_node / paper["t6_c"] - 1) <= 0.03
        worse += len(graph.lost_edges(load_tour(tsplib / f"{name}.opt.tour"))) > max(
            1, paper["t6_lost"]
        )
        total += 1
    assert close >= 0.85 * total > 50
    assert worse <= 4
