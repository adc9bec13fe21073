"""Every claim of a `Solution`, against enumeration in fractions, whatever the range of lengths.

`python -m tests.sparsifier.solving.test_ranges 20000` runs that many cases.
"""

import math
import sys
import warnings
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adapters
from adapters import NoTourError, safe_graph, solve
from adapters.solvers.concorde.child.files import NO_TOUR
from adapters.solvers.concorde.launch import Outcome
from evaluation.families import generate
from sparsify_plugin import Instance, lower_bound
from sparsify_plugin.problem.narrowing import narrowed, widened

from ... import naive
from ...support import pairs, points, random_matrix, uniform

STAND_INS = [10**6, 999_999_999, 10**9, 2**31 - 1, 10**12, 10**15, 10**18, 2**63 - 1, 2**63]


def draw(seed):
    """A matrix of Python numbers, and a task on it."""
    random = np.random.default_rng(seed)
    n = int(random.integers(3, 8))
    ordinary = [
        lambda: int(random.integers(1, 100)),
        lambda: int(random.integers(-50, 1000)),
        lambda: float(random.random() * 100),
        lambda: float(random.normal() * 1e-9),
        lambda: float(10 ** random.uniform(-12, 3)),
    ][random.choice(5, p=[0.4, 0.2, 0.2, 0.1, 0.1])]
    huge = [STAND_INS[i] for i in random.choice(len(STAND_INS), random.choice([1, 1, 2, 3]))]
    huge += [math.inf] * (random.random() < 0.2) + [-huge[0]] * (random.random() < 0.05)
    share, detail = random.choice([0, 0.05, 0.3, 0.6, 0.9]), int(random.random() < 0.15)

    def entry():
        if random.random() >= share:
            return ordinary()
        return huge[random.integers(len(huge))] + detail * int(random.integers(50))

    rows = [[0 if a == b else entry() for b in range(n)] for a in range(n)]
    if random.random() < 0.5:
        rows = [[rows[min(a, b)][max(a, b)] for b in range(n)] for a in range(n)]
    ends = [{}, {}, {"closed": False}, {"closed": False, "start": 2}, {"start": 0, "end": 1}]
    task = {**ends[random.integers(5)], "fixed_edges": [(1, 2)] * (random.random() < 0.3)}
    return rows, task, random


def exact_length(rows, tour, closed):
    legs = [rows[a][b] for a, b in pairwise([*tour, *tour[:closed]])]
    return math.inf if math.inf in legs else sum(map(Fraction, legs))


def optimum(rows, task, directed, graph=None):
    exact = [[x if x == math.inf else Fraction(x) for x in row] for row in rows]
    if graph is not None:
        kept = pairs(graph) | (set() if directed else {(b, a) for a, b in pairs(graph)})
        exact = [
            [x if (a, b) in kept else math.inf for b, x in enumerate(row)]
            for a, row in enumerate(exact)
        ]
    closed = task.get("closed", "end" not in task)
    return naive.best_route(
        exact, closed, task.get("start"), task.get("end"), task["fixed_edges"], directed
    )


def check(seed, solvers):
    """Return the status. Half of the cases keep the dynamic programme out."""
    rows, task, random = draw(seed)
    instance, solver = Instance.from_matrix(rows, no_road=math.inf), solvers[seed % len(solvers)]
    graph = ["auto", "auto", "full", "knn", "evolved", "safe"][random.integers(6)]
    options = {"bound": bool(random.integers(2)), "certify": bool(random.integers(2))}
    best, small = optimum(rows, task, instance.directed), int(random.choice([4, 13]))
    with warnings.catch_warnings(), patch("sparsify_plugin.solving.plan.TINY", small):
        warnings.simplefilter("ignore", adapters.SolverWarning)
        try:
            found = solve(instance, solver, graph, **task, **options)
        except NoTourError as error:
            assert best == math.inf or "may be none" in str(error)
            return "no tour"
        safe = safe_graph(instance, **task) if seed % 5 == 0 and "concorde" in solvers else None
    true = exact_length(rows, found.tour.tolist(), task.get("closed", "end" not in task))
    last_digit = 0 if instance.integral else Fraction(math.ulp(found.length))
    assert abs(Fraction(found.length) - true) <= last_digit
    slack = Fraction(found.tolerance) + last_digit
    assert found.lower_bound is None or found.lower_bound <= best + last_digit
    if found.status == "optimal":
        assert true - slack <= best
    if found.status == "optimal_on_graph":
        assert true - slack <= optimum(rows, task, instance.directed, found.graph)
    assert found.tolerance <= 1e-3 * abs(found.length) or found.status == "heuristic"
    if graph == "auto" and small == 13:
        assert (found.status, found.tolerance) == ("optimal", 0) and true - last_digit <= best
    if found.graph is not None:
        assert np.array_equal(found.graph.weights, instance.lengths(found.graph.edges))
    if safe is not None:
        assert optimum(rows, task, instance.directed, safe) <= best + last_digit
    if task == {"fixed_edges": []}:
        assert lower_bound(instance) <= best + last_digit
    return found.status


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_every_claim(first, concorde, children):
    statuses = {check(seed, ["lkh", "concorde", "builtin"]) for seed in range(first, first + 100)}
    assert {"optimal", "heuristic"} <= statuses and set(children) == {"LKH", "Concorde"}


