"""Our driver of Concorde's steps, against its own solver and against dynamic programming."""

import ctypes
import math

import numpy as np
import pytest

from adapters import SolverWarning, safe_graph, solve
from adapters.solvers.concorde import complete, launch
from adapters.solvers.concorde.child.library import default_cuts
from evaluation.families import generate
from sparsify_plugin import Graph
from sparsify_plugin.search.held_karp_dp import exact_tour

from ...support import CASES, KINDS, points, uniform

pytestmark = pytest.mark.usefixtures("concorde", "unproved")


@pytest.fixture
def goals(monkeypatch):
    """What Concorde's process was asked for, run by run."""
    asked, run = [], launch._run
    monkeypatch.setattr(launch, "_run", lambda *a: asked.append(a[3]) or run(*a))
    return asked


@pytest.mark.parametrize("family", KINDS)
def test_the_driver_agrees_with_the_stock_call(family, goals):
    for seed in range(6):
        instance = generate(family, 11 + 2 * seed, seed)
        goals.clear()
        driven = solve(instance, "concorde", certify=True)
        assert set(goals) == {"proof"}
        stock = solve(instance, "concorde", "full")
        assert driven.status == stock.status == "optimal" and goals[-1] == "stock"
        assert abs(driven.length - stock.length) <= driven.tolerance + stock.tolerance
        if instance.n <= 13 and not instance.directed:
            assert driven.length == instance.tour_length(exact_tour(instance))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_tree_from_a_poor_tour_and_weak_cuts(threads, goals, monkeypatch):
    weak = (0, 1e4, 1e5)
    monkeypatch.setattr(launch, "EFFORTS", [(math.inf, [weak], weak)])
    for seed in range(4):
        instance = uniform(110, seed)
        poor = Graph.from_edges(instance, [], tour=np.random.default_rng(seed).permutation(110))
        solution = solve(instance, "concorde", poor, certify=True, threads=threads)
        assert "stock" not in goals and solution.found_by == "concorde"
        assert (solution.length, solution.status) == (
            solve(instance, "concorde", "full").length,
            "optimal",
        )
        goals.clear()


def test_a_failing_driver_falls_back_on_the_plain_call(goals, monkeypatch):
    monkeypatch.setattr(launch, "EFFORTS", [(math.inf, ["not an effort"], None)])
    solution = solve(uniform(40), "concorde", certify=True)
    assert (solution.status, goals) == ("optimal", ["proof", "stock"])
    assert solution.length == solve(uniform(40)).length


def test_another_struct_layout_is_noticed():
    with pytest.raises(RuntimeError, match="another way"):
        default_cuts(lambda name, pointer: ctypes.memset(pointer, 0, 200))


def test_the_bound_comes_from_the_lp():
    instance = generate("clustered", 300)
    solution = solve(instance, "concorde", bound=True)
    assert solution.lower_bound <= solve(instance).length
    assert solution.gap < 0.01


def test_a_proof_that_runs_out_of_time_keeps_its_bound(monkeypatch):
    """Time runs out at the first bound, however long that took."""
    take = complete._take_bound
    monkeypatch.setattr(
        complete,
        "_take_bound",
        lambda search, *rest: (take(search, *rest), setattr(search.workers, "deadline", 0)),
    )
    with pytest.warns(SolverWarning, match="time limit"):
        solution = solve(uniform(600), "concorde", certify=True, time_limit=6000)
    assert solution.status == "time_limit" and 0 < solution.gap < 0.05


@pytest.mark.parametrize("task", [{}, {"closed": False}])
@pytest.mark.parametrize(
    "instance", [uniform(9), uniform(150, 3), points(100), generate("oneway", 20)]
)
def test_the_safe_graph_holds_an_optimal_tour(instance, task):
    graph = safe_graph(instance, **task)
    assert graph.holds(graph.tour) and graph.edges_per_node < 4 * (1 + graph.directed)
    best = solve(instance, "concorde", "full", **task).length
    assert solve(instance, "concorde", graph, **task).length == pytest.approx(best)


def test_the_command_writes_a_safe_graph(tmp_path):
    from adapters.cli import main

    assert main([str(CASES / "points.csv"), "--safe-graph", str(tmp_path / "g.npz")]) == 0
    assert Graph.load(tmp_path / "g.npz").holds(solve(CASES / "points.csv").tour)
