"""A solution as a table, a picture and a line of text."""

import pickle

import pandas as pd
import pytest
from matplotlib.figure import Figure

from adapters import InputError, solve
from adapters.cli import main
from sparsify_plugin import Instance

from ...support import points, random_matrix

TOWNS = "name,lat,lon\nOslo,59.9,10.8\nRome,41.9,12.5\nLisbon,38.7,-9.1\nRiga,56.9,24.1\nBern,46.9,7.4\n"  # noqa: E501


@pytest.fixture
def towns(tmp_path):
    (tmp_path / "towns.csv").write_text(TOWNS)
    return tmp_path / "towns.csv"


@pytest.mark.parametrize(
    ("flags", "task"),
    [
        ([], {}),
        (["--open", "--start", "Riga"], {"closed": False, "start": "Riga"}),
        (["--visit", "Bern,Oslo,Rome"], {"visit": ["Bern", "Oslo", "Rome"]}),
    ],
)
def test_the_frame_is_the_commands_table(towns, tmp_path, flags, task):
    assert main([str(towns), "-o", str(tmp_path / "stops.csv"), *flags]) == 0
    solution = pickle.loads(pickle.dumps(solve(towns, **task)))
    pd.testing.assert_frame_equal(solution.to_frame(), pd.read_csv(tmp_path / "stops.csv"))
    assert solution.to_frame()["leg"].sum() == pytest.approx(solution.length)


def test_a_map_has_north_up_and_marks_the_start(towns):
    axes = Figure().add_subplot()
    assert solve(towns, start="Rome").plot(ax=axes) is axes
    line = axes.lines[0].get_xydata()
    assert line[0].tolist() == line[-1].tolist() == [12.5, 41.9] and len(line) == 6
    assert axes.collections[-1].get_offsets().tolist() == [[12.5, 41.9]]
    assert not axes.yaxis_inverted() and " m, optimal" in axes.get_title()


def test_a_path_shows_its_ends_and_few_labels(towns):
    axes = solve(towns, start="Rome", end="Oslo").plot(Figure().add_subplot())
    assert {"Rome (start)", "Bern", "Oslo (end)"} <= {text.get_text() for text in axes.texts}


def test_a_matrix_needs_positions():
    solution = solve(Instance.from_matrix(random_matrix(6)))
    assert list(solution.to_frame()) == ["order", "number", "label", "leg"]
    with pytest.raises(InputError, match="positions="):
        solution.plot()
    assert len(solution.plot(Figure().add_subplot(), points(6)).lines[0].get_xydata()) == 7


def test_the_repr_is_short_and_has_the_unit(towns):
    square = solve([(0, 0), (3, 0), (3, 4), (0, 4)])
    assert repr(square) == "Solution(4 stops, length 14, optimal)"
    assert repr(solve(towns)).endswith(" m, optimal)")
