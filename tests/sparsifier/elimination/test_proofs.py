"""Safe elimination, against dynamic programming and Concorde, and when things go wrong."""

import math
import sys
import threading
from contextlib import nullcontext
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import SolverWarning, safe_graph, solve, solve_many
from adapters.solving.proofs import PROOFS
from evaluation.families import FAMILIES, generate
from sparsify_plugin import InputError, Instance, NoTourError, lower_bound, sparsify
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.elimination import branch_and_cut, relaxation, subproblem
from sparsify_plugin.elimination.branch_and_cut import BranchAndCut
from sparsify_plugin.elimination.incumbent import GiveUpError
from sparsify_plugin.elimination.lp import REDUCED
from sparsify_plugin.elimination.parameters import ELIMINATION
from sparsify_plugin.elimination.proving import eliminate
from sparsify_plugin.elimination.subproblem import Subproblem
from sparsify_plugin.heuristics.held_karp_dp import exact_tour
from sparsify_plugin.heuristics.search import Search
from sparsify_plugin.problem.constraints import Constraints, constrained
from sparsify_plugin.problem.reduction import reduce_task

from ...strategies import instances
from ...support import points, uniform

TASKS = [{}, {"closed": False}, {"start": 0, "end": 1, "fixed_edges": [(2, 3)]}]


@pytest.fixture
def alone(children, monkeypatch):
    """Neither solver is installed, and no child process may start."""
    for package in ("elkai", "concorde", "ml4co_kit"):
        monkeypatch.setitem(sys.modules, package, None)
    yield
    assert not children


@pytest.fixture
def weak(monkeypatch):
    """No cuts but subtours, and no good tour to begin with, so that the tree does the work."""
    monkeypatch.setattr(ELIMINATION, "root_rounds", 0)
    monkeypatch.setattr(ELIMINATION, "node_rounds", 0)
    monkeypatch.setattr(ELIMINATION, "tree_edges_per_node", 99)
    monkeypatch.setattr(branch_and_cut, "offer_lp_tour", lambda *_: None)


