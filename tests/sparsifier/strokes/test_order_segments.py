"""`order_segments` against enumeration, and `tsp-solve` on a table of strokes."""

import csv
import json
import math
from itertools import pairwise, permutations, product
from unittest.mock import Mock
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters import InputError, SolverWarning, order_segments
from adapters.cli import main
from sparsify_plugin.strokes import planner, windows
from sparsify_plugin.strokes.drawing import checked_drawing


def travel_of(segments, order, flipped, start=None, closed=False):
    drawn = [] if start is None else [(start, start)]
    for stroke, flip in zip(order, flipped, strict=True):
        first, second = segments[stroke][:2], segments[stroke][2:]
        drawn.append((second, first) if flip else (first, second))
    if closed:
        drawn.append(drawn[0])
    return sum(math.dist(before[1], after[0]) for before, after in pairwise(drawn))


def least_travel(segments, reversible, start, closed):
    return min(
        travel_of(segments, order, flipped, start, closed)
        for order in permutations(range(len(segments)))
        for flipped in product(*[(False, True) if reversible[s] else (False,) for s in order])
    )


def short_strokes(count, seed=0):
    random = np.random.default_rng(seed)
    firsts = random.random((count, 2)) * 100
    return np.hstack((firsts, firsts + random.normal(0, 2, (count, 2))))


# On so small a grid, strokes are often closed, share an end, or are drawn twice.
coordinates = st.integers(0, 3)
strokes = st.tuples(st.tuples(*[coordinates] * 4), st.booleans())


@settings(max_examples=150)
@given(
    st.lists(strokes, min_size=1, max_size=5),
    st.sampled_from([True, False, "each"]),
    st.none() | st.tuples(coordinates, coordinates),
    st.booleans(),
)
def test_small_drawings_get_the_least_travel(drawing, reversible, start, closed):
    segments, allowed = zip(*drawing, strict=True)
    if reversible == "each":
        reversible = allowed
    allowed = np.broadcast_to(reversible, len(segments))
    plan = order_segments(segments, start=start, closed=closed, reversible=reversible)
    least = least_travel(segments, allowed, start, closed)
    assert sorted(plan.order) == list(range(len(segments)))
    assert allowed[plan.order[plan.flipped]].all()
    assert plan.travel == pytest.approx(
        travel_of(segments, plan.order, plan.flipped, start, closed)
    )
    assert plan.travel == pytest.approx(least)
    assert plan.status == "optimal"
    assert least - 1e-5 <= plan.lower_bound <= least + 1e-12
    checked = checked_drawing(np.array(segments, float), start, closed, reversible)
    assert checked.nearest_end_bound() <= least


