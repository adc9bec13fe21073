"""Graphs (of TSPLIB's berlin52) and result files that release 0.2.0 wrote."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adapters import solve
from evaluation.compare import main
from sparsify_plugin import Graph

FILES = Path(__file__).with_name("files")


@pytest.mark.parametrize("name", ["auto.npz", "frequency.npz"])
def test_a_graph_opens_whole_and_survives_saving(name, tmp_path):
    Graph.load(FILES / name).save(tmp_path / name)
    stored = np.load(FILES / name)
    about = json.loads(str(stored["about"]))
    for graph in (Graph.load(FILES / name), Graph.load(tmp_path / name)):
        for key in ("edges", "weights", "scores", "tour", "penalties"):
            assert np.array_equal(getattr(graph, key), stored[key])
        for key in ("n", "method", "name", "details"):
            assert getattr(graph, key) == about[key]
        assert [asdict(cycle) for cycle in graph.cycles] == about["cycles"]


def test_a_graph_still_fits_its_instance(tsplib):
    assert solve(tsplib / "berlin52.tsp", graph=Graph.load(FILES / "auto.npz")).length == 7542


@pytest.mark.parametrize("solver", ["lkh", "concorde"])
def test_a_report_shows_every_side_of_a_result_file(solver, tmp_path):
    stored = shutil.copy(FILES / f"results-{solver}.csv", tmp_path / "results.csv")
    assert main(["--report-only", "--out", str(tmp_path)]) == 0
    summary = (tmp_path / "summary.md").read_text()
    assert all(f"| {method} |" in summary for method in pd.read_csv(stored)["method"])
    assert "7542" in summary and "Map of berlin52" in (tmp_path / "report.html").read_text()
    assert Path(stored).read_bytes() == (FILES / f"results-{solver}.csv").read_bytes()
