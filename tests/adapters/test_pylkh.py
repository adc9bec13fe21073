"""The drop-in for PyLKH."""

import sys

import numpy as np
import pytest
from tsplib95.models import StandardProblem

from adapters import InputError, SolverWarning, lkh, solve
from sparsify_plugin import load_tour, save_tour

from .. import naive
from ..support import edge_set, points, tsplib_text, uniform


def labellers_problem(xy, order):
    problem = StandardProblem()
    problem.name, problem.type, problem.edge_weight_type = "TSP", "TSP", "EUC_2D"
    problem.dimension = len(xy)
    problem.node_coords = {int(city) + 1: xy[city] for city in order}
    return problem


@pytest.mark.parametrize("order", [range(40), np.random.default_rng(0).permutation(40)])
def test_points_in_any_order(order, children):
    problem = labellers_problem(uniform(40).coordinates, order)
    (route,) = lkh.solve("no/such/LKH", problem=problem, max_trials=1000, runs=10)
    assert route[0] == 1 and route[1] < route[-1] and type(route[0]) is int and not children
    assert uniform(40).tour_length(np.array(route) - 1) == solve(uniform(40)).length


def test_a_one_way_matrix():
    matrix = np.random.default_rng(0).integers(0, 99, (8, 8))
    layout = {"edge_weight_type": "EXPLICIT", "edge_weight_format": "FULL_MATRIX"}
    problem = lkh.LKHProblem(type="ATSP", dimension=8, edge_weights=matrix.tolist(), **layout)
    tour = np.array(lkh.solve(problem=problem)[0]) - 1
    assert matrix[tour, np.roll(tour, -1)].sum() == naive.optimum(matrix)


def test_files_and_the_parameters_that_are_honoured(tmp_path):
    (path := tmp_path / "a.tsp").write_text(tsplib_text(uniform(200).coordinates.tolist()))
    save_tour(range(200), tmp_path / "start")
    begun = {"problem_file": path, "initial_tour_file": tmp_path / "start", "optimum": 1e9}
    assert lkh.solve(**begun, tour_file=tmp_path / "out") == [list(range(1, 201))]
    assert load_tour(tmp_path / "out").tolist() == list(range(200))
    assert lkh.solve(**begun, stop_at_optimum="NO", time_limit=900) != [list(range(1, 201))]
    with pytest.warns(SolverWarning, match="time limit"):
        lkh.solve(problem_file=path, TOTAL_TIME_LIMIT=1e-9)


def test_a_file_needs_no_tsplib95(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "tsplib95", None)
    lines = tsplib_text([[0, 0], [800, 600], [0, 600], [800, 0]]).splitlines()
    lines[5:9] = reversed(lines[5:9])
    (path := tmp_path / "a.tsp").write_text("\n".join(lines))
    assert lkh.solve(problem_file=path) == [[1, 3, 2, 4]]
    path.write_text("\n".join([*lines[:-1], "DEPOT_SECTION", "1", "-1"]))
    assert lkh.solve(problem_file=path) == [[3, 2, 4]]
    path.write_text("\n".join(lines).replace("TYPE : TSP", "TYPE : CVRP"))
    with pytest.raises(InputError, match=r"TYPE is CVRP.*PyVRP"):
        lkh.solve(problem_file=path)


def test_scale_and_depots():
    text = tsplib_text(points(30).tolist()).replace("NODE_COORD", "SCALE : 1000000\nNODE_COORD")
    problem = lkh.LKHProblem.parse(text)
    (route,) = lkh.solve(problem=problem)
    assert edge_set(np.array(route) - 1) == edge_set(solve(points(30)).tour)
    problem.depots = [1]
    assert lkh.solve(problem=problem) == [route[1:]]


@pytest.mark.parametrize(
    ("fields", "params", "cause"),
    [
        ({"type": "CVRP"}, {}, "TYPE is CVRP.*PyVRP"),
        ({"type": "TSPTW"}, {}, "TYPE is TSPTW"),
        ({"salesmen": 3}, {}, "SALESMEN is 3"),
        ({}, {"vehicles": 2, "mtsp_objective": "MINMAX"}, "VEHICLES is 2"),
        ({}, {"max_trails": 5}, "Did you mean max_trials"),
        ({}, {"problem_file": "a.tsp"}, "either problem"),
    ],
)
def test_what_it_cannot_do_is_refused(fields, params, cause):
    problem = labellers_problem(uniform(5).coordinates, range(5))
    vars(problem).update(fields)
    with pytest.raises(InputError, match=cause):
        lkh.solve(problem=problem, **params)
