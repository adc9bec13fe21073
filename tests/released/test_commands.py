"""The commands, flags and manual examples of release 0.2.0."""

import json
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from ..support import python, tsplib_text, uniform

MANUAL = Path(__file__).with_name("manual")
READING = (
    "--metric --symmetrize --no-road --kind --columns --header --no-header --decimal --encoding"
)
FLAGS = {
    "sparsify_plugin.cli": "-o --output --format --method --edges-per-node --seed --threads "
    f"--no-connect --plot --tour --cycles --samples --jitter {READING}",
    "adapters.cli": "--solver --graph -o --output --json --time-limit --bound --start "
    "--initial-tour --seed --threads --verbose --target --runs --trials --lkh --certify --width "
    f"{READING}",
    "evaluation.compare": "--solver --out --methods --seeds --time-limit --tolerance --effort "
    f"--certify --jobs --scheduler --report-only {READING}",
    "evaluation.paper.__main__": "--out --max-cities --exact-up-to --samples",
    "evaluation.benchmarks.__main__": "--tsplib --out",
}
BENCHMARKS = (
    "recall lkh concorde concorde-generated concorde-large scale sampled exact commands small"
)
JSON_KEYS = (
    "name n length status solver seconds sparsify_seconds cpu_seconds lower_bound tolerance "
    "warnings labels gap edges missing_edges tour"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("module", FLAGS)
def test_every_flag_is_still_offered(module, capsys):
    with pytest.raises(SystemExit):
        import_module(module).main(["--help"])
    words = set(re.findall(r"[\w-]+", re.sub(r"(?<=\w-)\n\s+", "", capsys.readouterr().out)))
    assert {"--version", *FLAGS[module].split()} <= words
    assert "benchmarks" not in module or set(BENCHMARKS.split()) <= words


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


def test_the_python_examples(folder, concorde, compiled):
    ran = python(MANUAL / "python.txt")
    assert ran.returncode == 0, ran.stderr


def test_the_shell_examples(folder, concorde, compiled):
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command in (MANUAL / "shell.txt").read_text().splitlines():
        ran = subprocess.run(command, shell=True, env=os.environ | path, capture_output=True)
        assert ran.returncode == 0, ran.stderr
