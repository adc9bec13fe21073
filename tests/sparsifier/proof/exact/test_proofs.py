"""Safe elimination, against dynamic programming, HiGHS and Concorde, and when things go wrong."""

import math
import sys
import threading
from contextlib import nullcontext
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import SolverWarning, safe_graph, solve, solve_many
from evaluation.families import FAMILIES, generate
from sparsify_plugin import InputError, Instance, NoTourError, lower_bound, sparsify, verify
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.checkers import steps
from sparsify_plugin.graphs.methods import safe
from sparsify_plugin.problem.constraints import Constraints, constrained
from sparsify_plugin.problem.reduction import reduce_task
from sparsify_plugin.proof.exact import first_order_root, relaxation, subproblem
from sparsify_plugin.proof.exact.branch_and_cut import BranchAndCut
from sparsify_plugin.proof.exact.incumbent import GiveUpError
from sparsify_plugin.proof.exact.parameters import ELIMINATION
from sparsify_plugin.proof.exact.proof_log import ProofLog
from sparsify_plugin.proof.exact.proving import eliminate
from sparsify_plugin.proof.exact.subproblem import Subproblem
from sparsify_plugin.search import core_graph
from sparsify_plugin.search.held_karp_dp import exact_tour
from sparsify_plugin.search.search import Search
from sparsify_plugin.solving.budgets import BUDGETS, Budget

from ....strategies import instances
from ....support import points, uniform
from .oracle import optimum

TASKS = [{}, {"closed": False}, {"start": 0, "end": 1, "fixed_edges": [(2, 3)]}]
# Their subtour bounds are well below their optima, so a weak elimination needs a tree.
BRANCHING = [("uniform", 45, 1), ("lattice", 45, 3), ("oneway", 25, 1)]


@cache
def known(family, n, seed):
    """A reduced instance, and its optimum by HiGHS."""
    reduced = reduce_task(generate(family, n, seed)).reduced
    return reduced, optimum(reduced)


def new_search(instance, threads=1):
    return Search(instance, 0, Workers(threads))


def new_tree(search):
    return BranchAndCut(search, None, keep_ties=False, first_order=False)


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
    monkeypatch.setattr(BranchAndCut, "_offer_lp_tour", lambda *_: None)


@pytest.fixture
def first_order(monkeypatch):
    """Every thorough attempt starts from the first-order LP, and so uses dominoes and the pool."""
    roots, rough_root = [], first_order_root.rough_root
    monkeypatch.setattr(ELIMINATION, "first_order_from", 0)
    monkeypatch.setattr(first_order_root, "rough_root", lambda s: roots.append(s) or rough_root(s))
    yield
    assert roots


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


WHOLE_FAMILIES = [family for family in FAMILIES if family != "square"]


@pytest.mark.parametrize("family", WHOLE_FAMILIES)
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


@pytest.mark.parametrize("family", WHOLE_FAMILIES)
def test_the_first_order_root_agrees_with_concorde(family, concorde, first_order):
    """It starts from a tour that is not the best."""
    for seed, task in enumerate(TASKS[:2]):
        instance = generate(family, 24, seed)
        theirs = solve(instance, "concorde", "full", **task)
        reduction = reduce_task(constrained(instance, Constraints(**task)))
        search = Search(reduction.reduced, seed, Workers(1), measure=reduction.measure)
        swapped = theirs.tour.copy()
        swapped[[5, 6]] = swapped[[6, 5]]
        if search.offer(reduction.tour_in(swapped)) == math.inf:
            search.offer(reduction.tour_in(theirs.tour))
        assert eliminate(search, math.inf, thorough=True).tolerance == 0
        assert theirs.length - theirs.tolerance <= search.best.value <= theirs.length


def one_unit_too_long(seed, longest):
    """A matrix, its optimum by dynamic programming, and a tour that is longer by 1.

    The tour is optimal at first. One of its edges is then lengthened until a rival wins.
    """
    lengths = generate(["uniform", "nonmetric"][seed % 2], 13, seed).matrix()
    lengths = np.ceil(lengths / lengths.max() * longest)
    tour = exact_tour(Instance.from_matrix(lengths.copy()))
    a, b = tour[:2]
    length = Instance.from_matrix(lengths.copy()).tour_length(tour)
    without = lengths.copy()
    without[a, b] = without[b, a] = 20 * lengths.max()
    rival = Instance.from_matrix(without)
    best = rival.tour_length(exact_tour(rival))
    lengths[a, b] = lengths[b, a] = lengths[a, b] + best + 1 - length
    return Instance.from_matrix(lengths), best, tour


