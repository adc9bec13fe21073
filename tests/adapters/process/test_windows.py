"""What Windows does in its own way. `.ci/check-wheels` runs these under Wine."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from sparsify_plugin._basics import check_destination
from sparsify_plugin._basics.memory import usable_memory
from sparsify_plugin.errors import InputError

from ...support import python

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="this is not Windows")

START = "import numpy, adapters; xy = numpy.random.default_rng(0).random((3000, 2))\n"
# A thread stands in for the console, from which Ctrl-C also arrives on a thread of its own.
CTRL_C = """
import signal, threading
def press(): signal.raise_signal(signal.SIGINT)
"""


@pytest.mark.parametrize(
    ("call", "processes"),
    [
        ("solve(xy, 'lkh', 'full')", 1),
        ("solve_many([xy] * 2, 'lkh', 'full', jobs=2)", 5),  # loky has a process of its own
    ],
)
def test_no_process_outlives_a_killed_caller(lkh, tmp_path, call, processes):
    command = [sys.executable, "-c", f"{START}adapters.{call}"]
    caller = psutil.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)})
    while len(caller.children(recursive=True)) < processes:
        assert caller.poll() is None
        time.sleep(0.5)
    time.sleep(2)  # until the caller has taken charge of its child
    family = caller.children(recursive=True)
    caller.kill()
    _, alive = psutil.wait_procs(family, 60)
    for each in alive:
        each.kill()
    assert not alive


def test_ctrl_c_stops_lkh_and_removes_its_folder(lkh, tmp_path):
    script = (
        "from adapters._process.job import Job; run = Job.run\n"
        "Job.run = lambda *given: (threading.Timer(1, press).start(), run(*given))[1]\n"
        "adapters.solve(xy, 'lkh', 'full')"
    )
    ran = python("-c", START + CTRL_C + script, env=os.environ | {"TMPDIR": str(tmp_path)})
    assert "KeyboardInterrupt" in ran.stderr and not list(tmp_path.iterdir())


def test_ctrl_c_reaches_a_caller_that_waits_for_a_helper():
    script = (
        "from sparsify_plugin._runtime import Workers\n"
        "workers, started = Workers(2), threading.Event()\n"
        "def task():\n"
        "    if threading.current_thread() is threading.main_thread(): return started.wait()\n"
        "    started.set(); threading.Timer(0.5, press).start()\n"
        "    print(workers.cancelled.wait(60))\n"
        "workers.both(task, task)"
    )
    ran = python("-c", CTRL_C + script)
    assert ran.stdout == "True\n" and "KeyboardInterrupt" in ran.stderr


def test_a_pipe_gets_labels_in_utf_8(tmp_path):
    (tmp_path / "a.csv").write_text("name,x,y\nŁódź,0,0\n東京,3,4\nc,3,0\nd,0,4\n", "utf-8")
    command = [sys.executable, "-m", "sparsify_plugin", tmp_path / "a.csv"]
    printed = subprocess.run(command, capture_output=True, check=True).stdout.decode("utf-8")
    assert "Łódź" in printed and "東京" in printed


def test_the_size_of_the_memory_is_known():
    assert usable_memory() == psutil.virtual_memory().total


@pytest.mark.parametrize("name", ["open.csv", "what?.csv", "x" * 300], ids=lambda name: name[:9])
def test_an_output_that_cannot_be_written_is_refused_beforehand(tmp_path, name):
    import _winapi as api

    (tmp_path / "open.csv").touch()
    alone = api.CreateFile(
        str(tmp_path / "open.csv"), api.GENERIC_READ, 0, 0, api.OPEN_EXISTING, 0, 0
    )
    with pytest.raises(InputError, match="Cannot write"):
        check_destination(tmp_path / name)
    api.CloseHandle(alone)
    check_destination(tmp_path / "open.csv")
    check_destination(tmp_path / "new.csv")
    assert os.listdir(tmp_path) == ["open.csv"]
