"""What is called optimal is optimal, under the lengths that `tour_length` measures."""

import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from adapters import solve
from sparsify_plugin import InputError, Instance, load
from sparsify_plugin.problem.graphs.scored_edges import every_edge
from sparsify_plugin.problem.points import METRICS

from ... import naive
from ...support import CASES, points, random_matrix, tsplib_text, uniform

pytestmark = [
    pytest.mark.filterwarnings("ignore::sparsify_plugin.errors.InputWarning"),
    pytest.mark.usefixtures("unproved"),
]


@pytest.mark.parametrize("metric", METRICS)
def test_proofs_hold_for_every_sign_scale_and_fraction(concorde, metric):
    spherical = metric in ("GEO", "GEOM", "haversine")
    places = [(20, 0), (1, -30)] if spherical else [(20, 0), (20, -5e9), (3e6, -0.7), (1e10, 0)]
    for seed, ((scale, offset), digits) in enumerate(product(places, (0, 1, 9))):
        xy = np.round((2 * points(8, seed, METRICS[metric][1][0]) - 1) * scale + offset, digits)
        instance = Instance.from_coordinates(xy, metric)
        best = naive.optimum(instance.matrix())
        for options in (
            {"graph": "full"},
            {"certify": True} if seed % 2 else {"graph": every_edge(8).edges},
        ):
            solution = solve(instance, "concorde", **options)
            assert solution.status == "optimal"
            assert solution.length - solution.tolerance <= best * (1 + 1e-12)
            assert solution.tolerance == 0 or not instance.integral or best > 2e7


def test_whole_lengths_up_to_30_million_are_exact_with_certify(concorde):
    for n in (9, 30):
        solution = solve(random_matrix(n, top=29_000_000), "concorde", certify=True)
        assert (solution.status, solution.tolerance) == ("optimal", 0)


@pytest.mark.parametrize("graph", ["auto", "full"])
@pytest.mark.parametrize("large", [99_999, 2**31 - 1, 10**12])
def test_a_large_number_is_a_length(any_solver, graph, large):
    for n in (8, 20):
        matrix = random_matrix(n, top=99)
        matrix[:4, 4:] = matrix[4:, :4] = 10_000
        details = solve(matrix, "builtin").length - 2 * 10_000
        matrix[matrix == 10_000] = large
        solution = solve(matrix, any_solver, graph, runs=None if any_solver == "concorde" else 2)
        assert (solution.length, solution.tolerance) == (details + 2 * large, 0)


def test_suspect_zeros_warn_and_no_road_settles_them():
    with pytest.raises(InputError, match=r"no_road=0 \(--no-road 0\)"):
        solve(CASES / "zero_is_no_road.csv")
    assert solve(CASES / "zero_is_no_road.csv", no_road=0).length == 301
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Instance.from_matrix(Instance.from_coordinates(np.repeat(points(5), 2, 0)).matrix())
    signed = Instance.from_matrix([[0, -1, 3], [-1, 0, 0], [3, 0, 0]], no_road=0)
    assert signed.lengths([(0, 1), (0, 2), (1, 2)]).tolist() == [-1, np.inf, np.inf]


@pytest.mark.parametrize("section", ["DEMAND_SECTION", "GTSP_SET_SECTION", "EDGE_WEIGHT_SECTION"])
def test_a_section_is_never_skipped(tmp_path, section):
    text = tsplib_text([[0, 0], [9, 0], [0, 9]]).replace("EOF", f"{section}\n1 2 3\nEOF")
    (tmp_path / "a.tsp").write_text(text)
    with pytest.raises(InputError, match=section):
        load(tmp_path / "a.tsp")


def test_other_lengths_in_concorde_are_noticed(concorde, monkeypatch):
    """Stand in for a build that rounds in another way: the proof then runs on a matrix."""
    from sparsify_plugin.io.solver_files import concorde_scaling as scaling

    own = scaling._as_own_points
    monkeypatch.setattr(
        scaling, "_as_own_points", lambda *a: own(*a)._replace(weight_type="MAN_2D")
    )
    solution = solve(uniform(9), "concorde", "full")
    assert (solution.status, solution.length) == ("optimal", naive.optimum(uniform(9).matrix()))


def test_an_instance_with_a_bad_index_reaches_no_kernel():

    with pytest.raises(InputError):
        solve(replace(uniform(20), fixed_edges=np.array([[0, 20]], np.int32)), "builtin")
