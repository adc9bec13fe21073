"""No change to a graph or an instance gets a bad index to a kernel."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from adapters import solve
from sparsify_plugin import Graph, InputError, export_graph, sparsify

from ...support import uniform

INSTANCE = uniform(30)
DAMAGE = {
    "a city too high": lambda graph: replace(graph, edges=graph.edges + 1),
    "a city beyond 32 bits": lambda graph: replace(graph, edges=graph.edges + np.int64(2**32)),
    "fewer cities": lambda graph: replace(graph, n=20),
    "one column": lambda graph: replace(graph, edges=graph.edges[:, :1]),
    "unsorted": lambda graph: replace(graph, edges=graph.edges[::-1]),
    "too many scores": lambda graph: replace(graph, scores=np.ones(1000)),
    "too few penalties": lambda graph: replace(graph, penalties=np.ones(3)),
    "a tour that returns": lambda graph: replace(graph, tour=np.append(graph.tour, graph.tour[0])),
    "a negative city in place": lambda graph: graph.edges.put(0, -1) or graph,
    "a NaN penalty in place": lambda graph: graph.penalties.put(3, np.nan) or graph,
    "a huge penalty in place": lambda graph: graph.penalties.put(3, 1e308) or graph,
    "a tour changed in place": lambda graph: graph.tour.put(0, graph.tour[1]) or graph,
}


@pytest.mark.parametrize("name", DAMAGE)
def test_every_use_refuses_a_damaged_graph(name, tmp_path):
    graph = pickle.loads(pickle.dumps(DAMAGE[name](sparsify(INSTANCE))))
    for use in (
        lambda: solve(INSTANCE, "builtin", graph),
        lambda: export_graph(graph, INSTANCE, tmp_path / "a.par"),
        lambda: graph.save(tmp_path / "a.npz"),
        lambda: graph.lost_edges(range(graph.n)),
        graph.ranked_lists,
        graph.to_scipy,
    ):
        with pytest.raises(InputError, match="damaged"):
            use()
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_is_refused(tmp_path):
    sparsify(INSTANCE).save(tmp_path / "a.npz")
    np.savez(tmp_path / "b.npz", **{**np.load(tmp_path / "a.npz"), "penalties": [np.nan] * 30})
    with pytest.raises(InputError, match=r"b\.npz: .* finite penalty"):
        Graph.load(tmp_path / "b.npz")


def test_arrays_of_other_types_are_no_damage(any_solver, unproved, tmp_path):
    graph = sparsify(INSTANCE)
    other = replace(
        graph,
        edges=np.asfortranarray(graph.edges, np.int64),
        weights=graph.weights.astype(int),
        scores=graph.scores.astype(np.float32),
        tour=graph.tour.astype(np.int16)[::-1],
        penalties=graph.penalties.astype(np.float32),
    )
    assert solve(INSTANCE, any_solver, other).length == solve(INSTANCE, any_solver, graph).length
    assert export_graph(other, INSTANCE, tmp_path / "a.par")


@pytest.mark.parametrize(
    "change",
    [
        {"fixed_edges": np.array([[0, 30]])},
        {"fixed_edges": np.array([[0, 1], [0, 2], [0, 3]])},
        {"closed": False, "start": 30},
        {"closed": False, "end": -1},
        {"known_tour": np.zeros(30, int)},
        {"labels": ("a",)},
        {"coordinates": np.zeros((3, 2))},
    ],
)
def test_a_damaged_instance_is_refused(change):
    for call in (solve, sparsify):
        with pytest.raises(InputError, match=r"damaged|fixed edges"):
            call(replace(INSTANCE, **change))
