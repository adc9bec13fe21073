import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from adapters import InputError, SolverError, solve
from adapters._process.job import Job
from adapters.cli import main
from sparsify_plugin import Graph, Instance, load, load_tour, sparsify
from sparsify_plugin._basics.names import METHODS
from sparsify_plugin.search import Search
from sparsify_plugin.solving.plan import TOO_SMALL_FOR_SOLVERS

from ... import naive
from ...strategies import instances
from ...support import edge_set, points, python, random_matrix, tsplib_text, uniform


def through(solver, graph):
    """Options under which even a small instance reaches the solver."""
    return {"trials": 50} if (solver, graph) == ("lkh", "auto") else {}


@pytest.fixture
def solvers_answer(solver, solver_runs, monkeypatch):
    """Solve, and return the solution with the solver's own last tour in it.

    The search before the solver has usually found the optimum, so the solution's own tour would
    be right whatever the solver was given.
    """
    answers, offer = [], Search.offer

    def listening(search, tour, by="sparsifier"):
        if by == solver and tour is not None:
            answers.append(np.array(tour))
        return offer(search, tour, by)

    def solved(source, graph="auto"):
        answers.clear()
        solution = solve(source, solver, graph, **through(solver, graph))
        if len(solution.tour) <= TOO_SMALL_FOR_SOLVERS or len(answers[-1]) < len(solution.tour):
            return solution  # the solver did not run, or saw the copies of a city as one
        return replace(solution, tour=answers[-1], length=load(source).tour_length(answers[-1]))

    monkeypatch.setattr(Search, "offer", listening)
    monkeypatch.setattr("adapters.solvers.lkh.run._sharpen", lambda *_: None)
    return solved


@pytest.mark.parametrize("graph", ["auto", "full"])
def test_a_garbled_input_shows_in_the_solvers_answer(solvers_answer, graph, monkeypatch):
    """The tests that use this fixture rely on that."""
    instance, write = Instance.from_matrix(random_matrix(40)), Job.write
    best = solvers_answer(instance, graph).length

    def garbling(job, files):
        files = dict(files)
        if "lengths" in files:
            files["lengths"] = (1000 - np.frombuffer(files["lengths"], np.intc)).tobytes()
        for name in {"problem", "keywords"} & set(files):
            text = files[name] if isinstance(files[name], str) else files[name].decode()
            head, section, body = text.partition("EDGE_WEIGHT_SECTION")
            files[name] = head + section + body.translate(str.maketrans("123789", "987321"))
        write(job, files)

    monkeypatch.setattr(Job, "write", garbling)
    assert solvers_answer(instance, graph).length > best


@settings(max_examples=60)
@given(instance=instances(9))
def test_small_instances_get_the_brute_force_optimum(solvers_answer, instance):
    best = naive.optimum(instance.matrix())
    assert solvers_answer(instance).length == pytest.approx(best, rel=1e-5, abs=1e-20)


@settings(max_examples=20)
@given(instance=instances(40))
def test_any_instance_gives_a_tour_no_worse_than_the_graphs(solvers_answer, instance):
    answer = solvers_answer(instance)
    start = instance.tour_length(answer.graph.tour)
    assert answer.length <= start + 1e-5 * abs(start)


@pytest.mark.parametrize("name", ["att48", "gr96", "brazil58", "kroA100", "d198"])
@pytest.mark.parametrize("graph", ["auto", "full"])
def test_published_optima(tsplib, solver, name, graph):
    instance = load(tsplib / f"{name}.tsp")
    best = instance.tour_length(load_tour(tsplib / f"{name}.opt.tour"))
    assert solve(instance, solver, graph, target=best if solver == "lkh" else None).length == best


