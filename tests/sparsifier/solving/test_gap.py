"""`gap=` and `bound=True`: when a call stops, and what it has proved by then."""

import io
import sys
import time

import numpy as np
import pytest
import tqdm

from adapters import InputError, SolverWarning, solve, solve_many
from evaluation.families import generate
from sparsify_plugin import Graph, Instance, verify
from sparsify_plugin._runtime import OutOfTimeError
from sparsify_plugin.checkers.bound import verify_bound
from sparsify_plugin.proof.bound import LowerBound
from sparsify_plugin.proof.exact import ELIMINATION
from sparsify_plugin.solving import pipeline
from sparsify_plugin.solving.bounding import Bounder
from sparsify_plugin.solving.budgets import BUDGETS
from sparsify_plugin.solving.solution import relative_gap

from ...support import uniform


@pytest.mark.parametrize(
    ("length", "bound", "gap"),
    [(11, 10, 0.1), (10, 10, 0), (0, 0, 0), (-10, -11, 0.1), (1, 0, np.inf), (0, -1, np.inf)],
)
def test_the_relative_gap(length, bound, gap):
    assert relative_gap(length, bound) == pytest.approx(gap)


def test_a_loose_gap_spares_most_of_the_work(any_solver, searches, children):
    instance = uniform(400)
    whole = solve(instance, "builtin")
    loose = solve(instance, any_solver, gap=0.03)
    assert loose.gap <= 0.03 and loose.status == "heuristic" and not children
    assert loose.lower_bound <= whole.length and searches[1].work < searches[0].work / 4


def test_the_result_depends_on_the_seed_alone():
    one, three = (solve(uniform(400), "builtin", gap=0.005, threads=k) for k in (1, 3))
    assert np.array_equal(one.tour, three.tour) and one.lower_bound == three.lower_bound
    assert one.gap <= 0.005


@pytest.mark.parametrize("task", [{}, {"closed": False}, {"fixed_edges": [(3, 4)]}], ids=str)
@pytest.mark.parametrize("family", ["clustered", "duplicates", "oneway", "road", "nonmetric"])
def test_every_kind_of_task_has_a_true_gap(family, task, monkeypatch):
    instance = generate(family, 40)
    task = {} if family == "road" and "fixed_edges" in task else task
    best = solve(instance, "builtin", certify=True, **task).length
    monkeypatch.setattr(BUDGETS, "before_search", 0)
    found = solve(instance, "builtin", gap=0.05, **task)
    assert found.lower_bound <= best <= found.length <= 1.05 * found.lower_bound


def test_a_gap_of_zero_is_a_proof():
    assert solve(uniform(150), "builtin", gap=0).status == "optimal"


@pytest.mark.parametrize("options", [{"bound": True}, {"gap": 0}], ids=str)
def test_a_bound_that_meets_the_tour_is_a_proof(options, unproved):
    line = [(x, 0) for x in np.random.default_rng(0).random(200)]
    found = solve(line, "builtin", **options)
    assert (found.status, found.proved_by) == ("optimal", "sparsifier") and found.gap < 1e-9


def test_a_gap_that_is_out_of_reach_is_reported(unproved, monkeypatch):
    """The real bound might meet the tour, so here it stays a little below its true value."""
    advance = LowerBound.advance
    monkeypatch.setattr(LowerBound, "advance", lambda *arguments: 0.998 * advance(*arguments))
    with pytest.warns(SolverWarning, match=r"gap of 0% was not reached.* within 0\.\d+% .*stalled"):
        found = solve(uniform(300), "builtin", gap=0)
    assert found.status == "heuristic" and 0 < found.gap < 0.01


def test_a_gap_stops_concorde(concorde, unproved, children, monkeypatch):
    monkeypatch.setattr(Bounder, "_raise", lambda *_, **__: None)
    found = solve(uniform(300), "concorde", certify=True, gap=0.02)
    assert (found.status, found.warnings, children) == ("heuristic", (), ["Concorde"])
    assert 0 < found.gap <= 0.02


