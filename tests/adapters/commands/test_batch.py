"""`tsp-solve` and `tsp-compare` on a batch."""

import json
import os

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
    assert lengths == pytest.approx(LENGTHS, abs=1e-5) and os.listdir(tmp_path) == [name]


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
    assert main([*words, "--seed", "1"]) == 2 and "other options" in capsys.readouterr().err
    assert main(words) == 0 and solved == [0, 1, 1, 2]
    lengths = [json.loads(line)["length"] for line in capsys.readouterr().out.splitlines()]
    assert lengths == pytest.approx(LENGTHS, abs=1e-5)


@pytest.mark.parametrize(
    ("task", "source"), [([], "tour in the batch file"), (["--open"], "proof by safe elimination")]
)
def test_their_tours_are_references(tmp_path, concorde, task, source):
    assert (
        compare(
            [
                BATCH,
                "--solver",
                "builtin",
                "--seeds=1",
                "--experiments=plain",
                "--out",
                str(tmp_path),
                *task,
            ]
        )
        == 0
    )
    rows = read_rows(tmp_path / "results.csv")
    assert set(rows["reference_source"]) == {source} and set(rows["outcome"]) == {"reached"}
    assert rows["instance"].nunique() == 3
