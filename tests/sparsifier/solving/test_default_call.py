"""The default call, the built-in search, and what LKH adds."""

import math
import re
import sys

import numpy as np
import pytest

from adapters import solve
from evaluation.families import generate
from sparsify_plugin import InputError, load_tour, lower_bound
from sparsify_plugin.search.eax.genetic_algorithm import GeneticAlgorithm
from sparsify_plugin.search.eax.restarts import Restarts
from sparsify_plugin.search.eax.steps import Steps
from sparsify_plugin.solving.budgets import BUDGETS
from sparsify_plugin.solving.prover import Prover

from ...support import KINDS, uniform


@pytest.fixture
def no_child(children):
    yield
    assert not children


@pytest.mark.parametrize("family", KINDS)
def test_the_builtin_search_needs_no_solver(family, no_child, unproved, monkeypatch):
    monkeypatch.setitem(sys.modules, "elkai", None)
    instance = generate(family, 100 if family == "oneway" else 300)
    one, three = (solve(instance, "builtin", threads=k) for k in (1, 3))
    assert np.array_equal(one.tour, three.tour) and np.array_equal(
        one.graph.edges, three.graph.edges
    )
    assert (one.found_by, one.status, one.graph.method) == ("sparsifier", "heuristic", "evolved")
    assert one.trace[-1][1] == one.length and one.graph.details["generations"] > 0
    assert one.length <= (1.25 if family == "clustered" else 1.06) * lower_bound(instance)


def test_small_instances_leave_lkh_out(no_child, unproved):
    assert solve(uniform(30)).found_by == "sparsifier"


@pytest.mark.parametrize("wish", [{"trials": 2}, {"lkh_parameters": {"KICKS": 1}}])
def test_lkh_runs_if_it_is_asked_for(lkh, wish, capsys):
    solve(uniform(12), verbose=True, **wish)
    assert "CANDIDATE_FILE" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["lkh", "builtin"])
def test_a_target_ends_the_search(name, no_child):
    best = solve(uniform(500), "builtin")
    early = solve(uniform(500), name, target=1.02 * best.length)
    assert best.length < early.length <= 1.02 * best.length
    assert early.graph.details["generations"] < best.graph.details["generations"]
    assert (
        solve(uniform(500), name, target=best.length, initial_tour=best.tour).found_by
        == "initial_tour"
    )


def test_a_tour_that_lkh_gets_by_merging_reaches_us(lkh, capsys):
    """The target is a length that only a merge of two runs has."""
    options = {"graph": "full", "trials": 1, "lkh_parameters": {"MOVE_TYPE": 2}}
    for seed in range(30):  # most seeds have such a merge
        merged = solve(uniform(400), seed=seed, runs=6, verbose=True, **options)
        by_trials = min(map(int, re.findall(r"\* \d+: Cost = (\d+)", capsys.readouterr().out)))
        if merged.length < by_trials:
            break
    assert merged.length < by_trials and merged.found_by == "lkh"
    again = solve(uniform(400), seed=seed, runs=10**6, target=merged.length, **options)
    assert again.length <= merged.length


@pytest.mark.parametrize("graph", ["auto", "full"])
def test_tour_file_and_total_time_limit(lkh, graph, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seconds in (0, 0.5):
        parameters = {"TOUR_FILE": "best.$.tour", "TOTAL_TIME_LIMIT": seconds}
        solution = solve(uniform(300), graph=graph, runs=10**6, lkh_parameters=parameters)
        assert np.array_equal(load_tour(f"best.{solution.length}.tour"), solution.tour)
    for parameters in ({"TOUR_FILE": "absent/a.tour"}, {"TOTAL_TIME_LIMIT": "soon"}):
        with pytest.raises(InputError, match=r"folder|seconds"):
            solve(uniform(30), graph=graph, lkh_parameters=parameters)


@pytest.fixture
def sizes(monkeypatch):
    """Of the populations, in order."""
    seen, add = [], Steps.add_populations

    def noting(own, size, count=1):
        seen.extend([size] * count)
        return add(own, size, count)

    monkeypatch.setattr(Steps, "add_populations", noting)
    return seen


def test_a_proof_after_the_first_population_spares_the_others(sizes, no_child, monkeypatch):
    monkeypatch.setattr(BUDGETS, "before_search", 5e7)
    solution = solve(generate("embedding", 300, 1))
    assert (solution.status, solution.length, len(sizes)) == ("optimal", 3116676, 1)


@pytest.mark.parametrize(("within", "alone"), [(0, True), (math.inf, False)])
def test_a_proof_is_sought_after_one_population_unless_time_is_short(
    any_solver, sizes, no_child, monkeypatch, within, alone
):
    monkeypatch.setattr(BUDGETS, "unhurried_from", within)
    solution = solve(generate("uniform", 300, 3), any_solver, certify=True, time_limit=6000)
    assert (solution.status, solution.proved_by, len(sizes) == 1) == (
        "optimal",
        "sparsifier",
        alone,
    )


def test_on_a_matrix_every_second_population_follows_the_lp(monkeypatch):
    rankings, new = [], GeneticAlgorithm.__init__
    monkeypatch.setattr(GeneticAlgorithm, "__init__", lambda *a: rankings.append(a[4]) or new(*a))
    monkeypatch.setattr(BUDGETS, "widest_gap", 0)
    monkeypatch.setattr(BUDGETS, "most_paired", 1)
    assert solve(generate("tilted", 130), "builtin").lower_bound > 0
    assert rankings[0] is None and len(rankings[1].edges) > 260


@pytest.mark.parametrize(
    ("family", "is_in_doubt", "stages"),
    [("asymrandom", False, "LP pair"), ("oneway", False, "pair"), ("oneway", True, "pair LP pair")],
)
def test_on_nearly_symmetric_roads_the_lp_waits_for_doubt(family, is_in_doubt, stages, monkeypatch):
    seen, add_populations = [], Steps.add_populations

    def noted(steps, size, count):
        seen.append("pair")
        add_populations(steps, size, count)

    monkeypatch.setattr(Prover, "_first_attempt", lambda _: seen.append("LP"))
    monkeypatch.setattr(Prover, "_go_on_with_unasked_proof", lambda *_: None)
    monkeypatch.setattr(Steps, "add_populations", noted)
    monkeypatch.setattr(Restarts, "_mutants_leave_doubt", lambda _: is_in_doubt)
    solve(generate(family, 125), "builtin")
    assert " ".join(seen) == stages


@pytest.mark.parametrize("family", ["embedding", "hamming", "crane", "overlap"])
def test_the_lp_finishes_matrices_without_a_map(family, sizes, no_child):
    assert solve(generate(family, 300)).status == "optimal" and not sizes


@pytest.mark.parametrize(
    ("family", "number", "elkais"), [("tilted", 3, 2452862), ("changeover", 3, 4943)]
)
def test_one_way_matrices_whose_nearest_neighbours_mislead(family, number, elkais, monkeypatch):
    """Some populations take their candidates from the LP. The margin leaves room for any seed."""
    from_lp, create = [], GeneticAlgorithm.__init__

    def watched(algorithm, space, seed, workers, ranking=None):
        from_lp.append(ranking is not None)
        create(algorithm, space, seed, workers, ranking)

    monkeypatch.setattr(GeneticAlgorithm, "__init__", watched)
    monkeypatch.setattr(Restarts, "_mutants_leave_doubt", lambda _: True)
    assert solve(generate(family, 300, number), "builtin").length < 1.005 * elkais
    assert any(from_lp)
