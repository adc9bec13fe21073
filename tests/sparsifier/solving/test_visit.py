"""Stops on a road network."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from adapters import NoTourError, solve
from adapters.cli import main
from sparsify_plugin import InputError, Instance, load, verify
from sparsify_plugin.problem.edges import tour_edges

from ... import naive
from ...support import uniform


def streets(side, directed):
    grid, random = (
        nx.grid_2d_graph(side, side, create_using=nx.DiGraph if directed else None),
        np.random.default_rng(0),
    )
    nx.set_edge_attributes(
        grid, {edge: int(random.integers(1, 99)) for edge in grid.edges}, "length"
    )
    return grid


STOPS = [(5, 5), (0, 1), (7, 2), (3, 3), (1, 6), (7, 7)]


@pytest.mark.parametrize(
    "task", [{}, {"closed": False}, {"start": STOPS[2], "end": STOPS[1]}], ids=str
)
@pytest.mark.parametrize("graph", ["auto", "full"])
@pytest.mark.parametrize("directed", [False, True])
def test_against_enumeration(any_solver, directed, graph, task):
    roads = load(grid := streets(8, directed))
    ways = [[nx.shortest_path_length(grid, a, b, "length") for b in STOPS] for a in STOPS]
    ends = [STOPS.index(task[key]) if key in task else None for key in ("start", "end")]
    solution = solve(grid, any_solver, graph, visit=iter(STOPS), **task)
    walk = [roads.labels[city] for city in solution.walk]
    assert (
        solution.length
        == naive.best_route(ways, not task, *ends)
        == nx.path_weight(grid, walk, "length")
    )
    assert sorted(solution.labels) == sorted(STOPS) and solution.labels == [
        roads.labels[c] for c in solution.tour
    ]
    assert walk[0] == (task.get("start", walk[0]) if task else STOPS[0])
    assert solve(roads, visit=STOPS, initial_tour=solution.tour, **task).found_by == "initial_tour"


def test_memory_follows_the_network_and_the_stops(tmp_path):
    n = 200_000
    line = Instance.from_edges(tour_edges(np.arange(n), False), 1)
    solution = solve(line, visit=range(0, n, 10_000), certificate=tmp_path / "p")
    assert solution.length == 380_000 == len(solution.walk) - 1 and solution.labels is None
    assert verify(line, tmp_path / "p", visit=range(0, n, 10_000)) == 380_000


def test_points_and_bad_stops():
    assert solve(uniform(50), visit=[9, 3], fixed_edges=[(3, 4)]).walk.tolist() in (
        [9, 3, 4, 9],
        [9, 4, 3, 9],
    )
    apart = Instance.from_edges([(0, 1), (2, 3)], 1, labels="abcd")
    assert solve(apart, visit=["a", "b", "a"]).length == 2
    with pytest.raises(NoTourError, match="'a' to city 'c'"):
        solve(apart, visit=["a", "c"])
    for visit in ("ab", [], ["e"], 3):
        with pytest.raises(InputError):
            solve(apart, visit=visit)


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("from,to,km\na,b,1\nb,c,2\nb,d,3\nd,e,9\n")
    assert main([str(path), "--visit", "d,a,c", "--json", "-o", str(tmp_path / "out.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["length"] == 12
    stops = pd.read_csv(tmp_path / "out.csv")
    assert stops["leg"].sum() == 12 and dict(zip(stops["label"], stops["number"], strict=True)) == {
        "d": 3,
        "a": 0,
        "c": 2,
    }