@given(instance=instances(13).filter(lambda each: each.n > 3), task=st.sampled_from(TASKS))
def test_it_agrees_with_dynamic_programming(instance, task):
    reduction = reduce_task(constrained(instance, Constraints(**task)))
    search = Search(reduction.reduced, 0, Workers(1), measure=reduction.measure)
    tolerance = eliminate(search, math.inf).tolerance
    best = reduction.original.tour_length(exact_tour(reduction.original))
    assert reduction.bound_out(search.best.length - tolerance) <= best <= search.best.value
    assert search.best.value == pytest.approx(
        best, rel=1e-7, abs=1e-8 * np.abs(instance.matrix()).max()
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_it_agrees_with_concorde(family, concorde):
    for seed, task in enumerate(TASKS):
        instance = generate(family, 24, seed)
        ours, theirs = (
            solve(instance, "builtin", certify=True, **task),
            solve(instance, "concorde", "full", **task),
        )
        assert (ours.status, ours.proved_by, ours.tolerance) == ("optimal", "sparsifier", 0)
        assert theirs.length - theirs.tolerance <= ours.length <= theirs.length
        assert ours.graph.holds(ours.tour) and ours.lower_bound == ours.length


def test_a_deep_tree_finds_the_optimum(request):
    best = solve(uniform(70, 2)).length
    request.getfixturevalue("weak")
    search = Search(uniform(70, 2), 0, Workers(1))
    tree = BranchAndCut(search)
    first = search.best.length
    assert tree.run(math.inf) and tree.tree.nodes > 5
    assert first > search.best.length == search.lower_bound == best


@pytest.mark.parametrize("source", [("uniform", 70, 4), ("lattice", 70, 3), ("oneway", 40, 0)])
def test_threads_share_the_tree(request, monkeypatch, source):
    """Each thread waits with its first subproblem until the other has one."""
    reduced = reduce_task(generate(*source)).reduced
    assert eliminate(whole := Search(reduced, 0, Workers(1)), math.inf).tolerance == 0
    request.getfixturevalue("weak")
    tree = BranchAndCut(search := Search(reduced, 0, Workers(2)))
    assert not tree.run(math.inf, branches=3)
    cut, threads, meeting = Subproblem.cut, set(), threading.Barrier(2, timeout=600)

    def cut_together(node, rounds):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            meeting.wait()
        assert search.lower_bound <= whole.best.length
        return cut(node, rounds)

    monkeypatch.setattr(Subproblem, "cut", cut_together)
    assert tree.run(math.inf, threads=2) and len(threads) == 2
    assert search.best.length == search.lower_bound == whole.best.length


def test_a_whole_lp_is_closed_if_another_thread_has_just_found_its_tour(weak, monkeypatch):
    search, offered = Search(reduce_task(generate("oneway", 40, 0)).reduced, 0, Workers(1)), []
    greedy = subproblem.greedy_tour

    def found_elsewhere(space, edges):
        offered.append(search.offer(tour := greedy(space, edges)))
        return tour

    monkeypatch.setattr(subproblem, "greedy_tour", found_elsewhere)
    assert eliminate(search, math.inf).tolerance == 0 and offered


@pytest.mark.parametrize("error", [GiveUpError, MemoryError])
def test_a_thread_that_fails_stops_the_others_and_proves_nothing(weak, monkeypatch, error):
    search = Search(reduce_task(generate("oneway", 40, 0)).reduced, 0, Workers(3))
    tree, branch = BranchAndCut(search), Subproblem.branch

    def failing(node):
        if tree.tree.nodes > 3:
            raise error
        return branch(node)

    monkeypatch.setattr(Subproblem, "branch", failing)
    with nullcontext() if error is GiveUpError else pytest.raises(error):
        assert not tree.run(math.inf, threads=3)
    assert tree.incumbent.lower < tree.incumbent.cutoff


@pytest.mark.parametrize("source", [("uniform", 70, 3), ("lattice", 70, 3), ("oneway", 30, 2)])
def test_an_elimination_that_ran_out_of_work_goes_on(request, source):
    """It stops at the root, and then at ever greater depths, with edges fixed on the way."""
    reduced = reduce_task(generate(*source)).reduced
    assert eliminate(whole := Search(reduced, 0, Workers(1)), math.inf).tolerance == 0
    request.getfixturevalue("weak")
    search, attempt, trees = Search(reduced, 0, Workers(1)), None, []
    while (attempt := eliminate(search, 1e5 * 1.2 ** len(trees), earlier=attempt)).tree:
        trees.append(attempt.tree)
        assert search.lower_bound <= whole.best.length and attempt.tolerance is None
    assert len(trees) > 3 and len(set(trees)) == 1 and trees[0].tree.nodes > 1
    assert (attempt.tolerance, search.best.length) == (0, whole.best.length)


@pytest.mark.parametrize("fault", ["noise", "infinity", "cycling", "full table"])
def test_trouble_ends_in_no_proof_or_a_true_one(fault, monkeypatch):
    best, simplex = solve(uniform(60, 2)).length, relaxation.dual_simplex

    def faulty(lp, *rest):
        value = simplex(lp, *rest)[1]
        lp.state[REDUCED] += {"noise": 0.3, "infinity": math.inf}[fault]
        return 1, value + 1e9  # it claims to have passed the cutoff

    if fault == "full table":
        monkeypatch.setattr(ELIMINATION, "spare_cuts", -58)
    else:
        monkeypatch.setattr(
            relaxation, "dual_simplex", (lambda *_: (2, 0.0)) if fault == "cycling" else faulty
        )
    search = Search(uniform(60, 2), 0, Workers(1))
    proved = eliminate(search, 2e9).tolerance is not None
    assert search.lower_bound <= best and (
        not proved or (fault == "full table" and search.best.length == best)
    )


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("family", ["uniform", "lattice", "duplicates", "oneway"])
def test_the_safe_graph_holds_an_optimum_whatever_its_tour(
    family, task, alone, request, monkeypatch
):
    instance = generate(family, 36, 1)
    best = solve(instance, "builtin", certify=True, **task).length
    request.getfixturevalue("weak")
    monkeypatch.setattr("sparsify_plugin.methods.safe.PROBING_WORK", 0)
    graph = safe_graph(instance, **task)
    roads = Instance.from_edges(graph.edges, graph.weights, instance.n, instance.directed)
    assert graph.holds(graph.tour) and graph.details["lower_bound"] <= best
    assert solve(roads, "builtin", certify=True, **task).length == best


def test_the_safe_graph_is_sparse_and_its_bound_is_close(alone):
    graph = sparsify(instance := Instance.from_coordinates(points(200)), "safe")
    assert graph.edges_per_node < 5 and graph.method == "safe"
    assert (
        0.99 * instance.tour_length(graph.tour)
        < graph.details["lower_bound"]
        <= instance.tour_length(graph.tour)
    )


def test_larger_input_is_refused_at_once(alone):
    for call in (
        partial(sparsify, method="safe"),
        safe_graph,
        partial(solve, solver="builtin", certify=True),
    ):
        with pytest.raises(InputError, match="at most 1,200 cities"):
            call(points(100_000))
    with pytest.raises(InputError, match="Drop edges_per_node"):
        sparsify(points(9), "safe", edges_per_node=2)


def test_the_default_call_proves_small_instances(children):
    results = solve_many([uniform(n, seed) for n in (20, 50, 100) for seed in range(5)])
    assert {(each.status, each.proved_by) for each in results} == {("optimal", "sparsifier")}
    assert not children and all("generations" not in each.graph.details for each in results)
    floats = solve(points(60), runs=1000)
    assert (
        floats.status == "optimal" and 0 < floats.tolerance < 1e-8 * floats.length and not children
    )


def test_the_budget_counts_work_and_not_time(monkeypatch):
    monkeypatch.setattr(PROOFS, "first_work", 3e6)
    monkeypatch.setattr(PROOFS, "last_work", 3e6)
    one, two = (solve(uniform(100, 1), "builtin", threads=threads) for threads in (1, 2))
    assert (one.status, one.proved_by) == ("heuristic", None) and np.array_equal(one.tour, two.tour)
    assert one.lower_bound == two.lower_bound < one.length


def test_concorde_gets_what_is_left(concorde, children, monkeypatch):
    for name in ("first_work", "last_work", "proving_work"):
        monkeypatch.setattr(PROOFS, name, 3e5)
    found = {
        solver: solve(uniform(100, 1), solver, certify=True)
        for solver in ("lkh", "concorde", "builtin")
    }
    assert [each.proved_by for each in found.values()] == ["concorde", "concorde", "sparsifier"]
    assert len({(each.length, each.status) for each in found.values()}) == 1
    assert children.count("Concorde") == 2


@pytest.mark.parametrize("stop", ["time", "interrupt"])
def test_a_stop_keeps_the_bound(stop, monkeypatch, alone, weak):
    def stopped(node):
        if stop == "interrupt":
            raise KeyboardInterrupt
        node._incumbent.search.workers.cancelled.set()
        node._incumbent.spend(0)

    monkeypatch.setattr(Subproblem, "branch", stopped)
    with (
        pytest.raises(KeyboardInterrupt)
        if stop == "interrupt"
        else pytest.warns(SolverWarning) as caught
    ):
        solution = solve(uniform(300, 2), "builtin", certify=True, time_limit=6000)
    solution = caught.value.solution if stop == "interrupt" else solution
    assert solution.status != "optimal" and 0 < solution.gap < 0.02


def test_the_bound_comes_from_the_lp_without_concorde(alone):
    solution = solve(instance := generate("clustered", 300), "builtin", bound=True)
    assert lower_bound(instance) < solution.lower_bound and solution.gap < 0.005


def test_a_network_without_a_tour_is_proved_to_have_none(alone):
    petersens = nx.Graph(
        edge
        for i in range(11)
        for edge in ((i, (i + 1) % 11), (i, i + 11), (i + 11, (i + 2) % 11 + 11))
    )
    with pytest.raises(NoTourError, match="holds no tour"):
        solve(petersens, "builtin")


@pytest.mark.parametrize(
    ("family", "n", "proved"), [("asymrandom", 100, True), ("tilted", 100, False)]
)
def test_a_wide_gap_ends_the_attempt_only_if_many_edges_survive(family, n, proved, monkeypatch):
    def proves():
        search = Search(reduce_task(generate(family, n, 1)).reduced, 0, Workers(1))
        return eliminate(search, math.inf, widest_gap=2.5).tolerance is not None

    assert proves() == proved
    monkeypatch.setattr(ELIMINATION, "few_per_node", 0)
    assert not proves()