def test_a_given_graph_keeps_its_tour_and_gets_a_bound(concorde):
    instance = uniform(80)
    poor = Graph.from_edges(instance, [], tour=np.arange(80))
    found = solve(instance, "concorde", poor, bound=True)
    assert found.status == "optimal_on_graph" and poor.holds(found.tour)
    assert 0.9 < found.lower_bound / solve(instance).length <= 1


@pytest.mark.parametrize("options", [{"bound": True}, {"gap": 0.01}], ids=str)
def test_there_is_a_bound_however_short_the_time(options):
    with pytest.warns(SolverWarning):
        found = solve(uniform(2000), "builtin", time_limit=1e-9, **options)
    assert found.status == "time_limit" and found.lower_bound < found.length


def test_a_search_that_uses_up_its_time_leaves_the_bound_a_share(monkeypatch, searches):
    deadlines, whole = [], solve(uniform(300), "builtin")

    def late(self, graph):
        deadlines.append(self.search.workers.deadline)
        raise OutOfTimeError

    monkeypatch.setattr(pipeline.Pipeline, "_search", late)
    with pytest.warns(SolverWarning, match="time limit"):
        found = solve(uniform(300), "builtin", time_limit=6000, bound=True)
    assert deadlines[0] < searches[1].workers.deadline
    assert found.lower_bound > 0.98 * whole.length