@pytest.mark.parametrize("graph", [*METHODS, "full"])
def test_statuses_and_silence(solver, solver_runs, graph, capfd, tmp_path, monkeypatch, compiled):
    monkeypatch.chdir(tmp_path)
    solution = solve(uniform(50), solver, graph, **through(solver, graph))
    proof = "optimal" if graph == "full" else "optimal_on_graph"
    assert solution.status == ("heuristic" if solver == "lkh" else proof)
    assert (solution.graph is None) == (graph == "full")
    assert solution.seconds >= solution.sparsify_seconds and solution.cpu_seconds > 0
    assert capfd.readouterr() == ("", "") and not list(tmp_path.iterdir())


def test_the_solver_really_uses_the_graph(solver, solver_runs):
    """A graph of random edges holds no good tour, though the solver alone finds one at once."""
    instance, random = uniform(200), np.random.default_rng(0)
    graph = Graph.from_edges(
        instance, random.integers(0, 200, (20, 2)), tour=random.permutation(200)
    )
    effort = {"runs": 1, "trials": 1} if solver == "lkh" else {}
    solution = solve(instance, solver, graph, **effort)
    assert solution.graph is graph
    assert solution.length > 2 * solve(instance, solver, "full", **effort).length
    assert solver == "lkh" or not len(graph.lost_edges(solution.tour))


def test_lkh_reads_our_lists_and_skips_its_preprocessing(lkh, capsys):
    solve(uniform(100), runs=2, trials=3, lkh_parameters={"gain23": False}, verbose=True)
    output = capsys.readouterr().out
    for expected in (
        "Reading PI_FILE",
        "Reading CANDIDATE_FILE",
        "RUNS = 2",
        "MAX_TRIALS = 3",
        "GAIN23 = NO",
    ):
        assert expected in output
    assert "Ascent" not in output


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e9, 0), (1000, 5e9)])
@pytest.mark.parametrize("graph", ["auto", "full"])
def test_units_do_not_matter(solvers_answer, scale, offset, graph):
    plain = solvers_answer(points(40), graph)
    moved = Instance.from_coordinates(points(40) * scale + offset)
    for instance in (moved, Instance.from_matrix(moved.matrix())):
        solution = solvers_answer(instance, graph)
        assert edge_set(solution.tour) == edge_set(plain.tour)
        assert solution.length == pytest.approx(plain.length * scale, rel=1e-7, abs=0)


@pytest.mark.parametrize("graph", ["auto", "full"])
@pytest.mark.parametrize(
    ("metric", "scale", "offset"),
    [
        ("EUC_2D", 300, 5e9),
        ("EUC_2D", 1e10, 0),
        ("MAN_2D", 1e9, 0),
        ("CEIL_2D", 500, 0),
        ("ATT", 1e4, 0),
        ("GEOM", 80, 0),
        ("haversine", 80, 0),
        ("haversine", 0.01, 48),
        ("MAX_3D", 900, 0),
        ("XRAY2", 90, 0),
    ],
)
def test_every_metric_reaches_the_solver_intact(solvers_answer, graph, metric, scale, offset):
    dimensions = 3 if metric in ("MAX_3D", "XRAY2") else 2
    instance = Instance.from_coordinates(points(9, 4, dimensions) * scale + offset, metric)
    assert solvers_answer(instance, graph).length == pytest.approx(naive.optimum(instance.matrix()))


@pytest.mark.parametrize("graph", ["auto", "full"])
@pytest.mark.parametrize("shift", [-500, 1e12])
def test_shifting_all_lengths_keeps_the_tour(solvers_answer, graph, shift):
    best = solvers_answer(random_matrix(25), graph).length
    assert solvers_answer(random_matrix(25) + shift, graph).length == best + 25 * shift


@pytest.mark.parametrize("graph", ["auto", "full"])
def test_scarce_roads(solver, solver_runs, graph):
    random, matrix = np.random.default_rng(1), np.full((60, 60), np.inf)
    ring = random.permutation(60)
    matrix[ring, np.roll(ring, 1)] = 900
    matrix[tuple(random.integers(0, 60, (2, 40)))] = 5
    assert (
        solve(Instance.from_matrix(matrix, "min"), solver, graph, **through(solver, graph)).length
        <= 60 * 900
    )


