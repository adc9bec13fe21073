"""Graphs (some of TSPLIB's berlin52), result files and pickles that each release wrote."""

import io
import json
import pickle
import re
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adapters import Solution, pyconcorde, solve
from adapters.many import Failure, solve_many
from evaluation.compare import main
from sparsify_plugin import Graph, RankedNeighbours, load, load_pickle, verify, verify_bound
from sparsify_plugin.errors import InputError
from sparsify_plugin.problem.instance import Instance

from ..support import python, uniform
from . import RELEASES


def files(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: "/".join(path.parts[-2:]))


@files("[!l]*.npz")
def test_a_graph_opens_whole_and_survives_saving(path, tmp_path):
    Graph.load(path).save(tmp_path / path.name)
    stored = np.load(path)
    about = json.loads(str(stored["about"]))
    for graph in (Graph.load(path), Graph.load(tmp_path / path.name)):
        for key in ("edges", "weights", "scores", "tour", "penalties"):
            assert np.array_equal(getattr(graph, key), stored.get(key))
        for key in about.keys() - {"cycles"}:
            assert getattr(graph, key) == about[key]
        assert [asdict(cycle) for cycle in graph.cycles] == about["cycles"]


def test_a_graph_still_fits_its_instance(tsplib):
    assert solve(tsplib / "berlin52.tsp", graph=Graph.load(RELEASES[0] / "auto.npz")).length == 7542


@files("*.proof.json")
def test_a_certificate_still_verifies(path):
    instance = load(path.with_name(path.name.replace(".proof.json", ".csv")))
    assert verify(instance, path) == solve(instance, certify=True).length


@files("*.bound.json")
def test_a_bound_still_verifies(path):
    instance = load(path.with_name(path.name.replace(".bound.json", ".csv")))
    assert 0.95 < verify_bound(instance, path) / solve(instance).length <= 1


@files("lists.*.npz")
def test_lists_are_saved_as_they_were(path, tmp_path):
    stored = np.load(path)
    lists = RankedNeighbours(stored["neighbours"], stored["scores"], None, "knn", False, True)
    lists.save(tmp_path / "again.npz")
    for key, array in np.load(tmp_path / "again.npz").items():
        assert np.array_equal(array, stored[key])


@files("results-*.csv")
def test_a_report_shows_every_side_of_a_result_file(path, tmp_path):
    stored = shutil.copy(path, tmp_path / "results.csv")
    assert main(["--report-only", "--out", str(tmp_path)]) == 0
    summary = (tmp_path / "summary.md").read_text("utf-8")
    rows = pd.read_csv(stored)
    whole_calls = rows[~rows["experiment"].isin(["recall", "graph_alone"])]
    assert all(f"| {method} |" in summary for method in whole_calls["method"])
    assert all(re.split("[@+]", method)[0] in summary for method in rows["method"])
    assert "7542" in summary and "Map of berlin52" in (tmp_path / "report.html").read_text("utf-8")
    assert Path(stored).read_bytes() == path.read_bytes()


@files("*.pickle")
def test_pickled_objects_load_and_work(path):
    if path.parent.name >= "0.4.0":  # with nothing of ours imported before
        script = "import pickle, sys; print(*pickle.load(open(sys.argv[1], 'rb')))"
        assert "solution" in python("-c", script, path).stdout
    stored = load_pickle(path)
    for objects in (stored, pickle.loads(pickle.dumps(stored))):
        instance, graph, solution = (objects[key] for key in ("instance", "graph", "solution"))
        assert instance.tour_length(solution.tour) == solution.length
        assert solve(instance, graph=graph, closed=False).length < solution.length
        assert graph.fits(instance) and solution.graph.holds(solution.tour)
        assert graph.method != "frequency" or graph.cycles[0].cycle == 1
        assert solution.found_by == "sparsifier" and str(solution.length) in repr(solution)
        assert objects["computed_tour"].solution.length == objects["computed_tour"].optimal_value
        for each in objects.values():
            if isinstance(each, Instance):
                assert solve(each).length == solve(each.matrix()).length


def test_a_pickle_names_public_places_only():
    objects = [solve(uniform(20), graph="frequency"), uniform(5), *solve_many(["absent.tsp"])]
    named = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    Watcher(io.BytesIO(pickle.dumps(objects))).load()
    others = ("numpy", "builtins", "tblib")  # once Dask is imported, errors pickle through tblib
    ours = {module for module in named if not module.startswith(others)}
    assert ours == {"adapters", "sparsify_plugin", "sparsify_plugin.errors"}


@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ("adapters.batch Failure", Failure),
        ("sparsify_plugin.instances.matrices AsymmetricError", InputError),
        ("adapters.gone Solution", Solution),
        ("adapters.pyconcorde.gone Solution", pyconcorde.Solution),
    ],
)
def test_a_class_is_found_wherever_it_was(stored, meant, tmp_path):
    (tmp_path / "a").write_text("c{}\n{}\n.".format(*stored.split()), newline="")
    assert load_pickle(tmp_path / "a") is meant


@pytest.mark.parametrize("text", ["", "x,y\n1,2\n", "cadapters\nOfTomorrow\n."])
def test_what_is_no_pickle_of_ours_is_refused(text, tmp_path):
    (tmp_path / "a").write_text(text, newline="")
    with pytest.raises(InputError, match=r"damaged|Upgrade"):
        load_pickle(tmp_path / "a")


def test_importing_installs_no_hook():
    script = "import sys; n = len(sys.meta_path); from sparsify_plugin import load_pickle; "
    assert python("-c", script + "print(len(sys.meta_path) - n)").stdout.strip() == "0"