def test_ctrl_c_keeps_the_bound(monkeypatch):
    advance = LowerBound.advance

    def interrupted(bound, *given):
        if bound.rounds == 10:
            raise KeyboardInterrupt
        return advance(bound, *given)

    monkeypatch.setattr(LowerBound, "advance", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(uniform(300), "builtin", bound=True)
    assert 0 < caught.value.solution.gap < 0.05


def test_the_progress_bar_shows_the_gap(monkeypatch):
    shown = []
    monkeypatch.setattr(sys, "stderr", type("Terminal", (io.StringIO,), {"isatty": lambda _: 1})())
    monkeypatch.setattr(tqdm.tqdm, "set_postfix_str", lambda _, text, **__: shown.append(text))
    found = solve(uniform(300), "builtin", gap=0.05)
    assert shown[-1].endswith(f"gap {found.gap:.3%}")


@pytest.mark.parametrize("options", [{"bound": True}, {"gap": 0.02}], ids=str)
@pytest.mark.parametrize("family", ["uniform", "oneway"])
def test_a_certificate_of_the_bound_beyond_the_provers_reach(
    family, options, tmp_path, monkeypatch
):
    monkeypatch.setattr(ELIMINATION, "most_nodes", 50)
    instance, path = generate(family, 60), tmp_path / "bound.json"
    found = solve(instance, "builtin", certificate=path, **options)
    assert verify_bound(instance, path) == found.lower_bound and found.gap <= 0.02
    with pytest.raises(InputError, match="gap="):
        solve(instance, "builtin", certificate=path)


@pytest.mark.parametrize("n", [3, 10, 50, 150])
def test_with_a_gap_the_certificate_proves_it_at_any_size(any_solver, n, tmp_path):
    found = solve(uniform(n), any_solver, gap=0.02, certificate=tmp_path / "bound.json")
    assert verify_bound(uniform(n), tmp_path / "bound.json") == found.lower_bound
    assert found.gap <= 0.02


def test_with_bound_a_small_certificate_is_still_one_of_optimality(tmp_path):
    found = solve(uniform(50), bound=True, certificate=tmp_path / "proof.json")
    assert verify(uniform(50), tmp_path / "proof.json") == found.length


def test_certify_writes_down_its_way_to_a_gap_that_the_bound_cannot_reach(any_solver, tmp_path):
    instance, path = uniform(150), tmp_path / "proof.json"
    found = solve(instance, any_solver, gap=0, certify=True, certificate=path)
    assert verify_bound(instance, path) == found.length and found.proved_by == "sparsifier"


def test_no_certificate_proves_less_than_the_gap(concorde, tmp_path, monkeypatch):
    monkeypatch.setattr(ELIMINATION, "most_nodes", 50)
    monkeypatch.setattr(Bounder, "_raise", lambda *_, **__: None)
    with pytest.warns(SolverWarning, match="No certificate.* not the 1% that was asked for"):
        found = solve(uniform(60), "concorde", gap=0.01, certify=True, certificate=tmp_path / "b")
    assert found.status == "optimal" and not (tmp_path / "b").exists()


@pytest.mark.parametrize("kind", ["float32", "long whole"])
def test_a_proof_about_rounded_lengths_still_certifies_the_gap(kind, tmp_path):
    matrix = uniform(40).matrix()
    if kind == "float32":
        matrix = (matrix / 7).astype(np.float32)
        matrix += np.triu(np.spacing(matrix), 1)
    else:
        matrix = matrix.astype(np.int64) * 10**8 + np.add.outer(*[np.arange(40)] * 2) ** 2
    instance = Instance.from_matrix(matrix)
    found = solve(instance, "builtin", gap=0.001, certificate=tmp_path / "c")
    assert found.length <= 1.001 * verify_bound(instance, tmp_path / "c")


def test_the_check_of_a_certificate_is_timed_and_may_be_interrupted(tmp_path, monkeypatch):
    moments = []

    def check(*_, **__):
        moments.append(time.monotonic())
        time.sleep(0.05)
        if len(moments) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr("sparsify_plugin.checkers.optimality.proved_length", check)
    solve(uniform(20), "builtin")
    assert solve(uniform(20), "builtin", certificate=tmp_path / "a").seconds >= 0.05
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(uniform(20), "builtin", certificate=tmp_path / "b")
    assert caught.value.solution.status == "optimal" and not (tmp_path / "b").exists()


def test_many_instances_take_a_gap():
    results = solve_many([uniform(200, seed) for seed in range(2)], gap=0.05)
    assert all(0 < result.gap <= 0.05 for result in results)


@pytest.mark.parametrize(
    ("gap", "cause"),
    [(-0.1, "at least 0"), (5, r"gap=0\.05"), ("1%", "number"), (np.nan, "finite")],
)
def test_a_bad_gap(gap, cause):
    with pytest.raises(InputError, match=cause):
        solve(uniform(20), gap=gap)


def test_the_bound_of_a_proof_on_floats_is_no_higher_than_proved(tmp_path):
    cities = np.random.default_rng(2).random((20, 2))
    found = solve(cities, "builtin", certificate=tmp_path / "proof.json")
    bound = verify_bound(cities, tmp_path / "proof.json")
    assert (1 - 1e-7) * found.length <= bound < found.length


def test_a_proof_without_steps_is_not_offered_to_the_verifier(tmp_path, monkeypatch):
    monkeypatch.setattr("sparsify_plugin.checkers.optimality.proved_range", None)
    solve(np.zeros((1500, 2)), "builtin", gap=0.01, certificate=tmp_path / "bound.json")
    assert verify_bound(np.zeros((1500, 2)), tmp_path / "bound.json") == 0


def test_the_size_of_a_proof_is_counted_in_addresses():
    stops = np.repeat(np.random.default_rng(0).random((40, 2)), 40, axis=0)
    assert solve(stops, "builtin", certify=True).status == "optimal"


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"bound": 0.01}, "pass gap=0.01"),
        ({"gap": 0.1, "certificate": True}, "name of a file"),
        ({"start": 3, "closed": False, "initial_tour": [0, 3, 5]}, "has city 3 where"),
    ],
)
def test_a_mistaken_option_is_explained(options, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(uniform(20), "builtin", **options)


def test_the_labels_of_an_earlier_solution_serve_as_a_start():
    towns = Instance.from_coordinates(uniform(20).coordinates, labels=[f"t{i}" for i in range(20)])
    earlier = solve(towns, "builtin")
    assert solve(towns, "builtin", initial_tour=earlier.labels).found_by == "initial_tour"
