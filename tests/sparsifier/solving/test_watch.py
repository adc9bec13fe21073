"""`callback`, `cancel`, the log and the progress of a proof."""

import io
import logging
import sys
import threading
from itertools import pairwise

import numpy as np
import pytest
import tqdm

from adapters import InputError, SolverError, SolverWarning, solve
from adapters._process import supervisors
from evaluation.families import generate

from ...support import uniform

STAGES = {
    "reduction": {"solver": "builtin"},
    "graph": {"solver": "builtin", "graph": "knn"},
    "search": {"solver": "builtin"},
    "bound": {"solver": "builtin", "gap": 0},
    "proof": {"solver": "builtin", "certify": True},
    "lkh": {"solver": "lkh", "graph": "full"},
    "concorde": {"solver": "concorde", "graph": "full"},
}


@pytest.mark.parametrize("task", [{}, {"start": 7, "closed": False}], ids=str)
@pytest.mark.parametrize("family", ["uniform", "oneway"])
def test_the_progress_is_in_the_users_terms(family, task):
    instance, seen = generate(family, 80), []
    found = solve(instance, "builtin", bound=True, callback=seen.append, **task)
    assert (seen[0].length, seen[0].tour, seen[0].gap) == (None, None, None)
    assert (seen[-1].stage, seen[-1].length, seen[-1].gap) == ("done", found.length, found.gap)
    toured = [now for now in seen if now.tour is not None]
    assert len(toured) > 1 and all(a.length >= b.length for a, b in pairwise(toured))
    for now in toured:
        legs = np.column_stack((now.tour, np.roll(now.tour, -1)))[: 79 if task else 80]
        assert instance.lengths(legs).sum() == pytest.approx(now.length)
        assert now.tour[0] == task.get("start", 0) and (now.lower_bound or 0) <= found.length


def test_watching_changes_nothing_and_happens_on_the_callers_thread():
    threads = set()
    watched = solve(
        uniform(300), "builtin", threads=2, callback=lambda _: threads.add(threading.get_ident())
    )
    assert np.array_equal(watched.tour, solve(uniform(300), "builtin").tour)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize("by", ["callback", "cancel"])
@pytest.mark.parametrize("stage", STAGES)
def test_a_call_stops_in_every_stage(stage, by, request, monkeypatch):
    """The stage has begun its work: it is stopped at its second look at the clock."""
    if stage in ("lkh", "concorde"):
        request.getfixturevalue(stage)
    monkeypatch.setattr("sparsify_plugin.solving.watch.HEARTBEAT_SECONDS", 0)
    stop, stages, before = threading.Event(), [], set(threading.enumerate())

    def watch(now):
        stages.append(now.stage)
        if stages.count(stage) < (1 if stage == "reduction" else 3):
            return False
        return True if by == "callback" else stop.set()

    found = solve(uniform(400), callback=watch, cancel=stop, threads=2, **STAGES[stage])
    assert (found.status, found.warnings, stages[-2:]) == ("stopped", (), [stage, "done"])
    assert found.length == uniform(400).tour_length(found.tour)
    assert set(threading.enumerate()) <= before
    assert stop.is_set() == (by == "cancel")
    assert STAGES[stage]["solver"] == "builtin" or not supervisors._idle


def test_a_stop_keeps_the_tour_and_the_bound():
    seen = []

    def close_enough(now):
        seen.append(now)
        return now.gap is not None and now.gap < 0.03

    found = solve(uniform(400), "builtin", gap=0, callback=close_enough)
    assert (found.status, found.improvised) == ("stopped", False)
    assert found.length <= seen[-1].length and found.lower_bound >= seen[-1].lower_bound


def test_a_coroutine_is_no_callback():
    async def watch(now):
        pass

    with pytest.raises(InputError, match="call_soon_threadsafe"):
        solve(uniform(30), callback=watch)


def test_a_stop_among_the_shortest_ways():
    with pytest.raises(SolverError, match="stopped before"):
        solve(generate("road", 600), revisit=True, callback=lambda _: True)


def test_a_stop_writes_no_certificate(tmp_path):
    with pytest.warns(SolverWarning, match="No certificate.*stopped"):
        found = solve(
            uniform(30), certificate=tmp_path / "a", callback=lambda now: now.stage == "certificate"
        )
    assert found.status == "optimal" and not (tmp_path / "a").exists()


def test_an_exception_in_the_callback_carries_the_solution():
    lengths = []

    def broken(now):
        if now.length is not None:
            lengths.append(now.length)
            raise InputError("mine")

    with pytest.raises(InputError, match="mine") as caught:
        solve(uniform(300), "builtin", callback=broken)
    assert len(lengths) == 1 and caught.value.solution.length <= lengths[0]
    assert caught.value.solution.status == "stopped"


def test_the_log_and_verbose_have_stages_tours_and_bounds(caplog, capsys):
    solve(uniform(200), "builtin", bound=True)
    assert not caplog.records and not capsys.readouterr().out
    with caplog.at_level(logging.INFO, "sparsify_plugin"):
        found = solve(uniform(200), "builtin", bound=True, verbose=True)
    for text in (caplog.text, capsys.readouterr().out):
        assert "stage search" in text and f"tour {found.length}" in text
        assert f"bound {found.lower_bound}, gap" in text


def test_a_proof_shows_its_gap_on_a_terminal(monkeypatch, unproved):
    shown = []
    monkeypatch.setattr(sys, "stderr", type("Terminal", (io.StringIO,), {"isatty": lambda _: 1})())
    monkeypatch.setattr(tqdm.tqdm, "set_postfix_str", lambda _, text, **__: shown.append(text))
    assert solve(uniform(200), "builtin", certify=True).status == "optimal"
    assert any("gap" in text for text in shown)


@pytest.mark.parametrize("options", [{"callback": 3}, {"cancel": True}], ids=str)
def test_a_bad_hook(options):
    with pytest.raises(InputError, match="must be"):
        solve(uniform(20), **options)
