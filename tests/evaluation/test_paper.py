import numpy as np
import pandas as pd
import pytest

from adapters.call import solve
from evaluation.paper.__main__ import main
from evaluation.paper.cells import published
from evaluation.runs.graphs import lkh_candidates
from sparsify_plugin._runtime.workers import Workers
from sparsify_plugin.graphs.call import sparsify
from sparsify_plugin.graphs.frequency.formulas import expected_optimal_frequency
from sparsify_plugin.io.tours import save_tour
from sparsify_plugin.problem.edges import locate, tour_edges

from ..support import SHARED, tsplib_text, uniform


def test_tables_stand_beside_the_published_ones(tsplib, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("evaluation.paper.__main__.EXACT_UP_TO", 50)
    for name in ("gr24.tsp", "gr24.opt.tour", "kroA100.tsp", "kroA100.opt.tour"):
        (tmp_path / name).write_bytes((tsplib / name).read_bytes())
    assert main([str(tmp_path), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "(294/" in printed and "sampled, N=100" in printed and "Agreement on 2 of" in printed
    edges = pd.read_csv(tmp_path / "out/paper.csv").query(
        "instance == 'kroA100' and 0 < cycle < 7 and figure == 'edges'"
    )
    assert ((edges["ours"] / edges["paper"] - 1).abs() < 0.02).all() and len(edges) == 4


def test_a_folder_without_the_papers_instances(tmp_path):
    (tmp_path / "other.tsp").touch()
    assert main([str(tmp_path)]) == 2


def test_the_packaged_figures_are_the_papers(tsplib):
    stop = pd.read_csv(SHARED / "paper/stop.csv", index_col="instance")
    assert published()["t6_c"].to_dict() == stop["edges_per_node"].to_dict()


def test_the_benchmark_reads_lkhs_own_candidates():
    graph = lkh_candidates(uniform(100), 0, Workers(1))
    assert 2.5 <= graph.edges_per_node <= 3.5


def test_the_tables_of_a_generated_instance(tmp_path, capsys):
    """It stands in under the name of one of the paper's."""
    instance = uniform(100)
    (tmp_path / "kroA100.tsp").write_text(tsplib_text(instance.coordinates.tolist()))
    save_tour(solve(instance).tour, tmp_path / "kroA100.opt.tour")
    assert main([str(tmp_path), "--out", str(tmp_path / "out")]) == 0
    cells = pd.read_csv(tmp_path / "out/paper.csv")
    edges = cells.query("0 < cycle < 7 and figure == 'edges'")
    assert np.allclose(edges["ours"], 4950 * (2 / 3) ** edges["cycle"], 0.02) and len(edges) == 4
    assert set(cells["table"]) == {2, 5, 6, 7} and "Agreement on 1 of" in capsys.readouterr().out


def test_the_edges_of_the_ohc_have_the_frequency_that_the_paper_promises():
    instance = uniform(60)
    graph = sparsify(instance, "frequency", cycles=0)
    ohc = locate(graph.edges, tour_edges(solve(instance).tour))
    assert graph.scores.mean() == pytest.approx(3)
    assert graph.scores[ohc].mean() > expected_optimal_frequency(60) and graph.scores[ohc].min() > 3