@pytest.fixture
def small_windows(monkeypatch):
    """Every drawing with one-way strokes is solved in windows. Gives the travel after each."""
    travels, rejoined = [], windows._rejoined

    def watched(drawing, *more):
        ordering = rejoined(drawing, *more)
        travels.append(drawing.travel(drawing.drawn(*ordering)))
        return ordering

    monkeypatch.setattr(windows, "_rejoined", watched)
    monkeypatch.setattr(planner, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(windows, "ENDS_PER_WINDOW", 20)
    return travels


@pytest.mark.parametrize("reversible", [False, np.arange(24) % 2 == 0])
@pytest.mark.parametrize("task", [{}, {"start": (0, 0)}, {"start": (0, 0), "closed": True}])
def test_windows_only_gain_and_claim_no_proof(reversible, task, request):
    segments = short_strokes(24)
    segments[::5, 2:] = segments[::5, :2]
    exact = order_segments(segments, reversible=reversible, **task)
    travels = request.getfixturevalue("small_windows")
    plan = order_segments(segments, reversible=reversible, bound=True, **task)
    assert plan.status == "heuristic" and plan.travel == travels[-1]
    assert all(after <= before + 1e-9 for before, after in pairwise(travels))
    assert sorted(plan.order) == list(range(24))
    assert np.broadcast_to(reversible, 24)[plan.order[plan.flipped]].all()
    assert plan.travel == pytest.approx(travel_of(segments, plan.order, plan.flipped, **task))
    assert 0.7 * exact.travel < plan.lower_bound <= exact.travel


def test_windows_end_at_the_time_limit_at_the_gap_and_at_ctrl_c(small_windows, monkeypatch):
    segments = short_strokes(40)
    with pytest.warns(SolverWarning, match="time limit of 0 s"):
        assert order_segments(segments, reversible=False, time_limit=0).status == "time_limit"
    assert order_segments(segments, reversible=False, gap=0.9).gap <= 0.9
    assert not small_windows
    monkeypatch.setattr(windows, "_rejoined", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt) as stopped:
        order_segments(segments, reversible=False)
    assert sorted(stopped.value.plan.order) == list(range(40))


def test_the_gap_is_that_of_the_travel():
    """The strokes are far longer than the moves, so the whole tour's gap would be far smaller."""
    firsts = short_strokes(300)[:, :2]
    segments = np.hstack((firsts, short_strokes(300, 1)[:, :2] + 1000))
    plan = order_segments(segments, gap=0.05)
    assert plan.lower_bound <= plan.travel <= 1.05 * plan.lower_bound


def test_the_plan_has_the_shape_of_the_input():
    segments = short_strokes(7).reshape(7, 2, 2)
    plan = order_segments(segments)
    assert plan.flipped.any()
    for drawn, stroke, flip in zip(plan.segments, plan.order, plan.flipped, strict=True):
        assert np.array_equal(drawn, segments[stroke, ::-1] if flip else segments[stroke])
    frame = pd.DataFrame(segments.reshape(7, 4), columns=["x1", "y1", "x2", "y2"])
    assert order_segments(frame[["x1", "x2", "y1", "y2"]]).travel == plan.travel
    assert (order_segments([]).travel, len(order_segments([]).order)) == (0, 0)


@pytest.mark.parametrize(
    ("segments", "options", "complaint"),
    [
        ([(0, 0), (1, 1)], {}, r"shape \(m, 4\) or \(m, 2, 2\)"),
        ([(0, 0, 1, 1), (0, 0, 1)], {}, "real numbers"),
        ([(0, 0, 1, 1), (0, 0, 1, math.nan)], {}, "Stroke 1 is"),
        ([(0, 0, 1, 1)], {"start": 0}, "start must be a position"),
        ([(0, 0, 1, 1)], {"start": (0, math.inf)}, "start must be a position"),
        ([(0, 0, 1, 1)], {"reversible": [True, False]}, "each of the 1 strokes"),
        ([(0, 0, 1, 1)], {"reversible": "no"}, "reversible must be"),
        ([(0, 0, 1, 1)], {"time_limit": -1}, "time_limit"),
        ([(0, 0, 1, 1)], {"gap": -1}, "gap"),
    ],
)
def test_bad_input(segments, options, complaint):
    with pytest.raises(InputError, match=complaint):
        order_segments(segments, **options)


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.csv").write_text("name,x1,y1,x2,y2\na,9,9,5,1\nb,1,1,5,1\nc,9,12,1,12\n")
    return "s.csv"


def test_the_command_writes_order_and_direction(table, capsys):
    assert main([table, "--start", "1,0", "-o", "plan.csv", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["order"], record["flipped"]) == ([1, 0, 2], [False, True, False])
    assert (record["travel"], record["labels"]) == (4, ["b", "a", "c"])
    with open("plan.csv") as file:
        assert list(csv.reader(file))[2] == ["2", "0", "a", "1", "5.0", "1.0", "9.0", "9.0"]
    assert main(["plan.csv", "--start", "1,0", "--no-reverse", "--closed", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["travel"] == 16


def test_the_svg_keeps_the_pen_down_at_a_shared_end(table):
    assert main([table, "--start", "1,0", "-o", "plan.svg"]) == 0
    paths = [path.get("d") for path in ElementTree.parse("plan.svg").findall(".//{*}path")]
    assert paths == ["M1,1 L5,1 L9,9", "M9,12 L1,12"]


@pytest.mark.parametrize(
    "words", ["--start a", "--end 1", "--graph knn", "--certificate p.json", "-o a.gpx", "-o s.csv"]
)
def test_the_command_refuses_what_does_not_apply_to_strokes(table, words, capsys):
    assert main([table, *words.split()]) == 2
    assert words.split()[-1 if "-o" in words else 0] in capsys.readouterr().err
