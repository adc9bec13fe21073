"""Graphs from heat maps and from lists of neighbours."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array

from adapters import solve, solve_many
from sparsify_plugin import Graph, InputError, Instance, load, ranked_neighbours
from sparsify_plugin.problem.graphs import model_output

from ...support import pairs, points


def naive_best(instance, heat, k):
    lengths, edges = instance.matrix(), {}
    for a in range(instance.n):
        ranked = []
        for b in range(instance.n):
            ways = [heat[a, b]] if instance.directed else [heat[a, b], heat[b, a]]
            scores = [score for score in ways if score > -np.inf]
            if a != b and scores and lengths[a, b] < np.inf:
                ranked.append((-np.mean(scores), lengths[a, b], b))
        for score, _, b in sorted(ranked)[:k]:
            edges[(a, b) if instance.directed else (min(a, b), max(a, b))] = -score
    return edges


@given(st.integers(0, 999), st.integers(2, 9), st.integers(1, 10), st.booleans())
def test_a_heat_map_gives_each_citys_best_roads(seed, n, k, one_way):
    random = np.random.default_rng(seed)
    lengths = np.where(random.random((n, n)) < 0.1, np.inf, 1 + random.random((n, n)))
    instance = Instance.from_matrix(lengths if one_way else lengths + lengths.T)
    heat = random.choice([-np.inf, -1, 0, 2], (n, n))
    np.fill_diagonal(heat, np.nan)
    stored = np.nonzero(heat != -np.inf)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(model_output, "CELLS_AT_A_TIME", 20)
        for form in (heat, heat.tolist(), coo_array((heat[stored], stored), (n, n))):
            graph = Graph.from_scores(instance, form, k)
            found = dict(zip(map(tuple, graph.edges.tolist()), graph.scores, strict=True))
            assert found == naive_best(instance, heat, k)


def test_lists_pass_over_padding_and_rank_by_place():
    lists = [[0, 1, 2], [1, 0, -1], [2, 3, 1], [3, 2, -1]]
    graph = Graph.from_neighbours(points(4), lists)
    assert graph.edges.tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]
    assert graph.scores.tolist() == [-1, -2, -2, -1]
    masked = np.where(np.arange(3) == 2, -np.inf, np.ones((4, 3)))
    assert pairs(Graph.from_neighbours(points(4), lists, masked)) == {(0, 1), (2, 3)}


def test_a_batch_gives_a_graph_for_each_instance():
    batch = np.stack([points(20, seed) for seed in range(3)])
    heat = -np.stack([load(each).matrix() for each in batch])
    nearest = ranked_neighbours(batch, 6, "knn")
    alone = [pairs(Graph.from_scores(*each, k=6)) for each in zip(batch, heat, strict=True)]
    for graphs in (
        Graph.from_scores(batch, heat, 6),
        Graph.from_scores(list(batch), [coo_array(each) for each in heat], 6),
        Graph.from_neighbours(batch, nearest),
        Graph.from_neighbours(batch, nearest.neighbours.tolist()),
    ):
        assert [pairs(graph) for graph in graphs] == alone
    results = solve_many(iter(batch), "builtin", graphs)
    assert [pairs(each.graph) for each in results] == alone


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: solve(x, graph=np.full((9, 9), 0.5)), "Graph.from_scores"),
        (lambda x: solve(x, graph=ranked_neighbours(x)), "Graph.from_neighbours"),
        (lambda x: solve_many([x, x], graph=[[(0, 1)]]), "each of the 2 instances"),
        (lambda x: Graph.from_scores(x, np.ones((9, 5))), r"\(9, 9\); got \(9, 5\)"),
        (lambda x: Graph.from_scores(x, np.full((9, 9), np.nan)), "NaN"),
        (lambda x: Graph.from_scores(x, np.ones((2, 9, 9))), "batch of 2, but there are 1"),
        (lambda x: Graph.from_scores(x, None), "array of numbers"),
        (lambda x: Graph.from_neighbours(x, np.full((9, 2), 9)), "from 0 to 8"),
        (lambda x: Graph.from_neighbours(x, np.ones((9, 2)), np.ones(9)), "shape"),
    ],
)
def test_an_error_names_the_way(call, message):
    with pytest.raises(InputError, match=message):
        call(points(9))
