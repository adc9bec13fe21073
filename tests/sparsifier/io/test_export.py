import csv
import json

import numpy as np
import pytest

from sparsify_plugin import Graph, InputError, Instance, export_graph, load, load_tour, sparsify
from sparsify_plugin._basics.files import write_files
from sparsify_plugin.cli import main

from ...support import points, python, tsplib_text, uniform


@pytest.fixture
def sample(tmp_path):
    (tmp_path / "a.tsp").write_text(tsplib_text(uniform(60).coordinates.tolist()))
    return str(tmp_path / "a.tsp")


@pytest.mark.parametrize("options", [{}, {"method": "frequency", "connect": False}])
def test_a_saved_graph_comes_back_whole(tmp_path, options):
    graph = sparsify(uniform(40), seed=np.int64(3), **options)
    graph.save(tmp_path / "graph")
    for name, value in vars(Graph.load(tmp_path / "graph")).items():
        assert np.array_equal(value, getattr(graph, name))


def test_format_1_opens_and_later_or_damaged_files_are_refused(tmp_path):
    cycle = {"cycle": 1, "scored": 3, "below_three": 0, "cutoff": 3.0, "edges": 2, "seconds": 0.1}
    about = json.dumps({"n": 3, "method": "knn", "name": "x", "details": {}, "cycles": [cycle]})
    parts = {"about": about, "edges": [[0, 1], [1, 2]], "weights": [4.0, 5.0], "scores": [1.0, 2.0]}
    np.savez(path := tmp_path / "g.npz", format_version=1, **parts)
    assert Graph.load(path).lost_edges([0, 1, 2]).tolist() == [[0, 2]]
    np.savez(path, format_version=3, **parts)
    with pytest.raises(InputError, match="Upgrade"):
        Graph.load(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged"):
        Graph.load(path)


def test_lkh_reads_the_exported_files(lkh, sample, tmp_path):
    assert main([sample, "-o", str(tmp_path / "out.par")]) == 0
    script = (
        "from elkai import _elkai; text = open('out.par').read();"
        "tour = _elkai.solve_problem(text.replace('out.problem', ':stdin:') + 'TRACE_LEVEL = 1\\n',"
        "open('out.problem').read()); print(*tour, file=open('out.tour', 'w'))"
    )
    output = python("-c", script, cwd=tmp_path).stdout
    assert 'Reading CANDIDATE_FILE: "out.cand"' in output and 'Reading PI_FILE: "out.pi"' in output
    instance = load(sample)
    found, start = (
        instance.tour_length(load_tour(tmp_path / f"out.{end}")) for end in ("tour", "start")
    )
    assert found <= start


def test_edge_file_and_picture(sample, tmp_path):
    assert main([sample, "-o", str(tmp_path / "g.edg"), "--plot", str(tmp_path / "g.png")]) == 0
    graph, (head, *rows) = sparsify(sample), (tmp_path / "g.edg").read_text().splitlines()
    assert head == f"60 {len(graph.edges)}"
    assert np.array_equal(np.loadtxt(rows), np.column_stack((graph.edges, graph.weights)))
    assert (tmp_path / "g.png").read_bytes().startswith(b"\x89PNG")


def test_csv_goes_to_standard_output_and_the_summary_beside_it(sample, capsys):
    assert main([sample, "--method", "frequency", "--cycles", "2"]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("u,v,weight,score\n0,")
    assert "scores: exact" in printed.err and "cycle 2:" in printed.err


def test_names_and_labels_stay_text(tmp_path):
    labels = ["=1+1", "a\nb", *"cdefgh"]
    instance = Instance.from_coordinates(points(8), name="../x\nRUNS = 0", labels=labels)
    graph = sparsify(instance)
    assert not any(
        "RUNS" in path.read_text() for path in export_graph(graph, instance, tmp_path / "g.par")
    )
    with export_graph(graph, instance, tmp_path / "g.csv")[0].open(newline="") as file:
        assert list(csv.reader(file))[1][-2:] == ["'=1+1", "a\nb"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["-o", "none/g.csv"],
        ["-o", "g.xyz"],
        ["-o", "a.tsp", "--format", "csv"],
        ["--format", "npz"],
        ["-o", "g.csv", "--plot", "g.txt"],
        ["--cycles", "2"],
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(
    sample, tmp_path, monkeypatch, capsys, arguments
):
    monkeypatch.chdir(tmp_path)
    assert main([sample, *arguments]) == 2
    assert capsys.readouterr().err.startswith("error: ")
    assert [path.name for path in tmp_path.iterdir()] == ["a.tsp"] and load(sample).n == 60


def test_files_appear_together_or_not_at_all(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError):
        write_files({tmp_path / "a": "new", tmp_path / "none" / "b": "new"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