@pytest.mark.parametrize("longest", [20, 2**32])
@pytest.mark.parametrize("cuts", ["all cuts", "subtours only", "first order"])
def test_a_tour_that_is_one_unit_too_long_is_not_proved(request, monkeypatch, cuts, longest):
    """No heuristic helps, so the better tour must survive every elimination and every branch."""
    monkeypatch.setattr(BranchAndCut, "_offer_lp_tour", lambda *_: None)
    if cuts == "subtours only":
        request.getfixturevalue("weak")
    if cuts == "first order":
        request.getfixturevalue("first_order")
    for seed in range(60):
        instance, best, tour = one_unit_too_long(seed, longest)
        search = new_search(instance)
        assert search.offer(tour) == best + 1
        assert eliminate(search, math.inf, thorough=True).tolerance == 0
        assert search.best.length == search.lower_bound == best


@pytest.mark.parametrize("seed", range(8))
def test_duals_that_are_each_as_large_as_the_tour_still_give_a_proof(seed):
    """With a good tour, most one-way roads cost as much as all of it, and so can each dual."""
    matrix = np.random.default_rng(seed).integers(1, 1000, (14, 14)) * (2**23 + 1)
    matrix[0, 1] += 1  # so that the lengths have no common divisor
    reduction = reduce_task(Instance.from_matrix(matrix))
    search = new_search(reduction.reduced)
    best = search.offer(reduction.tour_in(exact_tour(reduction.original)))
    tree = new_tree(search)
    tree.relaxation.lp.variables.reduced[len(tree.relaxation.ends) :][:28] = np.repeat(
        [99, -99], 14
    )
    assert tree.run(math.inf) and search.best.length == search.lower_bound == best


@pytest.mark.parametrize("metric", ["euclidean", "EUC_2D"])
def test_cities_on_a_line_are_proved_without_an_lp(metric):
    places = 1e6 * np.random.default_rng(0).random(1000)
    if metric == "EUC_2D":
        places = places.round()
    search = new_search(Instance.from_coordinates(np.c_[places, 0 * places], metric=metric))
    swapped = places.argsort()
    swapped[[500, 600]] = swapped[[600, 500]]
    search.offer(swapped)
    assert eliminate(search, work=0).tolerance is None
    search.offer(places.argsort())
    assert eliminate(search, work=0).tolerance <= (1e-6 if metric == "euclidean" else 0)
    assert search.lower_bound == pytest.approx(2 * np.ptp(places), rel=1e-12)


def test_a_poor_first_tour_does_not_leave_the_proof_coarse():
    lengths = uniform(30, 0).matrix() / 7
    lengths[0, 1] = lengths[1, 0] = 1e6 * lengths.max()
    search = new_search(Instance.from_matrix(lengths))
    search.offer(np.arange(30))
    assert 0 < eliminate(search, math.inf).tolerance < 1e-8 * search.best.length


def test_too_many_open_subproblems_end_the_attempt_and_keep_its_bound(weak, monkeypatch):
    instance, best = known(*BRANCHING[0])
    monkeypatch.setattr(ELIMINATION, "most_open", 1)
    attempt = eliminate(search := new_search(instance), math.inf)
    assert attempt.tolerance is None and 0.9 * best < search.lower_bound < best
    monkeypatch.setattr(ELIMINATION, "most_open", 99)
    assert eliminate(search, math.inf, earlier=attempt).tolerance == 0
    assert search.best.length == best


def test_too_many_survivors_end_the_attempt_and_are_listed(weak, monkeypatch):
    instance, best = known(*BRANCHING[0])
    monkeypatch.setattr(ELIMINATION, "most_edges", 400)
    monkeypatch.setattr(ELIMINATION, "most_edges_per_node", 0)
    attempt = eliminate(search := new_search(instance), math.inf)
    assert attempt.tolerance is None and attempt.tree.tree.nodes == 0 and search.lower_bound < best
    edges = attempt.survivors.edges
    assert 400 < len(edges) < instance.n * (instance.n - 1) / 2
    assert optimum(Instance.from_edges(edges, instance.lengths(edges), instance.n)) == best


def test_a_deep_tree_finds_the_optimum(weak):
    instance, best = known(*BRANCHING[0])
    search = new_search(instance)
    tree = new_tree(search)
    first = search.best.length
    assert tree.run(math.inf) and tree.tree.nodes > 5
    assert first > search.best.length == search.lower_bound == best


