import math
import pickle
import sys
from functools import partial
from importlib import import_module

import networkx as nx
import numpy as np
import pytest

from adapters import elkai as ours
from adapters import pyconcorde, solve
from adapters.elkai.types import Coordinates2D, DistanceMatrix
from adapters.networkx import tsp
from adapters.pyconcorde.tsp import TSPSolver
from sparsify_plugin import InputError
from sparsify_plugin.errors import InputWarning, SolverError, SolverWarning
from sparsify_plugin.proof.exact import ELIMINATION

from .. import naive
from ..support import edge_set, points, python, random_matrix, tsplib_text, uniform


@pytest.fixture
def elkai(lkh):
    return import_module("elkai")


def test_coordinates_give_elkais_tour(elkai):
    cities = {f"c\n{i}": tuple(row) for i, row in enumerate(uniform(50).coordinates.tolist())}
    mine, theirs = Coordinates2D(cities).solve_tsp(runs=3), elkai.Coordinates2D(cities).solve_tsp(3)
    assert mine == theirs


def test_a_matrix_gives_elkais_tour(elkai):
    matrix = random_matrix(30, top=10**5).astype(int).tolist()
    theirs = elkai.DistanceMatrix(matrix).solve_tsp()
    assert DistanceMatrix(matrix).solve_tsp() == theirs


def test_the_unit_square_is_not_rounded_away():
    tour = Coordinates2D(dict(enumerate(points(50)))).solve_tsp()
    assert edge_set(tour[:-1]) == edge_set(solve(points(50)).tour)


@pytest.mark.parametrize("n", [2, 3, 8])
@pytest.mark.parametrize("scale", [1e-3, 1, 1e9])
def test_an_asymmetric_matrix_is_solved_as_it_is(n, scale):
    matrix = np.random.default_rng(n).integers(-9, 99, (n, n)) * scale
    tour = DistanceMatrix(matrix).solve_tsp()
    assert tour[0] == tour[-1] == 0
    assert matrix[tour[:-1], tour[1:]].sum() == pytest.approx(naive.optimum(matrix))


@pytest.mark.parametrize(
    "call",
    [
        lambda: Coordinates2D([(0, 0)]),
        lambda: Coordinates2D({"a": (0, 0, 0)}),
        lambda: DistanceMatrix([[0, 1]]),
        lambda: DistanceMatrix([[0, 1], [1, 0]]).solve_tsp(runs=0),
    ],
)
def test_bad_arguments_are_value_errors_as_in_elkai(call):
    with pytest.raises(ValueError, match=r"dictionary|two coordinates|square|runs"):
        call()


def test_tsp_solver(concorde, tmp_path, capsys):
    xy = uniform(60).coordinates
    (tmp_path / "a.tsp").write_text(tsplib_text(xy.tolist()))
    solver = TSPSolver.from_data(xy[:, 0], xy[:, 1], norm="EUC_2D")
    result = solver.solve(verbose=False, random_seed=3, certify=False)
    tour, value, success, found, late = result
    assert (success, found, late, result.status) == (True, True, False, "optimal")
    assert value == uniform(60).tour_length(tour) and tour[0] == 0
    assert np.array_equal(solver.x, xy[:, 0]) and solver.z is None and not capsys.readouterr().out
    proved = TSPSolver.from_tspfile(tmp_path / "a.tsp").solve(certify=True)
    assert (proved.optimal_value, pickle.loads(pickle.dumps(proved)).status) == (value, "optimal")
    assert capsys.readouterr().out


@pytest.mark.parametrize("name", ["solve_int_matrix", "solve_float_matrix"])
@pytest.mark.parametrize("options", [{}, {"runs": 2, "skip_end": False}])
def test_the_older_functions(name, options, elkai):
    matrix = np.random.default_rng(0).integers(1, 9999, (25, 25)).tolist()
    assert getattr(ours, name)(matrix, **options) == getattr(elkai, name)(matrix, **options)


@pytest.mark.parametrize(
    "call",
    [
        lambda e: e.solve_int_matrix([]),
        lambda e: e.solve_int_matrix([1, 2, 3]),
        lambda e: e.solve_int_matrix(""),
        lambda e: e.solve_int_matrix([[1, 2, 3], [1, 2, 3]]),
        lambda e: e.solve_int_matrix([[0, 1, 2]] * 3, runs=0),
        lambda e: e.DistanceMatrix(1),
        lambda e: e.DistanceMatrix([[]]),
        lambda e: e.Coordinates2D({}),
        lambda e: e.Coordinates2D({"a": (0, 0), "b": (1, 1), "c": (1, "A")}),
        lambda e: e.utils.flatten_matrix([[0, 1], [1, 0]]),
    ],
)
def test_the_except_clause_for_elkais_error_catches_ours(call, elkai):
    with pytest.raises((TypeError, ValueError)) as theirs:
        call(elkai)
    with pytest.raises(theirs.type) as mine:
        call(ours)
    assert isinstance(mine.value, InputError)


