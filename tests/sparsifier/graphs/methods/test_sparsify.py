import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluation.benchmarks.suites import RECALL
from evaluation.families import generate
from sparsify_plugin import Graph, InputError, Instance, NoTourError, load, load_tour, sparsify
from sparsify_plugin._basics.names import METHODS

from ....strategies import instances
from ....support import assert_sound, pairs, points, python, random_matrix, uniform

SQUARE = points(900)
KINDS = {
    "line": (SQUARE[:, [0, 0]], "euclidean"),
    "lattice": (np.indices((30, 30)).reshape(2, -1).T * 10, "MAN_2D"),
    "far clusters": (SQUARE + 1e7 * np.repeat(points(9, 1), 100, axis=0), "euclidean"),
    "half on one spot": (np.where(SQUARE[:, :1] < 0.5, 0.3, SQUARE), "euclidean"),
    "all doubled": (np.repeat(SQUARE[:451], 2, axis=0), "euclidean"),
    "space": (points(900, 0, 3), "euclidean"),
    "sphere": ((SQUARE - 0.5) * [180, 360], "haversine"),
    "equator": (SQUARE * [0, 360], "haversine"),
    "maximum": (SQUARE * 1e5, "MAX_2D"),
}


@given(instances(40), st.sampled_from(list(METHODS)))
def test_any_instance_gives_a_graph_with_a_tour(instance, method):
    assert_sound(sparsify(instance, method), instance)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["auto", "local", "knn"])
def test_awkward_points_stay_sparse(kind, method):
    instance = Instance.from_coordinates(*KINDS[kind])
    graph = sparsify(instance, method)
    assert_sound(graph, instance)
    assert graph.edges_per_node < 5.6


@pytest.mark.parametrize("case", [("uniform", 7000), ("road", 400), ("duplicates", 700)])
def test_threads_change_nothing_but_seeds_do(case):
    instance = generate(*case)
    one, three, other = (sparsify(instance, seed=s, threads=t) for s, t in ((0, 1), (0, 3), (1, 2)))
    for part in ("edges", "scores", "tour", "penalties"):
        assert np.array_equal(getattr(one, part), getattr(three, part))
    assert pairs(one) != pairs(other)


def test_threads_that_outnumber_the_cells_change_nothing():
    one, many = (sparsify(generate("uniform", 3500), threads=threads) for threads in (1, 7))
    assert np.array_equal(one.edges, many.edges) and np.array_equal(one.scores, many.scores)


@pytest.mark.parametrize("method", ["auto", "local", "knn"])
@pytest.mark.parametrize("cap", [1, 1.5, 2.2])
def test_edges_per_node_is_a_cap(method, cap):
    instance = generate("duplicates", 200)
    graph = sparsify(instance, method, edges_per_node=cap)
    assert_sound(graph, instance)
    assert graph.edges_per_node <= cap


def test_the_recall_suite(tsplib):
    graphs = {name: sparsify(load(tsplib / f"{name}.tsp")) for name in RECALL}
    lost = sum(
        len(g.lost_edges(load_tour(tsplib / f"{name}.opt.tour"))) for name, g in graphs.items()
    )
    assert sum(len(g.edges) for g in graphs.values()) <= 2.75 * sum(g.n for g in graphs.values())
    assert lost <= 8


@pytest.mark.parametrize("method", METHODS)
def test_missing_roads_stay_out(method):
    matrix = random_matrix(40)
    matrix[matrix > 400] = np.inf
    instance = Instance.from_matrix(matrix)
    graph = sparsify(instance, method)
    assert_sound(graph, instance)
    assert graph.weights.max() <= 400
    matrix[3, 1:] = matrix[1:, 3] = np.inf
    with pytest.raises(NoTourError, match="city 3"):
        sparsify(matrix, method)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "best"},
        {"seed": -1},
        {"edges_per_node": 0.5},
        {"cycles": 2},
        {"threads": 0},
        {"method": "frequency", "samples": "some"},
        {"method": "frequency", "jitter": -1},
        {"method": "frequency", "cycles": 1, "edges_per_node": 3},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=list(options)[-1]):
        sparsify(uniform(20), **options)


def test_own_graphs_and_conversions():
    instance = Instance.from_coordinates([[0, 0], [0, 0], [3, 4], [0, 4]])
    graph = Graph.from_edges(instance, [(1, 0), (0, 1), (2, 2), (2, 1)])
    assert graph.edges.tolist() == [[0, 1], [1, 2]]
    assert graph.lost_edges([0, 1, 2, 3]).tolist() == [[0, 3], [2, 3]]
    assert (graph.to_scipy().nnz, graph.to_scipy()[2, 1]) == (4, 5)
    assert (len(graph.to_networkx()), graph.to_networkx()[1][2]["weight"]) == (4, 5)


def test_the_sparsifier_imports_neither_a_solver_nor_pandas(compiled):
    script = (
        "import sys, numpy, sparsify_plugin; sparsify_plugin.sparsify(numpy.random.rand(400, 2));"
        "print({'elkai', 'adapters', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert python("-c", script).stdout == "set()\n"