@pytest.mark.parametrize("source", BRANCHING)
def test_threads_share_the_tree(weak, monkeypatch, source):
    """Each thread waits with its first subproblem until the other has one."""
    reduced, best = known(*source)
    tree = new_tree(search := Search(reduced, 0, Workers(2)))
    monkeypatch.setattr(ELIMINATION, "most_open", 1)
    assert not tree.run(math.inf) and len(tree.tree._open) == 2
    monkeypatch.setattr(ELIMINATION, "most_open", 99)
    cut, threads, meeting = Subproblem.cut, set(), threading.Barrier(2, timeout=60)

    def cut_together(node, *rest):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            meeting.wait()
        assert search.lower_bound <= best
        return cut(node, *rest)

    monkeypatch.setattr(Subproblem, "cut", cut_together)
    assert tree.run(math.inf, threads=2) and len(threads) == 2
    assert search.best.length == search.lower_bound == best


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
    tree, branch = new_tree(search), Subproblem.branch

    def failing(node, workers):
        if tree.tree.nodes > 3:
            raise error
        return branch(node, workers)

    monkeypatch.setattr(Subproblem, "branch", failing)
    with nullcontext() if error is GiveUpError else pytest.raises(error):
        assert not tree.run(math.inf, threads=3)
    assert tree.incumbent.lower < tree.incumbent.cutoff


@pytest.mark.parametrize("source", BRANCHING)
def test_an_elimination_that_ran_out_of_work_goes_on(weak, source):
    """It stops at the root, and then at ever greater depths, with edges fixed on the way."""
    reduced, best = known(*source)
    search, attempt, trees = Search(reduced, 0, Workers(1)), None, []
    while (attempt := eliminate(search, 1e5 * 1.2 ** len(trees), earlier=attempt)).tree:
        trees.append(attempt.tree)
        assert search.lower_bound <= best and attempt.tolerance is None
    assert len(trees) > 3 and len(set(trees)) == 1 and trees[0].tree.nodes > 1
    assert (attempt.tolerance, search.best.length) == (0, best)


@pytest.mark.parametrize("fault", ["noise", "infinity", "cycling", "full table"])
def test_trouble_ends_in_no_proof_or_a_true_one(fault, monkeypatch):
    instance, best = known(*BRANCHING[0])
    simplex = relaxation.dual_simplex

    def faulty(lp, *rest):
        value = simplex(lp, *rest)[1]
        lp.variables.reduced[:] += {"noise": 0.3, "infinity": math.inf}[fault]
        return 1, value + 1e9  # it claims to have passed the cutoff

    if fault == "full table":
        monkeypatch.setattr(
            ELIMINATION, "spare_cuts", 2 - int(ELIMINATION.most_cuts_per_node * instance.n)
        )
    else:
        monkeypatch.setattr(
            relaxation, "dual_simplex", (lambda *_: (2, 0.0)) if fault == "cycling" else faulty
        )
    search = new_search(instance)
    proved = eliminate(search, 2e9).tolerance is not None
    assert search.lower_bound <= best and (
        not proved or (fault == "full table" and search.best.length == best)
    )


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("family", ["uniform", "lattice", "duplicates", "oneway"])
def test_the_safe_graph_holds_an_optimum_whatever_its_tour(family, task, alone, weak, monkeypatch):
    instance = generate(family, 15, 1)
    posed = constrained(instance, Constraints(**task))
    best = posed.tour_length(exact_tour(posed))
    monkeypatch.setattr("sparsify_plugin.graphs.methods.safe.PROBING_WORK", 0)
    graph = safe_graph(instance, **task)
    assert graph.holds(graph.tour) and graph.details["lower_bound"] <= best
    assert posed.tour_length(exact_tour(posed, graph.edges)) == best


def test_the_safe_graph_is_sparse_and_its_bound_is_close(alone):
    graph = sparsify(instance := Instance.from_coordinates(points(200)), "safe")
    assert graph.edges_per_node < 5 and graph.method == "safe"
    assert (
        0.99 * instance.tour_length(graph.tour)
        < graph.details["lower_bound"]
        <= instance.tour_length(graph.tour)
    )


@pytest.mark.parametrize("task", TASKS, ids=str)
@pytest.mark.parametrize("family", ["uniform", "lattice", "nonmetric", "oneway"])
def test_the_first_order_duals_alone_give_a_safe_graph(family, task, alone, monkeypatch):
    """The tour is a little too long, so the graph must hold a better one."""
    posed = constrained(instance := generate(family, 13, 1), Constraints(**task))
    best = exact_tour(posed)
    free = [i for i in range(1, 11) if not {2, 3} & set(best[i : i + 2].tolist())]
    tours = [np.r_[best[:i], best[i + 1], best[i], best[i + 2 :]] for i in free]
    second = reduce_task(posed).tour_in(min(tours, key=posed.tour_length))
    monkeypatch.setattr(ELIMINATION, "most_nodes", 0)
    monkeypatch.setattr(safe, "eliminate", lambda search, _: search.offer(second))
    graph = safe_graph(instance, **task)
    assert posed.tour_length(exact_tour(posed, graph.edges)) == posed.tour_length(best)
    assert graph.edges_per_node < 6 * (1 + graph.directed)


