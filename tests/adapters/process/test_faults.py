"""Signals go only to processes that the test itself started, or to their children."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import joblib
import psutil
import pytest

from adapters import SolverWarning, solve
from adapters._process import supervisors

from ...support import python, uniform

if sys.platform == "win32":
    pytest.skip("Windows has test_windows.py instead", allow_module_level=True)

pytestmark = pytest.mark.usefixtures("compiled")
# A job that a shell starts in the background ignores SIGINT, and so would its children.
START = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
START += "import numpy, adapters; xy = numpy.random.default_rng(0).random((3000, 2));"


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def start(tmp_path):
    """Start a script, and wait until it has descendants `depth` generations down."""
    started = []

    def start(script, depth=2):
        environment = {**os.environ, "TMPDIR": str(tmp_path)}
        command = [sys.executable, "-c", START + script]
        started.append(
            parent := subprocess.Popen(
                command, env=environment, cwd=tmp_path, stderr=subprocess.PIPE, text=True
            )
        )

        def family():
            level = [psutil.Process(parent.pid)]
            with suppress(psutil.NoSuchProcess):
                for _ in range(depth):
                    level = [child for process in level for child in process.children()]
                return level and psutil.Process(parent.pid).children(recursive=True)

        return parent, wait_for(family)

    yield start
    for parent in started:
        parent.kill()
        parent.communicate()


@pytest.mark.parametrize("limit", [None, 500])
@pytest.mark.parametrize("fault", ["interrupt", "parent", "supervisor", "solver"])
def test_nothing_is_left_behind(start, tmp_path, solver, fault, limit):
    parent, family = start(f"adapters.solve(xy, {solver!r}, 'full', time_limit={limit})")
    supervisor, child = family
    assert not any(
        "numba" in region.path or "pandas" in region.path for region in child.memory_maps()
    )
    victim = {"supervisor": supervisor, "solver": child}.get(fault, parent)
    victim.send_signal(signal.SIGINT if fault == "interrupt" else signal.SIGKILL)
    errors = parent.communicate(timeout=60)[1]
    assert {"interrupt": "KeyboardInterrupt", "parent": ""}.get(fault, "SolverError") in errors
    wait_for(lambda: all(map(gone, family)) and not list(tmp_path.iterdir()))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_batch_leaves_nothing_behind(lkh, start, tmp_path, number):
    parent, family = start("adapters.solve_many([xy] * 9, graph='full', jobs=2)", depth=3)
    parent.send_signal(number)
    assert parent.wait(60) != 0
    wait_for(lambda: all(map(gone, family)) and not list(tmp_path.iterdir()))


def test_a_batch_cleans_up_for_a_worker_that_died_with_its_supervisor(lkh, start, tmp_path):
    parent, _ = start("adapters.solve_many([xy] * 2, graph='full', jobs=2)", depth=3)
    folders = list(tmp_path.iterdir())
    workers = [child for child in psutil.Process(parent.pid).children() if child.children()]
    victims = [*workers, *(supervisor for worker in workers for supervisor in worker.children())]
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for victim in victims:
            with suppress(psutil.NoSuchProcess):
                victim.send_signal(number)
    wait_for(lambda: not any(folder.exists() for folder in folders))
    assert folders and parent.poll() is None


@pytest.mark.parametrize("fault", ["interrupt", "parent", "member"])
def test_a_shared_tree_leaves_nothing_behind(start, tmp_path, concorde, fault):
    script = (
        "from adapters.solvers.concorde import launch; weak = 0, 1e4, 1e5;"
        "launch.EFFORTS = [(1e9, [weak], weak)];"
        "from sparsify_plugin.solving.budgets import BUDGETS, Budget;"
        "BUDGETS.asked = Budget(0, 0); BUDGETS.first_look = 0;"
        "adapters.solve(xy[:700], 'concorde', certify=True, threads=2)"
    )
    parent, family = start(script, depth=3)
    if fault == "member":  # the plain call then takes over, in a new process
        family[-1].kill()
        wait_for(lambda: all(map(gone, family[1:])))
        assert parent.poll() is None
    parent.send_signal(signal.SIGINT if fault == "interrupt" else signal.SIGKILL)
    wait_for(lambda: all(map(gone, family)) and not list(tmp_path.iterdir()))


def test_a_crash_of_concorde_does_not_hang(start, concorde):
    parent, (_, child) = start("adapters.solve(xy, 'concorde', 'full')")
    wait_for(lambda: child.cpu_times().user > 0.3)
    child.send_signal(signal.SIGSEGV)
    assert "SolverError: Concorde" in parent.communicate(timeout=60)[1]


def test_ctrl_c_stops_the_papers_method(tmp_path):
    script = (
        "import sparsify_plugin as s, os; s.sparsify(xy[:50], 'frequency');"
        "from sparsify_plugin.graphs.frequency import exact; sweep = exact._sweep_all;"
        "exact._sweep_all = lambda *a: (os.kill(os.getpid(), 2), sweep(*a));"
        "s.sparsify(numpy.vstack((xy, xy + 1)), 'frequency', samples='all')"
    )
    assert "KeyboardInterrupt" in python("-c", START + script).stderr


@pytest.mark.parametrize("graph", ["auto", "full", "frequency"])
@pytest.mark.parametrize("limit", [0, 0.7])
def test_a_time_limit_ends_the_call_with_a_tour(solver, graph, limit):
    endless = {"target": 0} if solver == "lkh" else {"certify": True}
    with pytest.warns(SolverWarning, match="time limit"):
        solution = solve(instance := uniform(4000), solver, graph, time_limit=limit, **endless)
    assert solution.status == "time_limit"
    assert (
        solution.length
        == instance.tour_length(solution.tour)
        < instance.tour_length(range(4000)) / 10
    )


def length(seed):
    solution = solve(uniform(40, seed), graph="full", runs=1)
    assert solution.found_by == "lkh"
    return solution.length


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_threads_and_worker_processes(lkh):
    expected = list(map(length, range(6)))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(length, range(6))) == expected
    for kind in ("fork", "spawn"):
        with multiprocessing.get_context(kind).Pool(2) as pool:
            assert pool.map(length, range(6)) == expected
    assert joblib.Parallel(2)(map(joblib.delayed(length), range(6))) == expected


def test_an_idle_supervisor_that_has_left_is_replaced(lkh):
    expected, idle = length(0), supervisors.acquire()
    idle.process.terminate()
    idle.process.wait()
    supervisors.release(idle)
    assert length(0) == expected and idle not in supervisors._idle


def test_an_unguarded_script_in_a_read_only_folder_with_a_notebooks_streams(lkh, tmp_path):
    (tmp_path / "script.py").write_text(
        f"{START}\nimport asyncio, io, sys\nsys.stdout = sys.stderr = io.StringIO()\n"
        "async def cell(): return adapters.solve(xy[:40], graph='full', verbose=True).found_by\n"
        "batch = adapters.solve_many([xy[:9]] * 3, graph='full', jobs=2)\n"
        "print(asyncio.run(cell()),"
        "sum(s.found_by == 'lkh' for s in batch), file=sys.__stdout__)\n"
    )
    tmp_path.chmod(0o555)
    assert python("script.py", cwd=tmp_path).stdout == "lkh 3\n"
    assert os.listdir(tmp_path) == ["script.py"]
