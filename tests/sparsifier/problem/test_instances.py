import csv

import numpy as np
import pandas as pd
import pytest

from sparsify_plugin import InputError, InputWarning, Instance, load, load_tour
from sparsify_plugin.problem.points import METRICS

from ... import naive
from ...support import points, random_matrix


@pytest.mark.parametrize("metric", METRICS)
def test_distances_match_their_definitions(metric):
    xy = np.floor(points(12, 1, METRICS[metric][1][-1]) * 170 - 85)
    xy += 0.5 * np.sign(xy) * points(12, 2)[:, :1]
    expected = [
        [naive.distance(metric, p, q) * (p is not q) for q in rows]
        for rows in [xy.tolist()]
        for p in rows
    ]
    assert np.allclose(Instance.from_coordinates(xy, metric).matrix(), expected, rtol=1e-9, atol=0)


@pytest.mark.parametrize("names", [list("abcde"), [7, 3, 5, 1, 0]])
@pytest.mark.parametrize("as_in_header", [str, lambda name: name])
def test_the_columns_of_a_frame_are_matched_to_its_rows_by_name(names, as_in_header):
    lengths = np.random.default_rng(0).integers(1, 99, (5, 5)) * (1 - np.eye(5, dtype=int))
    frame = pd.DataFrame(lengths, names, list(map(as_in_header, names)))
    assert np.array_equal(Instance.from_matrix(frame.iloc[:, [2, 0, 4, 1, 3]]).matrix(), lengths)
    assert np.array_equal(Instance.from_matrix(frame.set_axis(list("vwxyz"))).matrix(), lengths)


def test_every_published_tour_measures_its_optimum(tsplib):
    with (tsplib / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["tour_length"]]
    assert len(rows) > 100
    for row in rows:
        tour = load_tour(tsplib / f"{row['instance']}.opt.tour")
        assert load(tsplib / f"{row['instance']}.tsp").tour_length(tour) == int(row["tour_length"])


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64, np.float16, np.float32, object])
def test_any_numeric_type(dtype):
    corners = np.array([[0, 0], [200, 0], [200, 100], [0, 100]], dtype)
    assert Instance.from_coordinates(corners).tour_length([0, 1, 2, 3]) == 600


@pytest.mark.parametrize(
    ("xy", "metric", "cause"),
    [
        ([[0, 0], [1, np.nan]], "euclidean", "City 1"),
        ([[0, 0], [1]], "euclidean", "row 1 has 1"),
        ([], "euclidean", "No cities"),
        ([[0, 0, 0, 0]], "EUC_3D", "needs 3 coordinates"),
        ([[0, 0], [120, 10]], "haversine", "Swap the columns"),
        ([[0, 0]], "taxi", "Unknown metric"),
    ],
)
def test_bad_points_name_their_cause(xy, metric, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_coordinates(xy, metric)


@pytest.mark.parametrize(("scale", "metric"), [(1, "EUC_2D"), (5000, "GEO")])
def test_a_doubtful_metric_warns_with_the_remedy(scale, metric):
    with pytest.warns(InputWarning, match='metric="euclidean"'):
        Instance.from_coordinates(points(50) * scale, metric)


def test_asymmetry_is_kept_unless_rounding_or_symmetrized():
    matrix = random_matrix(6)
    matrix[1, 4] *= 1 + 1e-9
    assert not Instance.from_matrix(matrix).directed
    matrix[2, 5] += 10
    assert Instance.from_matrix(matrix).directed
    for how, extra in (("min", 0), ("mean", 5), ("max", 10)):
        assert Instance.from_matrix(matrix, how).matrix()[5, 2] == matrix[5, 2] + extra


@pytest.mark.parametrize("stand_in", [np.inf, 999_999, 2**31 - 1, 1e300])
def test_only_inf_and_no_road_forbid_an_edge(stand_in):
    matrix = random_matrix(6, top=50)
    matrix[0, 1] = matrix[1, 0] = stand_in
    assert (Instance.from_matrix(matrix).tour_length(range(6)) == np.inf) == (stand_in >= 1e100)
    assert Instance.from_matrix(matrix, no_road=999_999).tour_length(range(6)) == np.inf


@pytest.mark.parametrize("tour", [[0, 1], [0, 1, 1], [1, 2, 3], [0, 1.5, 2], "abc"])
def test_what_is_not_a_tour_is_refused(tour):
    with pytest.raises(InputError):
        Instance.from_coordinates(points(3)).tour_length(tour)