def test_a_safe_graph_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(ELIMINATION, "most_nodes", 0)
    monkeypatch.setattr(safe, "eliminate", lambda search, _: search.offer(np.arange(70)))
    monkeypatch.setattr("sparsify_plugin.proof.bound.survivors._MOST_SLOTS", 1000)
    with pytest.raises(InputError, match="hundreds of edges"):
        safe_graph(points(70))


def test_a_second_thread_changes_nothing_in_the_course_of_a_proof(first_order, monkeypatch):
    """It tries the other side of each branch, and shares the separation."""
    monkeypatch.setattr(ELIMINATION, "root_rounds", 0)
    monkeypatch.setattr(ELIMINATION, "node_rounds", 1)
    monkeypatch.setattr(ELIMINATION, "most_plain_rounds", 99)
    monkeypatch.setattr(ELIMINATION, "dominoes_within", 0)
    monkeypatch.setattr(first_order_root, "_has_slowed", lambda *_: True)
    logs = []
    for threads in (1, 2):
        search = new_search(uniform(120, 1), threads)
        core_graph(search)
        tree = BranchAndCut(search, ProofLog(), keep_ties=False, first_order=True)
        assert tree.run(math.inf) and tree.tree.nodes > 3
        logs.append(tree.log.steps)
    assert logs[0] == logs[1]


def test_a_subproblem_that_waits_may_keep_only_its_duals(weak, monkeypatch):
    monkeypatch.setattr(ELIMINATION, "most_inverse_entries", -1)
    instance, best = known(*BRANCHING[0])
    tree = new_tree(search := new_search(instance))
    assert tree.run(math.inf) and tree.tree.nodes > 5 and search.best.length == best


@pytest.mark.parametrize("threads", [1, 3])
def test_the_certificate_of_a_first_order_root_and_a_shared_tree(
    threads, first_order, tmp_path, monkeypatch
):
    monkeypatch.setattr(ELIMINATION, "root_rounds", 0)
    monkeypatch.setattr(first_order_root, "_has_slowed", lambda *_: True)
    monkeypatch.setattr(BUDGETS, "asked", Budget(0, 0))
    instance, path = uniform(170, 1), tmp_path / "proof.json"
    solution = solve(instance, "builtin", certificate=path, threads=threads)
    assert verify(instance, path) == solution.length and '"value"' in path.read_text()


def test_nodes_that_outlast_the_first_budget_are_finished(concorde, monkeypatch):
    monkeypatch.setattr(ELIMINATION, "promising_gap", math.inf)
    monkeypatch.setattr(BUDGETS, "before_search", 0)
    monkeypatch.setattr(BUDGETS, "asked", Budget(0, 0))
    monkeypatch.setattr(BUDGETS, "first_look", 1)
    solution = solve(uniform(100), "concorde", certify=True, threads=3)
    assert (solution.status, solution.proved_by) == ("optimal", "sparsifier")


def test_cancelling_ends_the_check_of_a_certificate(tmp_path, monkeypatch):
    stop, close_all = threading.Event(), steps._Checker.close_all
    monkeypatch.setattr(steps._Checker, "close_all", lambda *given: (stop.set(), close_all(*given)))
    with pytest.warns(SolverWarning, match="stopped first"):
        solution = solve(uniform(40), "builtin", certificate=tmp_path / "proof.json", cancel=stop)
    assert solution.status == "optimal" and not list(tmp_path.iterdir())


def test_larger_input_is_refused_at_once(alone):
    with pytest.raises(InputError, match="at most 5,000 cities"):
        solve(points(100_000), "builtin", certify=True)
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


@pytest.mark.parametrize("stop", ["time", "interrupt"])
def test_a_stop_keeps_the_bound(stop, monkeypatch, alone, weak):
    def stopped(node, workers):
        if stop == "interrupt":
            raise KeyboardInterrupt
        node._incumbent.search.workers.deadline = 0
        node._incumbent.spend(0)

    monkeypatch.setattr(Subproblem, "branch", stopped)
    with (
        pytest.raises(KeyboardInterrupt)
        if stop == "interrupt"
        else pytest.warns(SolverWarning) as caught
    ):
        solution = solve(uniform(200, 2), "builtin", certify=True, time_limit=6000)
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


@pytest.mark.parametrize(("few_per_node", "proved"), [(99, True), (1, False)])
def test_a_wide_gap_ends_the_attempt_only_if_many_edges_survive(few_per_node, proved, monkeypatch):
    monkeypatch.setattr(ELIMINATION, "few_per_node", few_per_node)
    attempt = eliminate(new_search(known(*BRANCHING[0])[0]), math.inf, widest_gap=0)
    assert (attempt.tolerance is not None) == proved
