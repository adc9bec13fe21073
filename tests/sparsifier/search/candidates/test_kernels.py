"""The kernels that find and rank candidate edges, against SciPy and plain Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from sparsify_plugin import Instance
from sparsify_plugin._runtime import Workers
from sparsify_plugin.problem import Space, adjacency, ascending, union
from sparsify_plugin.problem.distances import EUCLIDEAN, MANHATTAN, MAXIMUM
from sparsify_plugin.search.candidates.kd_tree import LEAF_POINTS, kd_tree, nearest_by_tree
from sparsify_plugin.search.candidates.neighbours import REACH, _second_ring
from sparsify_plugin.search.candidates.parameters import NEIGHBOURHOOD
from sparsify_plugin.search.candidates.spanning_trees import nearness
from sparsify_plugin.search.candidates.triangulation import triangulation_edges

from ....support import built_here, points, python

seeds = st.integers(0, 999)
NORMS = {EUCLIDEAN: "euclidean", MANHATTAN: "cityblock", MAXIMUM: "chebyshev"}
STEPS = np.linspace(0, 6, 400)
AWKWARD = {
    "line": np.column_stack((STEPS, 0 * STEPS)),
    "slanted line": np.column_stack((STEPS, 0.3 * STEPS)),
    "two lines": np.column_stack((STEPS, 100 * (np.arange(400) % 2))),
    "circle": np.column_stack((np.cos(STEPS), np.sin(STEPS))),
    "lattice": 0.1 * np.argwhere(np.ones((20, 20))),
    "copies": np.repeat(points(40), 10, axis=0),
    "one spot": np.ones((400, 2)),
    "far from the origin": 1e15 + np.rint(1000 * points(400)),
    "clusters of every size": points(400) * np.repeat(0.01 ** np.arange(10), 40)[:, None],
}


def as_set(edges):
    return set(map(tuple, union(edges).tolist()))


@given(st.integers(1, 200), seeds, st.sampled_from([3, 1000]))
def test_each_node_is_halved_across_its_widest_axis(n, seed, spots):
    xyz = np.random.default_rng(seed).integers(0, spots, (n, 3)).astype(float)
    tree = kd_tree(xyz)
    assert sorted(tree.city) == list(range(n)) and np.array_equal(tree.points, xyz[tree.city])
    for node in range(1, len(tree.rows)):
        own = tree.points[slice(*tree.rows[node])]
        assert np.array_equal((tree.low[node], tree.high[node]), (own.min(0), own.max(0)))
        if 2 * node >= len(tree.rows):
            assert len(own) <= LEAF_POINTS
            continue
        axis = np.ptp(own, axis=0).argmax()
        assert tree.high[2 * node, axis] <= tree.low[2 * node + 1, axis]


@given(st.integers(9, 150), seeds, st.sampled_from([2, 6, 1000]), st.sampled_from(list(NORMS)))
def test_nearest_neighbours_in_each_norm_and_among_copies(n, seed, spots, kind):
    xyz = np.random.default_rng(seed).integers(0, spots, (n, 3)).astype(float)
    nearest = nearest_by_tree(Space(kind, xyz), 8, Workers(1))
    matrix = cdist(xyz, xyz, NORMS[kind]) + np.diag([np.inf] * n)
    assert np.array_equal(np.take_along_axis(matrix, nearest, 1), np.sort(matrix)[:, :8])
    assert all(len(set(row)) == 8 for row in nearest.tolist())


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**900])
def test_neither_the_scale_nor_the_threads_change_the_neighbours(scale):
    xyz = points(3000, dimensions=3)
    expected = nearest_by_tree(Space(EUCLIDEAN, xyz), 5, Workers(1))
    assert np.array_equal(nearest_by_tree(Space(EUCLIDEAN, scale * xyz), 5, Workers(4)), expected)
    assert np.array_equal(triangulation_edges(scale * xyz[:, :2]), triangulation_edges(xyz[:, :2]))


@given(st.integers(3, 200), seeds)
def test_the_triangulation_is_qhulls(n, seed):
    """Only an edge of the hull may be missing, where its triangle is all but flat."""
    xy = points(n, seed)
    qhull = Delaunay(xy)
    corners = qhull.simplices
    expected = as_set(np.concatenate((corners[:, :2], corners[:, 1:], corners[:, ::2])))
    assert expected - as_set(qhull.convex_hull) <= as_set(triangulation_edges(xy)) <= expected


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_points_get_a_planar_graph_with_a_minimum_tree(name):
    xy = AWKWARD[name]
    a, b = union(triangulation_edges(xy)).T
    matrix = cdist(xy, xy) + 1e-300  # SciPy takes a length of 0 for no edge
    graph = coo_array((matrix[a, b], (a, b)), shape=matrix.shape)
    assert len(a) < 3 * len(xy) and connected_components(graph)[0] == 1
    own, best = (np.sort(minimum_spanning_tree(g).data) for g in (graph, coo_array(matrix)))
    assert own == pytest.approx(best, rel=1e-9, abs=0)


@given(st.integers(5, 60), seeds)
def test_the_second_ring(n, seed):
    instance = Instance.from_coordinates(points(n, seed))
    edges = union(np.random.default_rng(seed).integers(0, n, (5 * n, 2)))
    around = adjacency(n, edges)
    near = [around.city[around.start[a] : around.start[a + 1]][:REACH].tolist() for a in range(n)]
    ring, matrix = _second_ring(instance.space, around, (2, n)), instance.matrix()
    for a in range(2, n):
        expected = {c for b in near[a] for c in near[b]} - {a, *near[a]}
        expected = sorted(expected, key=matrix[a].__getitem__)[: NEIGHBOURHOOD.second_ring]
        assert sorted(ring[ring[:, 0] == a, 1]) == sorted(expected)


@given(st.integers(2, 40), seeds)
def test_the_nearness_in_a_graph_that_may_fall_apart(n, seed):
    random = np.random.default_rng(seed)
    edges = union(random.integers(0, n, (n + seed % 40, 2)))
    costs = random.integers(-5, 6, len(edges)).astype(float)
    dearest_on_way = np.full((n, n), np.inf)
    dearest_on_way[tuple(edges.T)] = dearest_on_way[tuple(edges.T[::-1])] = costs
    for v in range(n):
        by_v = np.maximum.outer(dearest_on_way[v], dearest_on_way[v])
        dearest_on_way = np.minimum(dearest_on_way, by_v)
    alpha = nearness(n, edges, costs, ascending(costs))
    assert np.array_equal(alpha, costs - dearest_on_way[tuple(edges.T)])


@built_here
def test_solving_points_does_not_wait_for_scipy():
    script = (
        "import sys, adapters; points = [(x, x * x % 1009) for x in range(400)];"
        "adapters.solve(points, 'builtin'); print(*sys.modules)"
    )
    loaded = set(python("-c", script).stdout.split())
    assert "sparsify_plugin.search.candidates.triangulation" in loaded and "scipy" not in loaded
