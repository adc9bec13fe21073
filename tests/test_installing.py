"""The package beside a user's own code, and without elkai."""

import os
import sys

import pytest

from adapters.solvers import lkh
from sparsify_plugin.errors import SolverError

from .support import ROOT, python

WITHOUT_ELKAI = """
import sys
sys.modules["elkai"] = None
import numpy as np
import adapters.elkai
from adapters import solve
points = np.random.default_rng(0).random((160, 2))
solution = solve(points)
tour = adapters.elkai.Coordinates2D(dict(enumerate(map(tuple, points * 1e4)))).solve_tsp()
print(solution.solver, len(set(solution.tour)), len(set(tour)))
solve(points[:5], "lkh")
"""


def test_without_elkai_the_default_call_runs_and_lkh_says_why_not(compiled):
    ran = python("-c", WITHOUT_ELKAI)
    assert ran.stdout.split() == ["builtin", "160", "160"]
    assert "SolverError: LKH is not installed" in ran.stderr


@pytest.mark.parametrize(
    ("version", "remedy"), [((3, 13, 9), "pip install 'elkai"), ((3, 14, 0), "does not build on")]
)
def test_the_remedy_for_a_missing_lkh_suits_the_python(version, remedy, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SolverError, match=remedy):
        patch.setitem(sys.modules, "elkai", None)
        patch.setattr(sys, "version_info", version)
        lkh.lkh_library()


def test_elkai_is_required_only_where_it_builds():
    marker = "python_version < '{}.{}'".format(*lkh.NO_ELKAI_FROM)
    assert marker in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize(("name", "ours"), [("adapters", "errors"), ("evaluation", "tables")])
def test_a_users_folder_of_the_same_name_still_imports(name, ours, tmp_path):
    (tmp_path / name).mkdir()
    (tmp_path / name / "mine.py").write_text("ANSWER = 42\n")
    (tmp_path / "main.py").write_text(f"from {name} import mine, {ours}\nprint(mine.ANSWER)\n")
    ran = python("main.py", cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)})
    assert ran.stdout.split() == ["42"], ran.stderr
