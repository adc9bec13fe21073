"""The manual's recipes for other solvers and for learning give the right answers."""

import re

import numpy as np
import pytest

from adapters import solve
from sparsify_plugin import load

from ..support import ROOT, edge_set


def variables_after(title, *replacement):
    recipe = (ROOT / "docs/recipes.md").read_text("utf-8").partition(f"\n## {title}")[2]
    script = re.search(r"```python\n(.*?)```", recipe, re.DOTALL)[1]
    if replacement:
        assert replacement[0] in script
        script = script.replace(*replacement)
    scope = {}
    exec(script, scope)
    return scope


@pytest.mark.parametrize("title", ["CP-SAT", "A MILP solver"])
def test_a_general_solver_finds_the_optimum_on_the_safe_graph(title):
    if title == "CP-SAT":
        pytest.importorskip("ortools")
    found = variables_after(title, "sparsify(cities,", "sparsify(cities, 'safe',")
    instance = load(found["cities"], metric="EUC_2D")
    assert instance.tour_length(found["tour"]) == solve(instance, "builtin", certify=True).length


def test_cp_sat_takes_a_one_way_matrix():
    pytest.importorskip("ortools")
    one_way = "sparsify(matrix := np.random.default_rng(0).integers(1, 99, (20, 20)), 'safe')"
    found = variables_after("CP-SAT", 'sparsify(cities, metric="EUC_2D")', one_way)
    instance = load(found["matrix"])
    assert instance.directed
    assert instance.tour_length(found["tour"]) == solve(instance, "builtin", certify=True).length


def test_decoding_keeps_the_direction_of_one_way_roads():
    one_way = "load_many(random.random((8, 30, 30)))"
    found = variables_after("Decoding", "load_many(random.random((8, 30, 2)))", one_way)
    for instance, graph, decoded in zip(
        *map(found.get, ("batch", "graphs", "decoded")), strict=True
    ):
        assert instance.directed and graph.holds(decoded.tour)
        assert instance.tour_length(decoded.tour) == pytest.approx(decoded.length)


def test_the_edge_index_numbers_the_cities_of_the_whole_batch():
    found = variables_after("An edge_index")
    edge_index, n = found["edge_index"], found["n"]
    assert edge_index.dtype == np.int64 and np.array_equal(*(edge_index // n))
    in_tours = set().union(*(edge_set(tour + n * i) for i, tour in enumerate(found["tours"])))
    labels = [frozenset(edge) in in_tours for edge in edge_index.T]
    assert found["edge_label"].tolist() == labels and any(labels)