@pytest.mark.parametrize("huge", [10**9, 10**15, sys.maxsize, 1e30])
@pytest.mark.parametrize("task", [{}, {"closed": False}, {"fixed_edges": [(3, 4)]}], ids=str)
@pytest.mark.parametrize("share", [0.01, 0.7])
@pytest.mark.parametrize("prover", ["sparsifier", "concorde"])
def test_a_stand_in_is_as_exact_as_no_road(concorde, huge, task, share, prover, request):
    random = np.random.default_rng(0)
    lengths, absent = random.integers(1, 100, (30, 30)), random.random((30, 30)) < share
    absent[3, 4] = False
    best = solve(np.where(absent, np.inf, lengths), "concorde", certify=True, **task).length
    if prover == "concorde":
        request.getfixturevalue("unproved")
    found = solve(np.where(absent, huge, lengths), "concorde", certify=True, **task)
    assert found.proved_by == prover
    assert (found.length, found.status, found.tolerance, found.lower_bound) == (
        best,
        "optimal",
        0,
        best,
    )


def test_a_stand_in_hides_no_direction():
    ring, i = np.full((8, 8), 10**9), np.arange(8)
    ring[i, (i + 1) % 8], ring[(i + 1) % 8, i] = 900, 100
    assert solve(ring).length == 800 and solve(ring + 0.5).length == 804


@given(seed=st.integers(0, 10**6))
def test_narrowed_lengths_rank_tours_alike(seed):
    random = np.random.default_rng(seed)
    lengths = random.choice([0, 0, 10**7, 2 * 10**7, 10**13], 40) + random.integers(-9, 99, 40)
    small, tiers = narrowed(lengths.astype(float), 6)
    assert len(tiers) == 2 and small.max() < 10**7
    for rows in random.integers(0, 40, (20, 6)):
        assert widened(Fraction(small[rows].sum()), tiers) == lengths[rows].sum()


@pytest.mark.parametrize("graph", ["auto", "frequency"])
def test_the_graph_of_an_open_path_holds_no_shorter_one(concorde, graph):
    instance = Instance.from_coordinates(points(120) * 1000, "EUC_2D")
    found = solve(instance, "concorde", graph, closed=False, certify=False)
    assert found.length == solve(instance, "concorde", found.graph.edges, closed=False).length


def test_only_the_tour_of_a_finished_proof_gets_its_status(concorde, monkeypatch):
    def gives_up(search, given, reports):
        reports.tour(given.start)
        return Outcome(NO_TOUR)

    monkeypatch.setattr("adapters.solvers.concorde.sparse.launch", gives_up)
    with pytest.warns(adapters.SolverWarning, match="No proof"):
        assert solve(uniform(40), "concorde", "knn").status == "heuristic"


def test_a_proof_that_says_nothing_warns(concorde):
    matrix = np.where(random_matrix(20) < 500, 1, -1) * random_matrix(20, 1) * 1e15 / 7
    matrix -= solve(matrix, "concorde", "full").length / 20
    with pytest.warns(adapters.SolverWarning, match="rounded lengths"):
        found = solve(matrix, "concorde", "full")
    assert found.tolerance > 0 and (found.status, found.proved_by) == ("heuristic", None)


@pytest.mark.parametrize("task", [{}, {"closed": False}, {"start": 1, "end": 0}], ids=str)
@pytest.mark.parametrize("n", [7, 13])
def test_every_solver_proves_13_cities(any_solver, n, task):
    for instance in (uniform(n), generate("oneway", n)):
        assert solve(instance, any_solver, **task).status == "optimal"


if __name__ == "__main__":
    seen = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            seen[check(seed, ["lkh", "concorde", "builtin"])] += 1
        except Exception as error:
            print(seed, repr(error)[:150], error.__traceback__.tb_next.tb_lineno, flush=True)
            seen["failed"] += 1
    print(dict(seen))
