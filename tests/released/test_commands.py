"""The commands, flags and manual examples of each release."""

import json
import re
from importlib import import_module

import numpy as np
import pytest

from ..support import python, run_commands, tsplib_text, uniform
from . import RELEASES

JSON_KEYS = (
    "name n length status solver seconds sparsify_seconds cpu_seconds lower_bound tolerance "
    "warnings labels gap edges missing_edges tour"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_flag_is_still_offered(release, capsys):
    for module, flags in json.loads((release / "flags.json").read_text()).items():
        with pytest.raises(SystemExit):
            import_module(module).main(["--help"])
        text = re.sub(r"(?<=\w-)\n\s+", "", capsys.readouterr().out)
        assert set(flags.split()) <= set(re.findall(r"[\w-]+", text))


def test_the_flags_take_the_values_that_they_took(folder, concorde, capsys):
    sparsify, solve = (import_module(m).main for m in ("sparsify_plugin.cli", "adapters.cli"))
    np.savetxt("xy.csv", uniform(20).coordinates, "%d", ",")
    np.savetxt("matrix.csv", uniform(20).matrix(), "%d", ",")
    reading = "--metric EUC_2D --kind points --columns 1,2 --no-header --decimal . --encoding utf-8"
    for command, words in (
        (solve, "cities.tsp -o a.tour --seed 1 --threads 1 --runs 1 --trials 3 --lkh MOVE_TYPE=3"),
        (solve, "cities.tsp --initial-tour a.tour --target 1e9 --start 4 --graph knn --verbose"),
        (solve, "cities.tsp --solver concorde --width 1.5 --time-limit 200"),
        (solve, "matrix.csv --symmetrize max --no-road 1e9 --kind matrix --graph full"),
        (sparsify, "cities.tsp -o g --format npz --method local --no-connect --seed 2 --threads 1"),
        (sparsify, "cities.tsp --method frequency --samples all --jitter 0 --format concorde"),
        (solve, f"xy.csv {reading} --bound --json"),
    ):
        capsys.readouterr()
        assert command(words.split()) == 0, capsys.readouterr().err
    assert set(JSON_KEYS.split()) <= set(json.loads(capsys.readouterr().out))


def test_the_manuals_examples(folder, concorde, compiled):
    commands = []
    for release in RELEASES:
        ran = python(release / "python.txt")
        assert ran.returncode == 0, ran.stderr
        commands += (release / "shell.txt").read_text().splitlines()
    run_commands(dict.fromkeys(commands))