def test_elkais_helpers(elkai):
    matrix = [[0, 4, 3], [4, 0, 10], [2, 4, 0]]
    for name in ("flatten_matrix", "is_2d_matrix", "is_symmetric_matrix"):
        assert getattr(ours.utils, name)(matrix) == getattr(elkai.utils, name)(matrix)
    for path in ([0, 2, 1], [0, 1, 2, 0]):
        assert ours.utils.path_distance(path, matrix) == elkai.utils.path_distance(path, matrix)


def test_standing_in_for_elkai(compiled):
    script = (
        "import sys, numpy, adapters.elkai; sys.modules['elkai'] = adapters.elkai;"
        "import elkai, elkai._elkai; from elkai.utils import path_distance;"
        "from elkai.types import DistanceMatrix;"
        "m = abs(numpy.arange(300) - numpy.arange(300)[:, None]).tolist();"
        "print(path_distance(elkai.solve_int_matrix(m), m))"
    )
    assert python("-c", script).stdout == "598\n"
    with pytest.raises(TypeError):
        ours._elkai.solve_problem("NO_SUCH", "THING")


def test_an_empty_tsp_solver_and_a_missing_file():
    assert (str(TSPSolver()), TSPSolver()._ncount) == ("Uninitialized TSPSolver", -1)
    for call in (TSPSolver().solve, partial(TSPSolver.from_tspfile, "absent.tsp")):
        with pytest.raises(RuntimeError):
            call()


def test_cities_are_numbered_as_they_are_listed(concorde, tmp_path):
    lines = tsplib_text([[0, 0], [50, 0], [50, 50], [0, 50], [-9, 20]]).splitlines()
    lines[5:8] = lines[7], lines[5], lines[6]
    (path := tmp_path / "a.tsp").write_text("\n".join(lines))
    assert TSPSolver.from_tspfile(path).x.tolist() == [50, 0, 50, 0, -9]
    assert TSPSolver.from_tspfile(path).solve(verbose=False).tour.tolist() == [0, 3, 4, 1, 2]
    assert pyconcorde.run_concorde(pyconcorde.Problem.from_tsp_file(path)).tour == [0, 3, 4, 1, 2]


def test_problems_and_the_older_calls(concorde, tmp_path):
    instance, best = uniform(20), solve(uniform(20)).length
    made = pyconcorde.Problem.from_coordinates(*instance.coordinates.T)
    made.to_tsp(tmp_path / "a.tsp")
    for problem in (
        made,
        pyconcorde.Problem.from_matrix(instance.matrix()),
        pyconcorde.Problem.from_tsp_file(tmp_path / "a.tsp"),
    ):
        solution = pyconcorde.Concorde().solve(problem, extra_args=["-s", "3", "-x"])
        assert problem.nodes == list(range(20)) and str(solution) == "Tour on 20 nodes"
        assert solution.optimal_value == best == instance.tour_length(solution.tour)
    with pytest.raises(pyconcorde.ConcordeError, match="only -s"):
        pyconcorde.run_concorde(made, extra_args=["-h"])


def test_a_half_of_zeros_holds_lengths_as_in_elkai(elkai):
    matrix = [[0, 4, 0], [0, 0, 5], [0, 0, 0]]
    assert DistanceMatrix(matrix).solve_tsp() == elkai.DistanceMatrix(matrix).solve_tsp()
    with pytest.warns(InputWarning, match="Concorde would read just one"):
        pyconcorde.run_concorde(pyconcorde.Problem.from_matrix(matrix))


def test_remedies_name_the_arguments_of_the_drop_in(tmp_path, concorde):
    xs, ys = points(30).T * 40
    with pytest.warns(InputWarning, match='norm="haversine"') as caught:
        TSPSolver.from_data(xs, ys, "GEO")
    assert caught[0].filename == __file__
    solver = TSPSolver.from_data(*points(300).T * 40, norm="haversine")
    with pytest.warns(SolverWarning, match=r"Raise time_bound"):
        solver.solve(time_bound=1e-9, verbose=False)
    (path := tmp_path / "a.tsp").write_text(tsplib_text(points(30).tolist()))
    with pytest.warns(InputWarning, match=r'metric="euclidean", .*belongs to adapters.solve'):
        TSPSolver.from_tspfile(path)
    assert solve(path, metric="euclidean").length > 0
    star = np.where(np.add.outer(*[np.arange(4) == 0] * 2), 1, np.inf)
    with pytest.raises(InputError, match=r"revisit=True\)\. That option belongs to adapters.solve"):
        DistanceMatrix(star).solve_tsp()


