import pickle

import elkai
import numpy as np
import pytest

from adapters import solve
from adapters.elkai.types import Coordinates2D, DistanceMatrix
from adapters.pyconcorde.tsp import TSPSolver
from sparsify_plugin import InputWarning

from .. import naive
from ..support import edge_set, points, random_matrix, tsplib_text, uniform


def test_coordinates_give_elkais_tour():
    cities = {f"c\n{i}": tuple(row) for i, row in enumerate(uniform(50).coordinates.tolist())}
    ours, theirs = Coordinates2D(cities).solve_tsp(runs=3), elkai.Coordinates2D(cities).solve_tsp(3)
    assert ours in (theirs, theirs[::-1])


def test_a_matrix_gives_elkais_tour():
    matrix = random_matrix(30, top=10**5).astype(int).tolist()
    theirs = elkai.DistanceMatrix(matrix).solve_tsp()
    assert DistanceMatrix(matrix).solve_tsp() in (theirs, theirs[::-1])


def test_the_unit_square_is_not_rounded_away():
    tour = Coordinates2D(dict(enumerate(points(50)))).solve_tsp()
    assert edge_set(tour[:-1]) == edge_set(solve(points(50)).tour)


@pytest.mark.parametrize("n", [2, 3, 8])
@pytest.mark.parametrize("scale", [1e-3, 1, 1e9])
def test_an_asymmetric_matrix_is_solved_as_it_is(n, scale):
    matrix = np.random.default_rng(n).integers(-9, 99, (n, n)) * scale
    with pytest.warns(InputWarning, match="unsparsified"):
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
    result = solver.solve(verbose=False, random_seed=3)
    tour, value, success, found, late = result
    assert (success, found, late, result.status) == (True, True, False, "optimal_on_graph")
    assert value == uniform(60).tour_length(tour) and tour[0] == 0
    assert np.array_equal(solver.x, xy[:, 0]) and solver.z is None and not capsys.readouterr().out
    proved = TSPSolver.from_tspfile(tmp_path / "a.tsp").solve(certify=True)
    assert (proved.optimal_value, pickle.loads(pickle.dumps(proved)).status) == (value, "optimal")
    assert capsys.readouterr().out
