"""What an install brings in, and the package beside a user's own code or without its extras."""

import os

import pytest
from packaging.requirements import Requirement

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
    "use",
    [
        "from adapters.pyconcorde import Problem; Problem.from_matrix([[0, 1], [1, 0]])",
        "from adapters.pyconcorde import Problem; Problem.from_tsp_file('a.tsp')",
        "from adapters import lkh; lkh.LKHProblem",
    ],
)
def test_a_problem_class_without_tsplib95_names_the_remedy(use):
    ran = python("-c", f"import sys; sys.modules['tsplib95'] = None; {use}")
    assert "pip install tsplib95" in ran.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("system", "machine", "version", "darwin", "expected"),
    [
        ("linux", "x86_64", "3.13", 0, {"elkai"}),
        ("linux", "x86_64", "3.14", 0, set()),
        ("linux", "aarch64", "3.12", 0, set()),
        ("linux", "ppc64le", "3.12", 0, {"numba"}),
        ("win32", "AMD64", "3.10", 0, {"elkai"}),
        ("win32", "ARM64", "3.13", 0, {"numba"}),
        ("darwin", "arm64", "3.13", 24, {"elkai"}),
        ("darwin", "arm64", "3.13", 22, set()),
        ("darwin", "x86_64", "3.11", 23, {"elkai"}),
        ("darwin", "x86_64", "3.12", 23, set()),
        ("freebsd14", "amd64", "3.11", 0, {"numba"}),
    ],
)
def test_what_a_plain_install_requires(system, machine, version, darwin, expected):
    project = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text())["project"]
    there = {
        "sys_platform": system,
        "platform_machine": machine,
        "python_version": version,
        "platform_version": f"Darwin Kernel Version {darwin}.6.0" if darwin else "#1 SMP",
    }
    requirements = map(Requirement, project["dependencies"])
    names = {each.name for each in requirements if not each.marker or each.marker.evaluate(there)}
    assert names & {"elkai", "numba", "tsplib95"} == expected


@pytest.mark.parametrize(("name", "ours"), [("adapters", "errors"), ("evaluation", "tables")])
def test_a_users_folder_of_the_same_name_still_imports(name, ours, tmp_path):
    (tmp_path / name).mkdir()
    (tmp_path / name / "mine.py").write_text("ANSWER = 42\n")
    (tmp_path / "main.py").write_text(f"from {name} import mine, {ours}\nprint(mine.ANSWER)\n")
    ran = python("main.py", cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)})
    assert ran.stdout.split() == ["42"], ran.stderr
