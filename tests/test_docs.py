"""The examples in the README and the manual run as they are written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from .support import ROOT, python, tsplib_text, uniform

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/commands.md", "docs/recipes.md"]
)
def test_examples(page, tmp_path, concorde, compiled):
    (tmp_path / "cities.tsp").write_text(tsplib_text(uniform(50).coordinates.tolist()))
    script, shell = "\n".join(blocks(ROOT / page, "python")), "\n".join(blocks(ROOT / page, "sh"))
    commands = [line for line in shell.splitlines() if line.startswith("tsp-")]
    assert script or commands
    ran = python("-c", script, cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command in commands:
        ran = subprocess.run(
            command, shell=True, cwd=tmp_path, env=os.environ | path, capture_output=True
        )
        assert ran.returncode == 0, ran.stderr


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
