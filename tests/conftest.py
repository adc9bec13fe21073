import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from adapters._process.job import Job
from adapters.solvers import SOLVERS
from sparsify_plugin._runtime import prepare_kernels
from sparsify_plugin.errors import SolverError
from sparsify_plugin.solving import pipeline
from sparsify_plugin.solving.budgets import BUDGETS, Budget

from .support import SHARED, require_concorde, require_lkh

# Without bytecode, each of the many child processes would compile its source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Where elkai does not build, a test that asks for LKH is skipped."""
    try:
        return (yield)
    except SolverError as error:
        if "LKH is not installed" in str(error):
            require_lkh()
        raise


@pytest.fixture(params=["lkh", "concorde"])
def solver(request):
    if request.param == "concorde":
        require_concorde()
    if request.param == "lkh":
        require_lkh()
    return request.param


@pytest.fixture(params=["lkh", "concorde", "builtin"])
def any_solver(request):
    if request.param == "concorde":
        require_concorde()
    if request.param == "lkh":
        require_lkh()
    return request.param


@pytest.fixture
def concorde():
    require_concorde()


@pytest.fixture
def lkh():
    require_lkh()


@pytest.fixture(scope="session")
def tsplib():
    if not (SHARED / "tsplib").is_dir():
        pytest.skip("no TSPLIB folder beside the checkout")
    return SHARED / "tsplib"


@pytest.fixture(scope="session")
def compiled():
    """For tests with a time limit, or a child process, which rebuilding a kernel would delay."""
    prepare_kernels()


@pytest.fixture
def children(monkeypatch):
    """The solvers whose child process has run, in order."""
    ran, run = [], Job.run
    monkeypatch.setattr(
        Job, "run", lambda job, name, *rest: ran.append(name) or run(job, name, *rest)
    )
    return ran


@pytest.fixture
def searches(monkeypatch):
    """The `Search` of each call."""
    made, new = [], pipeline.new_search
    monkeypatch.setattr(pipeline, "new_search", lambda *a: made.append(new(*a)) or made[-1])
    return made


@pytest.fixture
def solver_runs(solver, children, unproved):
    """For a test whose subject is the solver: it fails unless that ran."""
    yield
    assert SOLVERS[solver].title in children


@pytest.fixture
def unproved(monkeypatch):
    """No instance is small enough for the default call to prove it, so the later stages run."""
    monkeypatch.setattr("sparsify_plugin.solving.plan.TINY", 0)
    for name in ("before_search", "first_look"):
        monkeypatch.setattr(BUDGETS, name, 0)
    for name in ("unasked", "asked", "for_bound", "for_gap"):
        monkeypatch.setattr(BUDGETS, name, Budget(0, 0))
