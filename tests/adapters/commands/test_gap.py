"""`--gap`, `gap=` in a batch, and `--verify` for both kinds of certificate."""

import json

import numpy as np
import pytest

from adapters import solve_many
from adapters.cli import _parser, main

from ...support import points


@pytest.mark.parametrize("text", ["0.2%", "0.002", "0.2 %"])
def test_a_gap_is_a_percentage_or_a_fraction(text):
    assert _parser().parse_args(["--gap", text]).gap == pytest.approx(0.002)


@pytest.mark.parametrize("text", ["2", "nan", "-0.1", "small", "%"])
def test_any_other_gap_is_refused(text, capsys):
    with pytest.raises(SystemExit):
        main(["a.tsp", f"--gap={text}"])
    assert "%" in capsys.readouterr().err.splitlines()[-1]


def test_both_kinds_of_certificate_are_told_apart(tmp_path, monkeypatch, capsys):
    def record(words):
        assert main([*words.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    np.save("large.npy", points(1500))
    np.save("small.npy", points(20))
    solved = record("large.npy --gap 5% --certificate bound.json")
    checked = record("large.npy --verify bound.json")
    assert checked["status"] == "bound" and "length" not in checked
    assert checked["lower_bound"] < solved["length"] <= 1.05 * checked["lower_bound"]
    assert main(["large.npy", "--verify", "bound.json"]) == 0
    assert "no tour of large is shorter than" in capsys.readouterr().out
    assert main(["small.npy", "--verify", "bound.json"]) == 2

    solved = record("small.npy --certificate proof.json")
    checked = record("small.npy --verify proof.json")
    assert (checked["status"], checked["length"]) == ("optimal", solved["length"])


def test_a_gap_holds_for_each_instance_of_a_batch(tmp_path, capsys):
    np.save(tmp_path / "b.npy", batch := np.array([points(1300, seed) for seed in range(2)]))
    assert [0 < each.gap <= 0.05 for each in solve_many(batch, gap=0.05)] == [True, True]
    assert main([str(tmp_path / "b.npy"), "--gap", "5%", "--jobs", "1", "--json"]) == 0
    records = map(json.loads, capsys.readouterr().out.splitlines())
    assert [0 < record["gap"] <= 0.05 for record in records] == [True, True]
