import math
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import InputError, SolverError, SolverWarning, solve
from adapters.solvers.concorde import launch
from adapters.solvers.libraries import CONCORDE_SETTING, concorde_library
from evaluation.families import generate
from sparsify_plugin import Graph, sparsify
from sparsify_plugin.proof.exact import ELIMINATION
from sparsify_plugin.solving.budgets import BUDGETS

from ...support import pairs, points, uniform

pytestmark = pytest.mark.usefixtures("unproved")


def test_the_tight_graph_and_its_width(concorde):
    instance = uniform(200)
    tight, wide = solve(instance, "concorde"), solve(instance, "concorde", width=2)
    assert tight.graph.edges_per_node < 1.6 and pairs(tight.graph) < pairs(wide.graph)
    assert tight.status == "optimal_on_graph" and tight.lower_bound is None
    assert tight.length == solve(instance, "concorde", "full").length


def test_tours_that_tie_add_nothing_to_the_tight_graph(concorde):
    grid = [(10 * x, 10 * y) for x in range(12) for y in range(12)]
    solution = solve(grid, "concorde")
    assert solution.length == 1440 and len(solution.graph.edges) == 144 + 29


def test_certify_recovers_a_lost_optimum(concorde):
    instance = uniform(60)
    poor = Graph.from_edges(instance, [], tour=np.arange(60))
    solution = solve(instance, "concorde", poor, certify=True)
    assert (solution.status, solution.tolerance, solution.gap) == ("optimal", 0, 0)
    assert solution.length == solve(instance, "concorde", "full").length
    assert np.array_equal(solution.missing_edges, poor.lost_edges(solution.tour))
    assert len(solution.missing_edges) > 50
    assert len(solve(instance, "concorde", certify=True).missing_edges) == 0


def test_a_proof_about_floats_has_a_tolerance(concorde):
    solution = solve(points(50), "concorde", certify=True)
    assert solution.status == "optimal" and 0 < solution.tolerance < 1e-4
    assert solution.lower_bound == solution.length - solution.tolerance


def test_a_graph_that_comes_without_a_tour(concorde):
    instance = uniform(60)
    graph = sparsify(instance)
    assert (
        solve(instance, "concorde", graph.edges).length == solve(instance, "concorde", graph).length
    )


def test_a_graph_that_holds_no_tour(concorde):
    petersen = [
        e for i in range(5) for e in ((i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5))
    ]
    with pytest.raises(InputError, match="holds no tour"):
        solve(uniform(10), "concorde", petersen)


def test_without_elkai(concorde, monkeypatch):
    best = solve(uniform(100), "concorde", "full").length
    monkeypatch.setitem(sys.modules, "elkai", None)
    assert solve(uniform(100), "concorde").length == best
    with pytest.raises(SolverError, match="pip install 'elkai"):
        solve(uniform(100))


def test_a_broken_concorde_still_leaves_a_tour(monkeypatch, tmp_path):
    (tmp_path / "broken.so").write_text("not a library")
    monkeypatch.setenv(CONCORDE_SETTING, str(tmp_path / "broken.so"))
    cause = "Concorde failed" if sys.platform == "win32" else "broken.so"  # Windows names no file
    with pytest.warns(SolverWarning, match=f"No proof.*{cause}"):
        solution = solve(uniform(50), "concorde")
    assert (solution.status, solution.length) == ("heuristic", solve(uniform(50)).length)
    with pytest.raises(SolverError, match="Concorde failed"):
        solve(uniform(50), "concorde", "full")


def test_the_order_of_discovery(monkeypatch, tmp_path):
    (tmp_path / "concorde").mkdir()
    extension = f"concorde/_concorde{EXTENSION_SUFFIXES[-1]}"
    for name in ("concorde/__init__.py", extension, "own.so"):
        (tmp_path / name).touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv(CONCORDE_SETTING, str(tmp_path / "own.so"))
    assert concorde_library().name == "own.so"
    monkeypatch.delenv(CONCORDE_SETTING)
    assert concorde_library() == tmp_path / extension
    for package in ("concorde", "ml4co_kit"):
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(SolverError, match=r"jvkersch/pyconcorde.*--no-deps ml4co-kit"):
        solve(uniform(20), "concorde")
    assert solve(uniform(20)).status == "heuristic"


@given(n=st.integers(12, 40), seed=st.integers(0, 999), extra=st.integers(0, 25))
def test_contraction_keeps_the_graphs_optimum(concorde, n, seed, extra):
    """The same graph as a matrix of roads goes to Concorde without being contracted."""
    instance, random = uniform(n, seed), np.random.default_rng(seed)
    graph = Graph.from_edges(
        instance, random.integers(0, n, (extra, 2)), tour=random.permutation(n)
    )
    roads = np.full((n, n), np.inf)
    roads[tuple(graph.edges.T)] = roads[tuple(graph.edges.T[::-1])] = graph.weights
    assert solve(instance, "concorde", graph).length == solve(roads, "concorde", "full").length


@pytest.mark.parametrize("merged", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_copies_do_not_enlarge_the_tight_graph(concorde, seed, merged, monkeypatch):
    """Where the reduction leaves the copies, they lie on paths, which are contracted."""
    if not merged:
        monkeypatch.setattr("sparsify_plugin.solving.plan.copies_in", lambda *_, **__: None)
    instance = generate("duplicates", 240, seed)
    sizes, run = [], launch._run
    monkeypatch.setattr(launch, "_run", lambda *given: sizes.append(given[1].n) or run(*given))
    tight = solve(instance, "concorde")
    assert tight.status == "optimal_on_graph" and tight.graph.holds(tight.tour)
    assert max(sizes) <= (1 if merged else 2) * len(np.unique(instance.coordinates, axis=0))
    assert tight.length == solve(instance, "concorde", tight.graph).length
    distinct = solve(np.unique(instance.coordinates, axis=0), "concorde", "full", metric="EUC_2D")
    assert tight.length < 1.001 * distinct.length  # the graph is a guess


def test_a_proof_among_duplicates_has_the_length_of_the_distinct_points(concorde):
    instance = generate("duplicates", 240, 1)
    distinct = solve(np.unique(instance.coordinates, axis=0), "concorde", "full", metric="EUC_2D")
    assert solve(instance, "concorde", certify=True).length == distinct.length


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("widest_gap", "prover"), [(math.inf, "sparsifier"), (0, "concorde")])
def test_concorde_starts_only_if_our_tree_is_not_promising(
    concorde, children, monkeypatch, threads, widest_gap, prover
):
    monkeypatch.setattr(ELIMINATION, "promising_gap", widest_gap)
    monkeypatch.setattr(BUDGETS, "first_look", 1e7)
    monkeypatch.setattr(ELIMINATION, "node_rounds", 1)  # so that there is a tree
    monkeypatch.setattr(ELIMINATION, "root_rounds", 5)
    solution = solve(uniform(260), "concorde", certify=True, threads=threads)
    assert children.count("Concorde") == (prover == "concorde")
    best = solve(uniform(260), "concorde", "full").length
    assert (solution.length, solution.status, solution.proved_by) == (best, "optimal", prover)