def test_streams_that_can_only_write(lkh, monkeypatch):
    lines = []
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, type("Bare", (), {"write": staticmethod(lines.append)})())
    assert solve(uniform(30), graph="full", runs=1, verbose=True).found_by == "lkh"
    assert solve(uniform(30), graph="evolved").length and "RUNS = 1\n" in lines


@pytest.mark.parametrize("stored", ["weight", "km"])
def test_networkx_lengths_under_any_name(stored):
    """NetworkX 2 hands the method its lengths as "weight", and 3 under the user's name."""
    roads = nx.from_numpy_array(matrix := random_matrix(9))
    nx.set_edge_attributes(roads, nx.get_edge_attributes(roads, "weight"), "km")
    walk = nx.approximation.traveling_salesman_problem(roads, "km", method=tsp)
    assert nx.path_weight(roads, walk, "km") == solve(matrix, revisit=True).length
    handed = nx.Graph((a, b, {stored: km}) for a, b, km in roads.edges(data="km"))
    assert nx.path_weight(roads, tsp(handed, "km"), "km") == solve(matrix).length


@pytest.mark.parametrize("prover", ["sparsifier", "concorde"])
def test_the_default_proves_on_all_edges_with_at_most_one_start_of_concorde(
    concorde, children, request, monkeypatch, prover
):
    if prover == "concorde":
        request.getfixturevalue("unproved")
    result = TSPSolver.from_data(*(points(300, 49) * 1e6).T, "EUC_2D").solve(verbose=False)
    assert (result.optimal_value, result.status, result.success) == (12_828_833, "optimal", True)
    assert result.solution.proved_by == prover and len(children) == (prover == "concorde")


@pytest.fixture
def no_concorde(monkeypatch):
    monkeypatch.delenv("TSP_CONCORDE_LIBRARY", raising=False)
    for package in ("concorde", "ml4co_kit"):
        monkeypatch.setitem(sys.modules, package, None)


def test_without_concorde_our_own_prover_serves(no_concorde, children):
    xs, ys = uniform(160).coordinates.T
    result = TSPSolver.from_data(xs, ys, "EUC_2D").solve(verbose=False)
    assert (result.status, result.success, children) == ("optimal", True, [])
    older = pyconcorde.run_concorde(pyconcorde.Problem.from_coordinates(xs, ys))
    assert older.optimal_value == result.optimal_value


def test_concorde_is_asked_for_only_beyond_our_prover(no_concorde, monkeypatch):
    monkeypatch.setattr(ELIMINATION, "most_nodes", 20)
    solver = TSPSolver.from_data(*uniform(30).coordinates.T, "EUC_2D")
    with pytest.raises(InputError, match=r"needs Concorde.*pip install") as caught:
        solver.solve(verbose=False)
    assert "belongs to" not in str(caught.value)
    assert solver.solve(verbose=False, certify=False).status == "heuristic"


def test_a_failed_proof_is_an_error_that_keeps_the_tour(unproved, monkeypatch, tmp_path):
    (tmp_path / "broken.so").write_text("not a library")
    monkeypatch.setenv("TSP_CONCORDE_LIBRARY", str(tmp_path / "broken.so"))
    solver = TSPSolver.from_data(*uniform(30).coordinates.T, "EUC_2D")
    with pytest.warns(SolverWarning), pytest.raises(SolverError, match="proof failed") as caught:
        solver.solve(verbose=False)
    assert sorted(caught.value.solution.tour) == list(range(30))


def test_the_arguments_that_the_original_takes():
    xs, ys = [0, 30, 30, 0], [0, 0, 40, 40]
    solver = TSPSolver.from_data(dict(enumerate(xs)).values(), iter(ys), "EUC_2D")
    assert solver.solve(math.inf, 0, 42.0).optimal_value == 140
    problem = pyconcorde.Problem.from_coordinates(iter(xs), iter(ys))
    assert pyconcorde.run_concorde(problem).optimal_value == 140
    assert ours._elkai._deprecated_solve([0, 4, 3, 4, 0, 10, 2, 4, 0], 1) == [0, 2, 1]


def test_a_matrix_is_taken_as_concorde_takes_it(tmp_path, recwarn):
    tied = random_matrix(6).astype(int)
    tied[0, 1] = tied[1, 0] = tied[2, 3] = tied[3, 2] = -50_000
    pyconcorde.Problem.from_matrix(tied).to_tsp(tmp_path / "a.tsp")
    assert TSPSolver.from_tspfile(tmp_path / "a.tsp").solve().optimal_value == naive.optimum(tied)
    assert not recwarn
    cut_down = (np.hypot(*(points(9)[:, None] - points(9)).T)).astype(int)
    with pytest.warns(InputWarning, match="Most lengths in this matrix are 0"):
        pyconcorde.run_concorde(pyconcorde.Problem.from_matrix(cut_down))
