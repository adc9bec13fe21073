"""Who proves what for each kind of request, and within which budgets."""

import numpy as np
import pytest

from adapters import solve
from sparsify_plugin.proof.exact import ELIMINATION, proving
from sparsify_plugin.solving.budgets import BUDGETS, Budget

from ...support import python, uniform

CERTIFY = {"certify": True}


@pytest.fixture
def tiny_budgets(monkeypatch):
    for name in ("before_search", "first_look"):
        monkeypatch.setattr(BUDGETS, name, 3e5)
    for name in ("asked", "unasked"):
        monkeypatch.setattr(BUDGETS, name, Budget(0, 3e5))


def test_the_budget_counts_work_and_not_time(tiny_budgets):
    one, two = (solve(uniform(100, 1), "builtin", threads=threads) for threads in (1, 2))
    assert (one.status, one.proved_by) == ("heuristic", None)
    assert np.array_equal(one.tour, two.tour) and one.lower_bound == two.lower_bound


def test_a_budget_grows_with_the_work_of_the_search(tiny_budgets, monkeypatch):
    monkeypatch.setattr(BUDGETS, "asked", Budget(times_search=1e4, least=0))
    assert solve(uniform(100, 1), "builtin").status == "optimal"


def test_concorde_gets_what_is_left(concorde, children, tiny_budgets, monkeypatch):
    monkeypatch.setattr(ELIMINATION, "promising_gap", 0)
    solvers = ("lkh", "concorde", "builtin")
    found = [solve(uniform(100, 1), solver, certify=True) for solver in solvers]
    assert [each.proved_by for each in found] == ["concorde", "concorde", "sparsifier"]
    assert len({(each.length, each.status) for each in found}) == 1
    assert children.count("Concorde") == 2


@pytest.mark.parametrize("n", [100, 200])
def test_concordes_default_call_proves_where_that_is_quicker(concorde, children, n):
    solution = solve(uniform(n, 1), "concorde")
    assert (solution.status, solution.proved_by) == ("optimal", "sparsifier") and not children


@pytest.mark.parametrize("options", [CERTIFY, {"bound": True}])
def test_one_tree_serves_all_stages(tiny_budgets, monkeypatch, options):
    trees, new = [], proving.BranchAndCut
    monkeypatch.setattr(proving, "BranchAndCut", lambda *given: trees.append(1) or new(*given))
    assert solve(uniform(100, 1), "builtin", **options).gap < 0.005
    assert len(trees) == 1


def test_a_small_proof_loads_no_solver_and_no_process(compiled):
    script = (
        "import sys, adapters;"
        "print(adapters.solve([(x, x * x % 101) for x in range(30)]).status, *sys.modules)"
    )
    status, *loaded = python("-c", script).stdout.split()
    unwanted = ("adapters._process", "adapters.solvers.lkh", "adapters.solvers.concorde")
    assert status == "optimal" and not [name for name in loaded if name.startswith(unwanted)]
