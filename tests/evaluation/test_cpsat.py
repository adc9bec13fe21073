"""The real CP-SAT on a graph, and as the subject of `tsp-compare`."""

import sys

import numpy as np
import pytest

from adapters import solve
from evaluation.compare import main
from evaluation.families import generate
from evaluation.runs.rows import read_rows
from sparsify_plugin import Graph, Instance, NoTourError
from sparsify_plugin.problem import Constraints, constrained

from ..support import points, uniform

pytest.importorskip("ortools")

from evaluation.runs.cpsat import solve_circuit

TASKS = [{}, {"closed": False}, {"start": 2, "end": 5}, {"fixed_edges": [(7, 1)]}]


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("instance", [generate("oneway", 9), Instance.from_coordinates(points(9))])
def test_the_model_has_the_optimum_of_each_task(instance, task):
    best = solve(instance, solver="builtin", certify=True, **task)
    posed = constrained(instance, Constraints(**task))
    complete = solve_circuit(posed, None, 0, None)
    assert (complete.status, complete.length) == ("optimal", pytest.approx(best.length))
    hinted = solve_circuit(posed, Graph.from_edges(posed, [(0, 1)], tour=best.tour), 0, None)
    assert (hinted.status, hinted.length) == ("optimal_on_graph", pytest.approx(best.length))


def test_it_keeps_to_the_graph():
    instance = uniform(12)
    ring = [(a, (a + 1) % 12) for a in range(12)]
    found = solve_circuit(instance, Graph.from_edges(instance, ring), 0, None)
    assert found.length == instance.tour_length(np.arange(12)) > solve(instance).length
    with pytest.raises(NoTourError):
        solve_circuit(instance, Graph.from_edges(instance, [*ring[:10], (10, 0)]), 0, None)


def test_no_time_gives_no_tour():
    found = solve_circuit(uniform(40), None, 0, 0)
    assert (found.status, found.improvised) == ("time_limit", True)


def test_the_comparison(tmp_path, capsys):
    words = ["uniform:20", "--solver=cpsat", "--experiments=graph_alone", f"--out={tmp_path}"]
    assert main(words) == 0
    assert "as fast as CP-SAT on the complete graph" in capsys.readouterr().out
    rows = read_rows(tmp_path / "results.csv").set_index("method")
    assert set(rows["found_by"]) == {"cpsat"} and len(rows) == 7
    assert rows.loc["full", ["status", "outcome"]].tolist() == ["optimal", "reached"]
    sparse = rows.drop("full")
    assert set(sparse["status"]) == {"optimal_on_graph"} and (sparse["edges"] < 190).all()
    assert (sparse["seconds"] > sparse["sparsify_seconds"]).all()
    assert (sparse["sparsify_seconds"] > 0).all()


def test_what_it_cannot_do_is_explained(monkeypatch, capsys):
    assert main(["uniform:20", "--solver=cpsat", "--certify"]) == 2
    assert "--methods safe" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "ortools", None)
    assert main(["uniform:20", "--solver=cpsat"]) == 1
    assert "pip install 'ortools" in capsys.readouterr().err
