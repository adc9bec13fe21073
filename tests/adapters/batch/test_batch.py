import multiprocessing
import os
import signal
import threading

import pytest

from adapters import Failure, InputError, SolverError, solve, solve_many
from adapters._process.parallel import run_tasks, threads_per_task
from evaluation.compare import main as compare
from evaluation.runs.rows import read_rows

from ...support import points, tsplib_text, uniform

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_keep_their_order_and_failures_their_place(jobs):
    no_roads = [[0, *[float("inf")] * 3], *([float("inf"), 1, 1, 1] for _ in range(3))]
    sources = [points(90), "absent.tsp", points(8), no_roads, uniform(30)]
    results = solve_many(iter(sources), jobs=jobs, runs=2)
    assert [result.length for result in results[::2]] == [
        solve(s, runs=2).length for s in sources[::2]
    ]
    for index in (1, 3):
        assert isinstance(results[index], Failure) and results[index].index == index
        assert isinstance(results[index].error, InputError)


def fragile(number):
    return os._exit(1) if number == 2 else number * 10


def test_a_dying_worker_fails_its_own_task_only():
    outcomes = dict(run_tasks(fragile, range(7), jobs=2))
    assert isinstance(outcomes.pop(2), Exception)
    assert outcomes == {number: number * 10 for number in (0, 1, 3, 4, 5, 6)}


def test_jobs_share_the_cores_and_bad_options_fail_at_once():
    assert threads_per_task(os.cpu_count(), None) == 1
    with pytest.raises(InputError, match="another process"):
        solve_many([points(9)], jobs=2, cancel=threading.Event())
    for options in ({"jobs": 0}, {"colour": 1}, {"runs": 0}, {"scheduler": "no such://address"}):
        with pytest.raises(InputError):
            solve_many([points(9)], **options)


def test_a_wrong_address_leaves_no_client_behind():
    pytest.importorskip("distributed")
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="Check the address"):
        solve_many([points(9)], scheduler="no such://address")
    assert "IO loop" not in {thread.name for thread in set(threading.enumerate()) - before}


def test_a_cluster_that_loses_a_worker_and_shares_no_files(lkh, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(tmp_path / "workers"),
    ) as cluster:
        monkeypatch.chdir(
            tmp_path
        )  # the workers stay behind, so relative paths mean nothing to them
        for seed in range(40):
            (tmp_path / f"{seed}.tsp").write_text(
                tsplib_text(uniform(40, seed).coordinates.tolist())
            )

        def sources():
            for seed in range(40):
                if seed == 36:
                    os.kill(cluster.workers[0].pid, signal.SIGKILL)
                yield f"{seed}.tsp"

        results = solve_many(sources(), scheduler=cluster.scheduler_address)
        assert [each.error for each in results if each.status == "error"] == []
        assert [result.length for result in results] == [
            solve(uniform(40, s)).length for s in range(40)
        ]
        words = "0.tsp --seeds 1 --experiments plain --out out --scheduler"
        assert compare([*words.split(), cluster.scheduler_address]) == 0
    rows = read_rows(tmp_path / "out/results.csv")
    assert len(rows) == 4 and "error" not in set(rows["outcome"])


def test_a_lost_scheduler_ends_the_call_and_loses_no_finished_result():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:

        def sources():
            for seed in range(50):
                if seed == 40:
                    cluster.close()
                yield points(9, seed)

        results = solve_many(sources(), "builtin", scheduler=cluster.scheduler_address)
    failed = [each for each in results if isinstance(each, Failure)]
    assert len(results) == 50 and 10 <= len(failed) <= 42
    assert all(isinstance(each.error, SolverError) for each in failed)
    assert "went away" in str(failed[-1].error)


def test_a_daemon_can_ask_for_jobs(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    results = solve_many([points(9)] * 3, "builtin", jobs=2)
    assert [each.status for each in results] == ["optimal"] * 3
