"""Large instances, with the sizes scaled down."""

import math
import os
import signal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import solve
from adapters._process import parallel
from evaluation.families import generate
from sparsify_plugin import Instance, load, load_tour
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.problem.fixed_edges import keeps_fixed
from sparsify_plugin.search.candidates.neighbours import nearest_only
from sparsify_plugin.search.decomposition import passes
from sparsify_plugin.search.decomposition.changes import change_of, with_changes
from sparsify_plugin.search.decomposition.subproblems import (
    Outcome,
    Subproblem,
    cut_out,
    improved_tour,
)
from sparsify_plugin.search.parameters import DECOMPOSITION
from sparsify_plugin.search.search import Search

from ...support import points, python, uniform


@pytest.fixture
def small_cells(monkeypatch):
    sizes = {"edges": 300, "roomy_edges": 540, "long_edges": 150}
    for name, value in (sizes | {"wave": 3}).items():
        monkeypatch.setattr(DECOMPOSITION, name, value)
    monkeypatch.setattr(DECOMPOSITION, "factors", ((0, 1), (1, 1)))
    for size_class in ("LARGE", "HUGE"):
        monkeypatch.setattr(passes, size_class, 500)


@pytest.mark.parametrize(
    ("kind", "task"),
    [
        ("uniform", {}),
        ("clustered", {"closed": False}),
        ("duplicates", {"closed": False}),
        ("duplicates", {"start": 0, "end": 1, "fixed_edges": [(5, 6)]}),
        ("globe", {"start": 0, "end": 1, "fixed_edges": [(5, 6)]}),
    ],
)
def test_cells_come_close_to_one_population(kind, task, request):
    globe = Instance.from_coordinates((points(1200) - 0.5) * [170, 360], "haversine")
    instance = globe if kind == "globe" else generate(kind, 1200)
    whole = solve(instance, "builtin", **task)
    request.getfixturevalue("small_cells")
    one, two = (solve(instance, threads=threads, **task) for threads in (1, 2))
    assert one.graph.method == "cells" and one.graph.holds(one.tour)
    assert np.array_equal(one.tour, two.tour) and one.length < 1.02 * whole.length


@pytest.mark.parametrize(("seconds_per_tour", "roomy"), [(10, False), (0.1, True)])
def test_passes_follow_the_measured_speed(small_cells, clock, monkeypatch, seconds_per_tour, roomy):
    cells = []

    def timed(cell, _):
        cells.append(cell)
        clock.now += seconds_per_tour * cell.tours
        return Outcome()

    monkeypatch.setattr(passes, "improved_tour", timed)
    search = Search(uniform(1080), 0, Workers(1, deadline=clock.now + 6000))
    passes.Decomposition(search).run()
    assert cells[0].tours == DECOMPOSITION.first_in_time < cells[-1].tours
    assert (cells[-1].tours == DECOMPOSITION.most_tours) == roomy
    assert (len(cells[-1].tour) > 400) == roomy


@pytest.mark.parametrize(("seconds", "is_polished"), [(10, True), (80, False)])
def test_a_slow_start_leaves_the_rest_of_the_time_for_the_result(
    clock, monkeypatch, seconds, is_polished
):
    polishings, greedy_on = [], passes.greedy_on

    def slow(*arguments):
        clock.now += seconds
        return greedy_on(*arguments)

    monkeypatch.setattr(passes, "greedy_on", slow)
    monkeypatch.setattr(passes, "polished", lambda _, tour, *rest: polishings.append(rest) or tour)
    monkeypatch.setattr(passes, "improved_tour", lambda *_: Outcome())
    search = Search(uniform(300), 0, Workers(1, deadline=clock.now + 100))
    passes.Decomposition(search).run()
    assert bool(polishings) == is_polished and search.graph.holds(search.best.tour)


@given(seed=st.integers(0, 999))
def test_any_changes_of_cells_go_back_into_one_tour(seed):
    random, space = np.random.default_rng(seed), uniform(60).space
    tour, changes = random.permutation(60), []
    for places in np.split(random.permutation(60), 3):
        cities, part, own = cut_out(space, tour, np.sort(places))
        assert keeps_fixed(part, own)
        if (better := improved_tour(Subproblem(part, own, 16, seed, math.inf)).tour) is not None:
            changes.append(change_of(cities, own, better))
    mended = with_changes(space, tour, changes, nearest_only(space, 5, Workers(1)))
    assert uniform(60).tour_length(mended) < uniform(60).tour_length(tour)


def test_cells_on_a_cluster_that_loses_a_worker(small_cells, compiled, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(DECOMPOSITION, "wave", 99)
    expected, sizes, send = solve(uniform(1500)), [], parallel.on_cluster
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:

        def watched(client, function, cells, workers):
            sizes.extend(len(cell.space.data) for cell in cells)
            for count, result in enumerate(send(client, function, cells, workers)):
                if count == 0 and len(sizes) == 6:
                    os.kill(cluster.workers[0].pid, signal.SIGKILL)
                yield result

        monkeypatch.setattr(parallel, "on_cluster", watched)
        solution = solve(uniform(1500), scheduler=cluster.scheduler_address)
    assert np.array_equal(solution.tour, expected.tour) and len(sizes) == 18 and max(sizes) < 500


def test_ctrl_c_writes_the_best_tour_and_the_next_call_carries_on(tmp_path, compiled):
    np.save(tmp_path / "a.npy", points(30_000))
    script = (
        "import signal; from adapters import cli;"
        "from sparsify_plugin.search.decomposition import passes;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "passes.Decomposition._put_back = lambda *_: signal.raise_signal(signal.SIGINT);"
        "raise SystemExit(cli.main('a.npy -o a.tour'.split()))"
    )
    stopped = python("-c", script, cwd=tmp_path)
    assert stopped.returncode == 1 and "--initial-tour a.tour" in stopped.stderr
    instance, tour = load(tmp_path / "a.npy"), load_tour(tmp_path / "a.tour")
    assert instance.tour_length(tour) < 1.08 * 0.7124 * 30_000**0.5
    target = 0.99 * instance.tour_length(tour)
    assert solve(instance, initial_tour=tour, target=target).length <= target


def test_lkhs_total_time_limit_ends_the_decomposition(lkh, small_cells, monkeypatch):
    monkeypatch.setattr(passes, "improved_tour", lambda *_: pytest.fail("time was up"))
    solution = solve(uniform(1000), lkh_parameters={"TOTAL_TIME_LIMIT": 0})
    assert solution.status == "heuristic"
