"""`tsp-solve` and `tsp-compare` on a batch."""

import json
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from adapters.cli import main
from adapters.commands import batch as command
from evaluation.compare import main as compare
from evaluation.runs.rows import read_rows
from sparsify_plugin import load_many

from ...support import CASES

BATCH, LENGTHS = str(CASES / "labelled_batch.txt"), [2.98983, 1.98725, 3.04355]


@pytest.mark.parametrize(("name", "jobs"), [("a.txt", "1"), ("a.npz", "2")])
def test_the_labels_are_written_back(tmp_path, name, jobs, compiled):
    assert main([BATCH, "-o", str(tmp_path / name), "--jobs", jobs]) == 0
    lengths = [each.tour_length(each.known_tour) for each in load_many(tmp_path / name)]
    assert lengths == pytest.approx(LENGTHS, abs=1e-5)
    assert set(os.listdir(tmp_path)) - {"a.txt.proofs"} == {name}


def test_an_interrupted_batch_resumes(tmp_path, monkeypatch, capsys):
    solved, solve_all = [], command._solve_all

    def interrupted_once(*arguments):
        solved.append(arguments[-1][0][0])
        if solved == [0, 1]:
            raise KeyboardInterrupt
        return solve_all(*arguments)

    monkeypatch.setattr(command, "_solve_all", interrupted_once)
    monkeypatch.setattr(command, "CITIES_PER_TASK", 1)
    words = [BATCH, "-o", str(tmp_path / "a.txt"), "--jobs", "1", "--json"]
    assert main(words) == 1 and os.listdir(tmp_path) == ["a.txt.partial"]
    assert re.search("1 of 3 instances are solved.* same command", capsys.readouterr().err)
    assert main([*words, "--open"]) == 2 and "another task" in capsys.readouterr().err
    assert main(words) == 0 and solved == [0, 1, 1, 2]
    lengths = [json.loads(line)["length"] for line in capsys.readouterr().out.splitlines()]
    assert lengths == pytest.approx(LENGTHS, abs=1e-5)


@pytest.fixture
def label(tmp_path, monkeypatch, capsys):
    """Runs the command on three instances, of which the second is too hard for a short limit.

    Returns the names of those that it solved, and what it said.
    """
    monkeypatch.chdir(tmp_path)
    np.savetxt("train.txt", 1000 * np.random.default_rng(0).random((3, 40)))
    solved, solve = [], command.solve_quietly

    def watched(instance, graph, options, *more):
        solved.append(int(re.findall(r"\d+", instance.name)[-1]))
        found = solve(instance, graph, replace(options, time_limit=None), *more)
        if solved[-1] == 1 and options.time_limit == 1:
            return replace(found, status="time_limit", lower_bound=found.length / 1.02)
        return found

    def run(words):
        solved.clear()
        assert main([*words.split(), "--jobs=1"]) == 0
        return list(solved), capsys.readouterr().err

    monkeypatch.setattr(command, "solve_quietly", watched)
    return run


@pytest.mark.parametrize("name", ["a.txt", "a.npz"])
def test_a_longer_limit_works_on_the_unproved_alone(label, name):
    solved, said = label(f"train.txt --certify --time-limit 1 -o {name}")
    assert solved == [0, 1, 2] and "2 of 3 tours are proved" in said and "add --certify" not in said
    assert re.search(r"Not proved \(1\): \D*1\D*2.000% above.*longer --time-limit", said, re.S)
    assert label(f"train.txt --certify --time-limit 1 -o {name}")[0] == []
    solved, said = label(f"train.txt --certify --time-limit 9 -o {name}")
    assert solved == [1] and "3 of 3 tours are proved" in said


def test_converting_solves_nothing_and_keeps_the_proofs(label):
    label("train.txt --certify --time-limit 1 -o a.txt")
    for words in ("a.txt -o b.npz", "b.npz -o c.txt", "train.txt -o c.npz"):
        solved, said = label(words)
        assert solved == [] and "Converting: 3 of 3" in said and "beaten" not in said
    assert Path("c.txt").read_text() == Path("a.txt").read_text()
    stored = np.load("c.npz")
    assert b"certify=True" in stored["options"][1]
    assert stored["proved"].tolist() == [True, False, True]
    assert stored["lower_bounds"] == pytest.approx(stored["lengths"] / [1, 1.02, 1])
    assert label("c.npz --certify -o d.npz")[0] == [1]


def test_a_proof_holds_for_its_own_instance_and_tour_only(label):
    label("train.txt -o a.txt")
    assert label("a.txt --metric MAN_2D -o b.txt")[0] == [0, 1, 2]
    assert label("a.txt --open -o c.txt")[0] == [0, 1, 2]
    first, second, third = Path("a.txt").read_text().splitlines()
    worse = second.partition("output")[0] + "output " + " ".join(map(str, [*range(1, 21), 1]))
    Path("a.txt").write_text("\n".join([first, worse, "0.5 " + third.partition(" ")[2]]))
    assert label("a.txt -o d.txt")[0] == [1, 2]


def test_given_tours_are_the_start_and_are_judged(label, capsys):
    label("train.txt -o a.npz")
    data, tours, lengths = (np.load("a.npz")[name] for name in ("data", "tours", "lengths"))
    tours[0] = range(20)
    np.savez("theirs.npz", data=data, tours=tours)
    excess = load_many("theirs.npz")[0].tour_length(tours[0]) / lengths[0] - 1
    assert main(["theirs.npz", "--json", "--jobs=1"]) == 0
    out, said = capsys.readouterr()
    assert f"1 of the 3 given tours were beaten. They were {excess:.3%} too long" in said
    assert json.loads(out.splitlines()[0])["given_length"] / lengths[0] == pytest.approx(1 + excess)
    finders = [json.loads(line)["found_by"] for line in out.splitlines()]
    assert finders == ["sparsifier", "initial_tour", "initial_tour"]


@pytest.mark.parametrize(
    ("task", "source"), [([], "tour in the batch file"), (["--open"], "proof by safe elimination")]
)
def test_their_tours_are_references(tmp_path, monkeypatch, concorde, task, source):
    monkeypatch.setattr("evaluation.report.forms.plots", lambda runs: [])
    words = [BATCH, "--solver=builtin", "--seeds=1", "--experiments=plain", f"--out={tmp_path}"]
    assert compare([*words, *task]) == 0
    rows = read_rows(tmp_path / "results.csv")
    assert set(rows["reference_source"]) == {source} and set(rows["outcome"]) == {"reached"}
    assert rows["instance"].nunique() == 3
