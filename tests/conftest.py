import pytest
from hypothesis import HealthCheck, settings

from adapters import solve
from evaluation.families import generate
from sparsify_plugin.methods.ahead import compile_everything

from .support import SHARED, require_concorde

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(params=["lkh", "concorde"])
def solver(request):
    if request.param == "concorde":
        require_concorde()
    return request.param


@pytest.fixture(params=["lkh", "concorde", "builtin"])
def any_solver(request):
    if request.param == "concorde":
        require_concorde()
    return request.param


@pytest.fixture
def concorde():
    require_concorde()


@pytest.fixture(scope="session")
def tsplib():
    if not (SHARED / "tsplib").is_dir():
        pytest.skip("no TSPLIB folder beside the checkout")
    return SHARED / "tsplib"


@pytest.fixture(scope="session")
def compiled():
    """For tests with a time limit, or a child process, which compilation would eat up."""
    compile_everything()
    solve(generate("uniform", 320), runs=1, trials=1, bound=True)