@pytest.mark.parametrize("graph", ["auto", "full"])
def test_roads_without_a_tour(solver, graph):
    matrix = np.full((7, 7), np.inf)
    matrix[:3, 3:] = matrix[3:, :3] = 1  # a tour would alternate between 3 and 4 cities
    with pytest.raises(InputError, match="no tour"):
        solve(matrix, solver, graph, **through(solver, graph))


@pytest.mark.parametrize("graph", ["auto", "full"])
def test_repeated_points(solver, solver_runs, graph):
    assert solve(np.ones((30, 2)), solver, graph, **through(solver, graph)).length == 0
    repeated = solve(np.repeat(points(15), 3, axis=0), solver, graph, **through(solver, graph))
    assert repeated.length == pytest.approx(solve(points(15), solver).length)


def test_labels_start_and_bound(solver):
    frame = pd.DataFrame(points(30), [f"stop {i}" for i in range(30)], ["x", "y"])
    solution = solve(frame, solver, start="stop 7", bound=True)
    assert solution.tour[0] == 7 and solution.labels == [f"stop {i}" for i in solution.tour]
    assert 0 <= solution.gap < 0.05 and solution.lower_bound <= solution.length


def test_target_initial_tour_and_seed(lkh):
    instance = uniform(300)
    graph = sparsify(instance)
    first, again = (solve(instance, graph=graph, runs=1, trials=5) for _ in range(2))
    assert np.array_equal(first.tour, again.tour)
    stopped = solve(instance, "lkh", "full", target=1.05 * first.length, runs=10**6)
    assert stopped.status == "heuristic" and stopped.length <= 1.05 * first.length
    assert (
        solve(instance, graph="knn", initial_tour=first.tour, runs=1, trials=1).length
        <= first.length
    )


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "cplex"},
        {"graph": "dense"},
        {"time_limit": -1},
        {"width": 2},
        {"runs": 0},
        {"start": "nowhere"},
        {"lkh_parameters": {"SEED": "1\nTOUR_FILE = x"}},
        {"initial_tour": [0, 1, 1]},
        {"lkh_parameters": {"PROBLEM_FILE": "x"}},
        {"graph": [[0, 1]]},
        {"solver": "concorde", "target": 0},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        solve(uniform(20), **options)


def test_a_graph_of_another_instance_is_refused():
    with pytest.raises(InputError, match="another instance"):
        solve(uniform(20), graph=replace(sparsify(uniform(20, 1)), tour=None))


def test_lkh_says_what_it_dislikes(lkh):
    with pytest.raises(SolverError, match="NO_SUCH_THING"):
        solve(uniform(20), lkh_parameters={"NO_SUCH_THING": 1})


def test_the_command(solver, tmp_path, capsys):
    (path := tmp_path / "a.tsp").write_text(tsplib_text(uniform(30).coordinates.tolist()))
    sparsify(path).save(saved := tmp_path / "g.npz")
    common = [str(path), "--solver", solver, "--graph", str(saved), "--start", "3"]
    assert main([*common, "--json", "--verbose", "-o", str(tmp_path / "a.tour")]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["tour"] == load_tour(tmp_path / "a.tour").tolist() and record["tour"][0] == 3
    assert record["length"] == load(path).tour_length(record["tour"])
    assert main([*common, "--bound", "--json"]) == 0
    bound = json.loads(capsys.readouterr().out)["lower_bound"]
    assert 0.95 * record["length"] < bound <= record["length"]


@pytest.mark.parametrize("module", ["adapters", "sparsify_plugin", "evaluation.compare"])
def test_commands_start_light_and_fail_cleanly(module, tmp_path):
    assert "numpy" not in python("-X", "importtime", "-m", module, "--help").stderr
    failed = python("-m", module, "absent.tsp", cwd=tmp_path)
    assert (failed.returncode, failed.stdout) == (2, "")
    assert failed.stderr.splitlines()[-1].startswith("error: absent.tsp")
    assert "Traceback" not in failed.stderr
