"""A program that follows the manual of release 0.5.0 keeps working."""

from ..support import python, run_commands, tsplib_text, uniform
from . import RELEASES


def test_its_examples_still_run(tmp_path, monkeypatch, concorde, compiled):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    monkeypatch.chdir(tmp_path)
    manual = next(release for release in RELEASES if release.name == "0.5.0")
    ran = python(manual / "python.txt")
    assert ran.returncode == 0, ran.stderr
    run_commands((manual / "shell.txt").read_text().splitlines())
